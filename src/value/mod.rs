//! The recorded type of a file's values, as `format/types.md` specifies it.
//!
//! A file records its type once, as the text that `syntax` reads and writes. Each value is an
//! ordinary string of bytes in the form that `encoding` describes, so sharing, compression,
//! shards and updates need not know about types. `print` and `parse` turn values into text
//! and back.

pub(crate) mod encoding;
pub(crate) mod kind;
#[cfg(all(feature = "build", feature = "input"))]
pub(crate) mod parse;
#[cfg(feature = "input")]
mod print;
pub(crate) mod syntax;

use std::fmt;
use std::str::FromStr;

use crate::error::{Damage, Error, Result, Unsupported};
use crate::format::header::Header;
use encoding::Value;
use kind::{Kind, Number};
use syntax::ParseTypeError;

/// The type of a file's values, which a build checks and records.
///
/// It is written as `text`, `bytes`, `integer`, `float`, `json`, an array such as `f32[384]` or
/// `u16[]`, or a row such as `{name: text, price: f64}`. `docs/values.md` has them all.
///
/// ```
/// let options = fks::BuildOptions::new().value_type("integer".parse().unwrap());
/// let mut builder = fks::Builder::with_options(options)?;
/// builder.insert("fig", "3")?;
/// assert!(builder.insert("pear", "many").is_err());
/// let reader = fks::Reader::from_bytes(builder.into_bytes()?)?;
///
/// assert_eq!(reader.get_integer("fig")?, Some(3));
/// let data_type = reader.value_type()?.unwrap();
/// assert_eq!(data_type.integer(&reader.get("fig")?.unwrap())?, 3);
/// # Ok::<(), fks::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DataType {
    pub(crate) kind: Kind,
    /// Whether signed integers are stored without a sign bit, because none is negative.
    pub(crate) is_non_negative: bool,
    /// Whether it was asked for as `integer`, which is `i64` unless a value needs `u64`.
    pub(crate) is_any_integer: bool,
}

/// What the bytes of incoming values are.
#[cfg(feature = "build")]
#[cfg_attr(not(all(feature = "input", feature = "mmap")), allow(dead_code))]
#[derive(Clone, Copy, Debug)]
pub enum ValueForm<'a> {
    /// Whatever a program inserts. They are the numbers of an array, and otherwise text.
    Bytes,
    /// Text that spells a value.
    Text,
    /// Text that a front end has written for an object, and that must never be stored as it is.
    Literal,
    /// The stored form of a type that was inferred from the value itself.
    Inferred(&'a DataType),
    /// The stored form of a type that a file declares.
    Declared(&'a DataType),
}

/// What follows the name of a signed type if no value is negative.
const NON_NEGATIVE: &str = ">=0";

impl DataType {
    /// The number that a stored value stands for.
    ///
    /// # Errors
    ///
    /// [`Error::WrongType`] unless the values are integers, or [`Error::Damaged`].
    #[inline]
    pub fn integer(&self, stored: &[u8]) -> Result<i128> {
        match self.kind {
            Kind::Number(number) if number.is_integer() => {
                Ok(self.narrowed_integer(number, stored).ok_or(UNFIT)?)
            }
            _ => Err(self.is_not("integer")),
        }
    }

    /// As [`integer`](Self::integer), for values that are floats.
    pub fn float(&self, stored: &[u8]) -> Result<f64> {
        let is_float = matches!(self.kind, Kind::Number(number) if !number.is_integer());
        match is_float.then(|| self.decode(stored)).transpose()? {
            Some(Value::Float(number)) => Ok(number),
            _ => Err(self.is_not("float")),
        }
    }

    /// Reads a stored value.
    pub(crate) fn decode<'a>(&self, stored: &'a [u8]) -> Result<Value<'a>, Damage> {
        let value = match self.kind {
            Kind::Number(number) if number.is_integer() => {
                self.narrowed_integer(number, stored).map(Value::Integer)
            }
            _ => encoding::decode(&self.kind, stored),
        };
        value.ok_or(UNFIT)
    }

    /// A value that is one integer has only as many bytes as the file's range needs.
    #[inline]
    fn narrowed_integer(&self, number: Number, stored: &[u8]) -> Option<i128> {
        let is_signed = number.is_signed() && !self.is_non_negative;
        let integer = (1..=8).contains(&stored.len()).then(|| encoding::integer(stored, is_signed));
        integer.filter(|integer| number.range().contains(integer))
    }

    /// Refuses bytes that are no stored value of this type, with a clause that says why.
    #[cfg(feature = "build")]
    pub(crate) fn check(&self, stored: &[u8]) -> Result<(), String> {
        self.decode(stored).map(drop).map_err(|_| match self.kind {
            Kind::Array { element, .. } if stored.len().is_multiple_of(element.width()) => {
                format!("it has {} numbers", stored.len() / element.width())
            }
            Kind::Text(_) => "it is not UTF-8".into(),
            _ => format!("it has {} bytes", stored.len()),
        })
    }

    #[cold]
    pub(crate) fn is_not(&self, expected: &str) -> Error {
        Error::WrongType { expected: Some(expected.into()), found: Some(self.to_string().into()) }
    }

    /// The text that a file records.
    #[cfg(feature = "build")]
    pub(crate) fn recorded(&self) -> String {
        format!("{}{}", self.kind, if self.is_non_negative { NON_NEGATIVE } else { "" })
    }

    /// The type that a file with this header records as `text`.
    pub(crate) fn of_file(header: &Header, text: Result<Option<&str>, Damage>) -> RecordedType {
        // With another codec, the text is the name that a Rust program gave to its own type.
        let text = if header.codec == 0 { text.map_err(TypeFault::Damaged)? } else { None };
        text.map(|text| Self::from_recorded(text).ok_or(TypeFault::Unknown)).transpose()
    }

    fn from_recorded(text: &str) -> Option<Self> {
        let bare = text.strip_suffix(NON_NEGATIVE);
        let kind: Kind = bare.unwrap_or(text).parse().ok()?;
        let is_signed = matches!(kind, Kind::Number(number) if number.is_signed());
        (is_signed || bare.is_none())
            .then(|| Self { is_non_negative: bare.is_some(), ..kind.into() })
    }

    /// A recorded type as users see it, even if it is one that this release does not know.
    pub(crate) fn shown(text: &str) -> String {
        Self::from_recorded(text).map_or_else(|| text.to_owned(), |known| known.to_string())
    }
}

/// A value that has passed its checksum and yet does not decode.
pub(crate) const UNFIT: Damage = Damage::at(0, "a value does not have the file's type");

/// A file's type. A fault in it is reported only to those who ask for it.
pub(crate) type RecordedType = Result<Option<DataType>, TypeFault>;

#[derive(Clone, Copy, Debug)]
pub(crate) enum TypeFault {
    Damaged(Damage),
    Unknown,
}

impl From<TypeFault> for Error {
    fn from(fault: TypeFault) -> Self {
        match fault {
            TypeFault::Damaged(damage) => damage.into(),
            TypeFault::Unknown => Unsupported::ValueType.into(),
        }
    }
}

impl From<Kind> for DataType {
    fn from(kind: Kind) -> Self {
        Self { kind, is_non_negative: false, is_any_integer: false }
    }
}

impl FromStr for DataType {
    type Err = ParseTypeError;

    fn from_str(text: &str) -> Result<Self, ParseTypeError> {
        Ok(Self { is_any_integer: text.trim() == "integer", ..text.parse::<Kind>()?.into() })
    }
}

impl fmt::Display for DataType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.kind {
            Kind::Number(Number::I64 | Number::U64) => f.write_str("integer"),
            Kind::Number(Number::F64) => f.write_str("float"),
            _ => self.kind.fmt(f),
        }
    }
}
