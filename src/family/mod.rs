//! Universal hash families: sets of functions from which one is drawn at
//! random, with a guarantee that holds for any keys fixed before the draw.
//!
//! | family | guarantee | bytes |
//! | --- | --- | --- |
//! | [`MultiplyShift`] | collisions within a constant factor of the ideal | 8 |
//! | [`Toeplitz`] | pairwise independent | 24 |
//! | [`CarterWegman`] | pairwise independent | 32 |
//! | [`Matrix`] | 3-wise independent | 520 |
//! | [`Tabulation`] | 3-wise independent | 16,384 |
//! | [`Polynomial<K>`] | `K`-wise independent | 16 `K` |
//!
//! The families hash integers; byte strings reach them through [`StringHash`].
//! The same words give the same function on every machine and in every
//! release. None of these functions is cryptographic: whoever learns one can
//! make keys collide under it.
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

/// A family of functions on 64-bit keys. A value is one function of the family.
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

/// A drawn word, little-endian. Every function is an array of these just as
/// they were drawn, so the same code evaluates it in a value and in a mapped
/// file, and any bytes at all are a function.
type Word = [u8; 8];

fn draw_words<const N: usize>(words: &mut impl FnMut() -> u64) -> [Word; N] {
    core::array::from_fn(|_| words().to_le_bytes())
}

/// Two words as one number, the low one first.
#[inline]
fn wide([low, high]: [Word; 2]) -> u128 {
    u128::from(u64::from_le_bytes(low)) | u128::from(u64::from_le_bytes(high)) << 64
}

// Here and in each family the widths are parameters, so that the tests can try
// every function of a small family through the code that runs the real one.

#[inline]
const fn low_bits(value: u128, bits: u32) -> u128 {
    value & ((1 << bits) - 1)
}

/// Scales a hash of `WIDTH` bits to `0..buckets`.
#[inline]
fn scale<const WIDTH: u32>(hash: u64, buckets: u64) -> u64 {
    ((u128::from(hash) * u128::from(buckets)) >> WIDTH) as u64
}
