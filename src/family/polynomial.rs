//! Polynomials modulo a Mersenne prime that is larger than every key.

use super::{HashFamily, Word, draw_words, low_bits, wide};

/// The prime is 2⁸⁹ − 1, the first Mersenne prime above 2⁶⁴.
pub(super) const PRIME_BITS: u32 = 89;

/// A random polynomial with `K` coefficients, modulo the prime 2⁸⁹ − 1.
///
/// The polynomial's values at any `K` distinct keys are independent and uniform.
/// The hash is the top 64 bits of that value, the residue. `K` must be at least 1.
///
/// ```
/// use fks::family::{HashFamily, Polynomial};
///
/// // Every coefficient is 2⁶⁴ + 1, and the hash drops the residue's low 25 bits.
/// let function = Polynomial::<3>::draw(&mut || 1);
/// assert_eq!(function.hash(10), 111 << (64 - 25));
/// ```
#[derive(Clone, Debug)]
pub struct Polynomial<const K: usize>([[Word; 2]; K]);

impl<const K: usize> HashFamily for Polynomial<K> {
    fn draw(words: &mut impl FnMut() -> u64) -> Self {
        const { assert!(K > 0, "a polynomial needs a coefficient") };
        Self(core::array::from_fn(|_| draw_words(words)))
    }

    #[inline]
    fn hash(&self, x: u64) -> u64 {
        hash::<PRIME_BITS, 64>(&self.0, x)
    }
}

/// `(a·x + b) mod (2⁸⁹ − 1)` for random `a` and `b`: pairwise independent.
///
/// ```
/// use fks::family::{CarterWegman, HashFamily, Polynomial};
///
/// // It is the polynomial of degree one.
/// let mut words = || 0x9e37_79b9_7f4a_7c15;
/// let line = CarterWegman::draw(&mut words);
/// assert_eq!(line.hash(42), Polynomial::<2>::draw(&mut words).hash(42));
/// ```
#[derive(Clone, Debug)]
pub struct CarterWegman(Polynomial<2>);

impl HashFamily for CarterWegman {
    fn draw(words: &mut impl FnMut() -> u64) -> Self {
        Self(Polynomial::draw(words))
    }

    #[inline]
    fn hash(&self, x: u64) -> u64 {
        self.0.hash(x)
    }
}

/// The top `WIDTH` bits of the residue.
#[inline]
pub(super) fn hash<const BITS: u32, const WIDTH: u32>(coefficients: &[[Word; 2]], x: u64) -> u64 {
    (residue::<BITS, WIDTH>(coefficients, x) >> (BITS - WIDTH)) as u64
}

/// Evaluates the polynomial at `x`, a key of `WIDTH` bits, modulo `2^BITS − 1` by
/// Horner's rule. The leading coefficient comes first.
#[inline]
pub(super) fn residue<const BITS: u32, const WIDTH: u32>(
    coefficients: &[[Word; 2]],
    x: u64,
) -> u128 {
    let value = coefficients
        .iter()
        .map(|&words| low_bits(wide(words), BITS))
        .reduce(|value, next| multiply_add::<BITS, WIDTH>(value, x, next))
        .unwrap_or(0);
    let prime = (1 << BITS) - 1;
    value.checked_sub(prime).unwrap_or(value)
}

/// Computes `a·x + b` modulo `2^BITS − 1`, but not fully reduced: the result may be
/// as large as `2^BITS + 2`. `a` may be that large too; `b` must be below `2^BITS`.
#[inline]
fn multiply_add<const BITS: u32, const WIDTH: u32>(a: u128, x: u64, b: u128) -> u128 {
    // The product is too wide for a u128, so it is kept as `high·2^WIDTH + low`.
    let low = low_bits(a, WIDTH) * u128::from(x);
    let high = (a >> WIDTH) * u128::from(x) + (low >> WIDTH);
    // Modulo this prime 2^BITS equals 1, so a number is reduced by adding its bits
    // from position BITS upward to the bits below.
    let below = low_bits(high, BITS - WIDTH) << WIDTH | low_bits(low, WIDTH);
    let sum = below + (high >> (BITS - WIDTH)) + b;
    low_bits(sum, BITS) + (sum >> BITS)
}
