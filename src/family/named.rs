//! A family chosen at run time, and its functions as a file stores them.

use core::fmt;
use core::str::FromStr;

use super::polynomial::{self, PRIME_BITS};
use super::{
    CarterWegman, Matrix, MultiplyShift, Polynomial, Tabulation, Toeplitz, Word, matrix,
    multiply_shift, tabulation,
};

/// The name of a hash family.
///
/// ```
/// use fks::family::Family;
///
/// assert_eq!("multiply-shift".parse(), Ok(Family::MultiplyShift));
/// assert_eq!(Family::CarterWegman.to_string(), "carter-wegman");
/// assert!("md5".parse::<Family>().is_err());
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Family {
    /// [`CarterWegman`].
    CarterWegman = 1,
    /// [`MultiplyShift`].
    MultiplyShift = 2,
    /// [`Matrix`].
    Matrix = 3,
    /// [`Toeplitz`].
    Toeplitz = 4,
    /// [`Polynomial`] with five coefficients, so 5-wise independent.
    Polynomial = 5,
    /// [`Tabulation`].
    Tabulation = 6,
}

impl Family {
    /// Every family.
    pub const ALL: &[Self] = &[
        Self::CarterWegman,
        Self::MultiplyShift,
        Self::Matrix,
        Self::Toeplitz,
        Self::Polynomial,
        Self::Tabulation,
    ];

    /// The name that [`FromStr`] reads and [`Display`](fmt::Display) writes.
    pub const fn name(self) -> &'static str {
        match self {
            Self::CarterWegman => "carter-wegman",
            Self::MultiplyShift => "multiply-shift",
            Self::Matrix => "matrix",
            Self::Toeplitz => "toeplitz",
            Self::Polynomial => "polynomial",
            Self::Tabulation => "tabulation",
        }
    }
}

/// The stored form, which `format/families.md` specifies.
impl Family {
    /// The number that identifies the family in a file's header.
    pub(crate) const fn code(self) -> u8 {
        self as u8
    }

    pub(crate) fn from_code(code: u8) -> Option<Self> {
        Self::ALL.iter().copied().find(|f| f.code() == code)
    }

    /// The size in bytes of one stored function, which is a multiple of 8.
    pub(crate) const fn stored_len(self) -> usize {
        match self {
            Self::CarterWegman => size_of::<CarterWegman>(),
            Self::MultiplyShift => size_of::<MultiplyShift>(),
            Self::Matrix => size_of::<Matrix>(),
            Self::Toeplitz => size_of::<Toeplitz>(),
            Self::Polynomial => size_of::<Polynomial<5>>(),
            Self::Tabulation => size_of::<Tabulation>(),
        }
    }

    /// Draws a function into the first `stored_len` bytes of `out`. It is the
    /// function that the family's own type would draw from the same words.
    #[cfg(any(feature = "build", test))]
    pub(crate) fn draw_stored(self, words: &mut impl FnMut() -> u64, out: &mut [u8]) {
        debug_assert!(out.len() >= self.stored_len());
        let count = self.stored_len() / size_of::<Word>();
        for word in out.as_chunks_mut().0.iter_mut().take(count) {
            *word = words().to_le_bytes();
        }
    }

    /// Hashes `x` with the function at the start of `stored`, in place. `None`
    /// means that `stored` is shorter than `stored_len`.
    #[inline]
    pub(crate) fn hash_stored(self, stored: &[u8], x: u64) -> Option<u64> {
        let words: &[Word] = stored.get(..self.stored_len())?.as_chunks().0;
        Some(match self {
            Self::CarterWegman | Self::Polynomial => {
                polynomial::hash::<PRIME_BITS, 64>(words.as_chunks().0, x)
            }
            Self::MultiplyShift => multiply_shift::hash::<64>(*words.first()?, x),
            Self::Matrix => matrix::dense::<64>(words.first_chunk()?, *words.last()?, x),
            Self::Toeplitz => matrix::toeplitz::<64>(*words.first_chunk()?, *words.last()?, x),
            Self::Tabulation => tabulation::hash::<256, 8>(words.as_chunks().0.first_chunk()?, x),
        })
    }
}

impl fmt::Display for Family {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Family {
    type Err = UnknownFamily;

    fn from_str(name: &str) -> Result<Self, UnknownFamily> {
        let mut all = Self::ALL.iter().copied();
        all.find(|f| f.name() == name).ok_or(UnknownFamily)
    }
}

/// The error from parsing an unknown [`Family`] name. Its message lists the valid names.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct UnknownFamily;

impl fmt::Display for UnknownFamily {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut separator = "unknown hash family; the families are ";
        for family in Family::ALL {
            write!(f, "{separator}{family}")?;
            separator = ", ";
        }
        Ok(())
    }
}

impl core::error::Error for UnknownFamily {}
