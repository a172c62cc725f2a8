//! Families that multiply the key by a bit matrix. The arithmetic is that of GF(2),
//! where addition is exclusive or.

use super::{HashFamily, Word, draw_words, low_bits, wide};

/// `A·x + b` over GF(2), for a random 64 × 64 bit matrix `A` and offset `b`.
///
/// It is pairwise independent, and with the offset even 3-wise, but not
/// 4-wise: when the exclusive or of four keys is zero, so is that of their hashes.
///
/// ```
/// use fks::family::{HashFamily, Matrix};
///
/// let mut word = 1_u64;
/// let h = Matrix::draw(&mut || {
///     word = word.wrapping_mul(0xd134_2543_de82_ef95);
///     word
/// });
/// assert_eq!(h.hash(0) ^ h.hash(1) ^ h.hash(2), h.hash(3));
/// ```
#[derive(Clone, Debug)]
pub struct Matrix {
    columns: [Word; 64],
    offset: Word,
}

impl HashFamily for Matrix {
    fn draw(words: &mut impl FnMut() -> u64) -> Self {
        Self { columns: draw_words(words), offset: words().to_le_bytes() }
    }

    #[inline]
    fn hash(&self, x: u64) -> u64 {
        dense(&self.columns, self.offset, x)
    }
}

/// A [`Matrix`] that is constant along each diagonal: pairwise independent
/// (but not 3-wise), in 3 words instead of 65.
///
/// ```
/// use fks::family::{HashFamily, Toeplitz};
///
/// // The main diagonal alone, with no offset, is the identity.
/// let mut words = [1 << 63, 0, 0].into_iter();
/// let identity = Toeplitz::draw(&mut || words.next().unwrap());
/// assert_eq!(identity.hash(12345), 12345);
/// ```
#[derive(Clone, Debug)]
pub struct Toeplitz {
    diagonals: [Word; 2],
    offset: Word,
}

impl HashFamily for Toeplitz {
    fn draw(words: &mut impl FnMut() -> u64) -> Self {
        Self { diagonals: draw_words(words), offset: words().to_le_bytes() }
    }

    #[inline]
    fn hash(&self, x: u64) -> u64 {
        toeplitz::<64>(self.diagonals, self.offset, x)
    }
}

/// Hashes `x` with a matrix whose columns are all stored.
#[inline]
pub(super) fn dense<const WIDTH: usize>(columns: &[Word; WIDTH], offset: Word, x: u64) -> u64 {
    affine(offset, x, |bit| u64::from_le_bytes(columns[bit as usize % WIDTH]))
}

/// Hashes `x` with a matrix that is stored as one bit per diagonal. Each column
/// is a window of `WIDTH` of those bits, one bit lower than the previous column.
#[inline]
pub(super) fn toeplitz<const WIDTH: u32>(diagonals: [Word; 2], offset: Word, x: u64) -> u64 {
    let diagonals = wide(diagonals);
    affine(offset, x, |bit| low_bits(diagonals >> (WIDTH - 1 - bit), WIDTH) as u64)
}

/// Computes `A·x + b`: the exclusive or of the offset and of the column for each
/// set bit of `x`.
#[inline]
fn affine(offset: Word, mut x: u64, column: impl Fn(u32) -> u64) -> u64 {
    let mut sum = u64::from_le_bytes(offset);
    while x != 0 {
        sum ^= column(x.trailing_zeros());
        x &= x - 1; // Clears the lowest set bit.
    }
    sum
}
