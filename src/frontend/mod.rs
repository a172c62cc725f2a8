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
#[cfg(all(feature = "build", feature = "mmap"))]
mod outline;
#[cfg(feature = "input")]
mod reading;

#[cfg(feature = "build")]
pub use crate::builder::values::estimate::Savings;
pub use crate::error::quote::{Name, Quoted};
pub use crate::format::capabilities::Capabilities;
pub use crate::key::int::{parse_decimal, spell_key};
#[cfg(all(feature = "build", feature = "mmap"))]
pub use outline::Outline;
#[cfg(all(feature = "build", feature = "input", feature = "mmap"))]
pub use {
    crate::builder::import::open::OpenInput,
    crate::input::entry_source::{EntrySink, EntrySource},
    crate::key::int::InputKey,
    building::*,
    error_class::ErrorClass,
};
#[cfg(feature = "input")]
pub use {
    crate::input::queries::lines::QueryLines,
    crate::input::queries::rows::{FieldAppender, QueryRow, QueryRows, RowKind},
    reading::*,
};
#[cfg(all(feature = "build", feature = "input", feature = "mmap", feature = "unicode"))]
pub use {argument::*, options::*};

/// What the kind of file that `reader` has open can do.
#[must_use]
pub fn capabilities(reader: &crate::Reader) -> Capabilities {
    reader.header().scheme.capabilities()
}
