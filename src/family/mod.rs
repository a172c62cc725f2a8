//! Universal hash families: sets of functions from which one is drawn at
//! random, with a guarantee that holds for any keys fixed before the draw.
//!
//! | family | guarantee | bytes per function |
//! | --- | --- | --- |
//! | [`MultiplyShift`] | collisions within a constant factor of the ideal | 8 |
//! | [`Toeplitz`] | pairwise independent | 24 |
//! | [`CarterWegman`] | pairwise independent | 32 |
//! | [`Matrix`] | 3-wise independent | 520 |
//! | [`Tabulation`] | 3-wise independent | 16,384 |
//! | [`Polynomial<K>`] | `K`-wise independent | 16 × `K` |
//!
//! A family is *k-wise independent* if any k distinct keys get independent,
//! uniform hashes; *pairwise* means 2-wise.
//!
//! The families hash integers. To hash a byte string, first turn it into an
//! integer with [`StringHash`].
//!
//! A function is drawn from random 64-bit words that the caller supplies, and
//! the same words give the same function on every machine and in every
//! release. None of these functions is cryptographic: anyone who knows the
//! function can find keys that collide under it.
//!
//! ```
//! use fks::family::{CarterWegman, HashFamily, StringHash};
//!
//! // The guarantees need random words; a toy generator keeps this short.
//! let mut state = 1_u64;
//! let mut words = || {
//!     state = state.wrapping_mul(0xd134_2543_de82_ef95).wrapping_add(1);
//!     state
//! };
//! let strings = StringHash::draw(&mut words);
//! let function = CarterWegman::draw(&mut words);
//!
//! assert!(function.bucket(strings.hash(b"apple"), 1000) < 1000);
//! ```

mod matrix;
mod multiply_shift;
mod named;
mod polynomial;
mod string;
mod tabulation;
#[cfg(test)]
mod tests;

pub use matrix::{Matrix, Toeplitz};
pub use multiply_shift::MultiplyShift;
pub use named::{Family, UnknownFamily};
pub use polynomial::{CarterWegman, Polynomial};
pub use string::StringHash;
pub use tabulation::Tabulation;

/// A family of functions on 64-bit keys. The type is the family, and each
/// value of the type is one function.
///
/// ```
/// use fks::family::{HashFamily, MultiplyShift};
///
/// let function = MultiplyShift::draw(&mut || 0x9e37_79b9_7f4a_7c15);
/// assert_eq!(function.hash(1), 0x9e37_79b9_7f4a_7c15);
/// assert_eq!(function.bucket(1, 256), 0x9e);
/// assert_eq!(function.bucket(1, 1000), 618);
/// ```
pub trait HashFamily: Sized {
    /// Draws a function. `words` must give independent, uniform 64-bit words
    /// for the family's guarantee to hold.
    fn draw(words: &mut impl FnMut() -> u64) -> Self;

    /// Hashes `x`. The **top** bits are the significant ones: take a range
    /// with [`bucket`](Self::bucket), not with a mask or a remainder.
    fn hash(&self, x: u64) -> u64;

    /// Hashes `x` to `0..buckets` (to 0 if there are none). A larger
    /// [`hash`](Self::hash) never has a smaller bucket.
    #[inline]
    fn bucket(&self, x: u64, buckets: u64) -> u64 {
        scale::<64>(self.hash(x), buckets)
    }
}

/// A random 64-bit word, as little-endian bytes.
///
/// Every function is just its words, in the order in which they were drawn. So
/// the same code can evaluate a function in memory and one in a mapped file, at
/// any alignment, and a stored function needs no validation.
type Word = [u8; 8];

/// Draws `N` words, in order.
fn draw_words<const N: usize>(words: &mut impl FnMut() -> u64) -> [Word; N] {
    core::array::from_fn(|_| words().to_le_bytes())
}

/// Two words as one number, the low one first.
#[inline]
fn wide([low, high]: [Word; 2]) -> u128 {
    u128::from(u64::from_le_bytes(low)) | u128::from(u64::from_le_bytes(high)) << 64
}

// Here and in each family, the number of bits is a const parameter. The library
// always uses the full width. The tests use a few bits, so that they can try every
// function of a family and count its collisions with the very same code.

/// The lowest `bits` bits of `value`.
#[inline]
const fn low_bits(value: u128, bits: u32) -> u128 {
    value & ((1 << bits) - 1)
}

/// Scales a hash of `WIDTH` bits to `0..buckets`, by treating it as a fraction
/// below 1. That uses its top bits, and needs no division.
#[inline]
fn scale<const WIDTH: u32>(hash: u64, buckets: u64) -> u64 {
    ((u128::from(hash) * u128::from(buckets)) >> WIDTH) as u64
}
