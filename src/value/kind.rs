//! The types that a value, a column of a row or an item of a list can have.

use std::ops::RangeInclusive;

/// A type. Those of Arrow's types that come back exactly each have one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A column whose every value is null.
    Null,
    /// True or false.
    Bool,
    /// An integer or a float.
    Number(Number),
    /// UTF-8.
    Text(Flavor),
    /// Any bytes.
    Bytes(Flavor),
    /// The text of one JSON value. Only a whole value can have this type.
    Json,
    /// Numbers without nulls, row after row. Only a whole value can have this type.
    Array {
        /// The type of each number.
        element: Number,
        /// The length of the first dimension. Of the flavors, only `Fixed` has one.
        rows: Flavor,
        /// The lengths of the other dimensions.
        inner: Vec<u32>,
    },
    /// Days since 1970.
    Date,
    /// Units since midnight.
    Time(Unit),
    /// Units since 1970: in UTC if it has a time zone, and otherwise on a wall clock.
    Timestamp(Unit, Option<String>),
    /// A number of units.
    Duration(Unit),
    /// An integer of up to `precision` digits, of which `scale` follow the point.
    Decimal {
        /// From 1 to 38.
        precision: u8,
        /// At most the precision.
        scale: u8,
    },
    /// Items of one type, each of which may be null.
    List(Box<Kind>, Flavor),
    /// Named columns, each of which may be null.
    Row(Vec<(String, Kind)>),
}

/// Which of Arrow's layouts a string or a list came in, so that it can go back in the same.
/// The stored bytes do not depend on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flavor {
    /// 32-bit offsets.
    Plain,
    /// 64-bit offsets.
    Large,
    /// Views of strings.
    View,
    /// Always this length.
    Fixed(u32),
}

/// A type of number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
#[rustfmt::skip]
pub enum Number { I8, I16, I32, I64, U8, U16, U32, U64, F16, F32, F64 }

/// A unit of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
#[rustfmt::skip]
pub enum Unit { Second, Millisecond, Microsecond, Nanosecond }

impl Flavor {
    /// Whether a string or list of this flavor may have that length.
    #[must_use]
    pub fn allows(self, len: usize) -> bool {
        !matches!(self, Self::Fixed(fixed) if fixed as usize != len)
    }
}

impl Number {
    /// Every type of number.
    #[rustfmt::skip]
    pub const ALL: [Self; 11] = [
        Self::I8, Self::I16, Self::I32, Self::I64, Self::U8, Self::U16, Self::U32, Self::U64,
        Self::F16, Self::F32, Self::F64,
    ];

    /// Its name, as in Rust.
    #[must_use]
    pub fn name(self) -> &'static str {
        ["i8", "i16", "i32", "i64", "u8", "u16", "u32", "u64", "f16", "f32", "f64"][self as usize]
    }

    /// Its size in bytes.
    #[inline]
    #[must_use]
    pub fn width(self) -> usize {
        [1, 2, 4, 8, 1, 2, 4, 8, 2, 4, 8][self as usize]
    }

    /// Whether it is no float.
    #[inline]
    #[must_use]
    pub fn is_integer(self) -> bool {
        !matches!(self, Self::F16 | Self::F32 | Self::F64)
    }

    /// Whether it is an integer that may be negative.
    #[inline]
    #[must_use]
    pub fn is_signed(self) -> bool {
        matches!(self, Self::I8 | Self::I16 | Self::I32 | Self::I64)
    }

    /// The values of an integer type.
    #[inline]
    pub(crate) fn range(self) -> RangeInclusive<i128> {
        let count = 1_i128 << (8 * self.width());
        if self.is_signed() { -count / 2..=count / 2 - 1 } else { 0..=count - 1 }
    }
}

impl Unit {
    pub(crate) const ALL: [Self; 4] =
        [Self::Second, Self::Millisecond, Self::Microsecond, Self::Nanosecond];

    /// Its abbreviation, as in Arrow and NumPy.
    #[must_use]
    pub fn name(self) -> &'static str {
        ["s", "ms", "us", "ns"][self as usize]
    }

    /// How many of it make a second.
    #[must_use]
    pub fn per_second(self) -> i64 {
        1000_i64.pow(self as u32)
    }
}

impl Kind {
    /// The bytes of one value, if all have the same number.
    #[inline]
    #[must_use]
    pub fn width(&self) -> Option<usize> {
        match *self {
            Self::Bool => Some(1),
            Self::Number(number) => Some(number.width()),
            Self::Date | Self::Time(Unit::Second | Unit::Millisecond) => Some(4),
            Self::Decimal { precision: ..=9, .. } => Some(4),
            Self::Decimal { precision: 19.., .. } => Some(16),
            Self::Time(_) | Self::Timestamp(..) | Self::Duration(_) | Self::Decimal { .. } => {
                Some(8)
            }
            _ => None,
        }
    }

    /// The bytes of one row of an array, along its first dimension.
    #[must_use]
    pub fn array_row_len(element: Number, inner: &[u32]) -> usize {
        inner.iter().fold(element.width(), |len, &count| len.saturating_mul(count as usize))
    }

    /// Whether every stored value of the type `other` is one of this type as it is.
    #[cfg(feature = "build")]
    pub(crate) fn includes(&self, other: &Self) -> bool {
        let covers = |ours: &Flavor, theirs| !matches!(ours, Flavor::Fixed(_)) || ours == theirs;
        match (self, other) {
            (Self::Text(_), Self::Text(_)) => true,
            (Self::Bytes(ours), Self::Bytes(theirs)) => covers(ours, theirs),
            (Self::List(item, ours), Self::List(other, theirs)) => {
                covers(ours, theirs) && item.includes(other)
            }
            (Self::Row(ours), Self::Row(theirs)) if ours.len() == theirs.len() => {
                // A null takes no bytes, whatever its column's type.
                let agree = |ours: &Self, theirs| ours.includes(theirs) || *theirs == Self::Null;
                ours.iter().zip(theirs).all(|(a, b)| a.0 == b.0 && agree(&a.1, &b.1))
            }
            _ => self == other,
        }
    }
}
