//! The parts of types and values, from which a front end makes objects of its own language.

use crate::Entry;
use crate::error::Result;
use crate::value::DataType;
pub use crate::value::encoding::{NullBits, Value, ValueReader, integer};
pub use crate::value::kind::{Flavor, Kind, Number, Unit};

/// What `data_type` is made of.
#[inline]
#[must_use]
pub fn kind(data_type: &DataType) -> &Kind {
    &data_type.kind
}

/// The type of the entry's values, if its file records one.
#[inline]
pub fn type_of<'a>(entry: &Entry<'a>) -> Result<Option<&'a DataType>> {
    entry.file.value_type()
}

/// Reads a stored value.
#[inline]
pub fn decode<'a>(data_type: &DataType, stored: &'a [u8]) -> Result<Value<'a>> {
    Ok(data_type.decode(stored)?)
}

/// A stored value as JSON, on one line.
#[cfg(feature = "input")]
pub fn to_json(data_type: &DataType, stored: &[u8]) -> Result<String> {
    data_type.to_json(stored)
}

/// The error for a stored value that does not have its file's type.
#[must_use]
pub fn unfit() -> crate::Error {
    crate::value::UNFIT.into()
}
