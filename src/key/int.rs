//! Integers as keys: their one byte form, and the way back to numbers.

use core::array::TryFromSliceError;
use core::fmt;

/// An integer as a key: eight bytes, little-endian, two's complement, whatever
/// the integer's own width. So `7_u8` and `7_i64` are one key, on any machine;
/// so are `-1` and `u64::MAX`.
///
/// ```
/// use fks::IntKey;
///
/// let mut builder = fks::Builder::new();
/// builder.insert(IntKey::from(404_u16), "Not Found")?;
/// let dict = fks::Dict::from_bytes(builder.into_bytes()?)?;
///
/// assert!(dict.contains(IntKey::from(404_u64)));
/// assert!(dict.contains(404_u64.to_le_bytes()));
///
/// // A stored key converts back.
/// let stored = IntKey::try_from(dict.keys().next().unwrap()).unwrap();
/// assert_eq!(u64::from(stored), 404);
/// # Ok::<(), fks::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntKey([u8; 8]);

impl AsRef<[u8]> for IntKey {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

macro_rules! from {
    ($($integer:ty)*) => {$(
        impl From<$integer> for IntKey {
            #[inline]
            fn from(number: $integer) -> Self {
                Self((number as u64).to_le_bytes())
            }
        }
    )*};
}

from!(u8 u16 u32 u64 usize i8 i16 i32 i64 isize);

/// Takes a stored key, which must have eight bytes.
impl TryFrom<&[u8]> for IntKey {
    type Error = TryFromSliceError;

    #[inline]
    fn try_from(bytes: &[u8]) -> Result<Self, TryFromSliceError> {
        bytes.try_into().map(Self)
    }
}

impl From<IntKey> for u64 {
    #[inline]
    fn from(key: IntKey) -> Self {
        Self::from_le_bytes(key.0)
    }
}

impl From<IntKey> for i64 {
    #[inline]
    fn from(key: IntKey) -> Self {
        Self::from_le_bytes(key.0)
    }
}

/// The numbers that a file's [integer keys](IntKey) stand for. The two kinds agree on those
/// from 0 to 2⁶³ - 1. The other keys are either negative or 2⁶³ and more, never both.
///
/// ```
/// use fks::{IntKey, Integers};
///
/// assert_eq!(Integers::Signed.number(IntKey::from(-1)), -1);
/// assert_eq!(Integers::Unsigned.number(IntKey::from(-1)), u64::MAX.into());
/// assert_eq!(Integers::Unsigned.key(-1), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Integers {
    /// Those of `i64`.
    Signed,
    /// Those of `u64`.
    Unsigned,
}

impl Integers {
    /// The key of `number`, or `None` if that is outside this range, and so in no such file.
    #[inline]
    #[must_use]
    pub fn key(self, number: i128) -> Option<IntKey> {
        match self {
            Self::Signed => i64::try_from(number).ok().map(IntKey::from),
            Self::Unsigned => u64::try_from(number).ok().map(IntKey::from),
        }
    }

    /// The number that `key` stands for.
    #[inline]
    #[must_use]
    pub fn number(self, key: IntKey) -> i128 {
        match self {
            Self::Signed => i64::from(key).into(),
            Self::Unsigned => u64::from(key).into(),
        }
    }
}

impl fmt::Display for Integers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Signed => "signed",
            Self::Unsigned => "unsigned",
        })
    }
}

/// Reads a decimal integer, with an optional sign and space around it. A number that is too
/// large for `i128` becomes the nearest one that is not, which no key stands for either.
#[cfg(feature = "std")]
#[must_use]
pub fn parse_decimal(text: &[u8]) -> Option<i128> {
    let (sign, digits) = match text.trim_ascii() {
        [b'-', digits @ ..] => (-1, digits),
        [b'+', digits @ ..] | digits => (1, digits),
    };
    if digits.is_empty() || !digits.iter().all(u8::is_ascii_digit) {
        return None;
    }
    // 19 digits always fit in 64 bits, whose arithmetic is much faster.
    let (head, tail) = digits.split_at(digits.len().min(19));
    let head = head.iter().fold(0, |number, digit| number * 10 + u64::from(digit - b'0'));
    let add_digit =
        |number: i128, digit: &u8| number.saturating_mul(10).saturating_add((digit - b'0').into());
    Some(sign * tail.iter().fold(head.into(), add_digit))
}

/// A stored key as its user would write it: in decimal, if the file has `integers`.
#[cfg(feature = "std")]
#[inline]
#[must_use]
pub fn spell_key(integers: Option<Integers>, key: &[u8]) -> std::borrow::Cow<'_, [u8]> {
    match integers.zip(IntKey::try_from(key).ok()) {
        Some((kind, key)) => kind.number(key).to_string().into_bytes().into(),
        None => key.into(),
    }
}

/// A key on its way into a build.
#[cfg(feature = "build")]
#[cfg_attr(not(all(feature = "input", feature = "mmap")), allow(dead_code))]
#[derive(Clone, Copy, Debug)]
pub enum InputKey<'a> {
    /// The key itself.
    Bytes(&'a [u8]),
    /// A number, whose bytes depend on whether the build's integer keys are signed.
    Number(i128),
}
