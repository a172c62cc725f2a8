//! What the `fks` program and the bindings share with the library. It is no part of the
//! stable interface, and may change in any release.

#[cfg(all(feature = "build", feature = "input", feature = "mmap", feature = "unicode"))]
mod argument;
#[cfg(all(feature = "build", feature = "input", feature = "mmap"))]
mod building;
#[cfg(all(feature = "build", feature = "input", feature = "mmap"))]
mod error_class;
#[cfg(all(feature = "build", feature = "input", feature = "mmap", feature = "unicode"))]
mod options;
#[cfg(feature = "input")]
mod reading;
pub mod stats;
pub mod values;

use crate::reader::batch::iter::strings;
use crate::reader::fast::file::Want;
use crate::reader::open_file::Certainty;
use crate::{BatchIterator, Entry, Reader};

pub use crate::error::quote::{Name, Quoted};
pub use crate::format::capabilities::Capabilities;
pub use crate::key::int::{parse_decimal, spell_key};
pub use crate::process::read_environment;
pub use crate::reader::fast::answers::Keys;
#[cfg(feature = "input")]
pub use reading::*;
#[cfg(all(feature = "build", feature = "input", feature = "mmap", feature = "unicode"))]
pub use {argument::*, options::*};
#[cfg(all(feature = "build", feature = "input", feature = "mmap"))]
pub use {building::*, error_class::ErrorClass};

/// What the kind of file that `reader` has open can do.
#[must_use]
pub fn capabilities(reader: &Reader) -> Capabilities {
    reader.header().scheme.capabilities()
}

/// As [`Reader::may_contain_many`], for keys that are read in place.
#[inline]
pub fn may_contain_many(reader: &Reader, keys: Keys<'_>) -> impl BatchIterator<bool> {
    reader.test_many(keys, Certainty::Probable)
}

/// [`Reader::probable_find`] for each key.
#[inline]
pub fn probable_find_many(
    reader: &Reader,
    keys: impl IntoIterator<Item: AsRef<[u8]>>,
) -> impl BatchIterator<Option<Entry<'_>>> {
    reader.answer_many(strings(keys), Want::Value, Certainty::Probable, Ok)
}

/// [`Reader::probable_find`] for each of some keys that are read in place.
#[inline]
pub fn find_many<'a>(reader: &'a Reader, keys: Keys<'_>) -> impl BatchIterator<Option<Entry<'a>>> {
    reader.answer_many(keys, Want::Value, Certainty::Probable, Ok)
}

/// As [`Reader::probable_id_many`], for keys that are read in place.
#[inline]
pub fn id_many(reader: &Reader, keys: Keys<'_>) -> impl BatchIterator<Option<u64>> {
    reader.ids_of(keys, Certainty::Probable)
}
