//! What the `fks` program and the bindings share with the library. It is no part of the
//! stable interface, and may change in any release.

#[cfg(all(feature = "build", feature = "mmap"))]
mod outline;
pub mod stats;

#[cfg(feature = "build")]
pub use crate::builder::values::estimate::Savings;
pub use crate::error::quote::{Name, Quoted};
pub use crate::format::capabilities::Capabilities;
pub use crate::key::int::{parse_decimal, spell_key};
#[cfg(all(feature = "build", feature = "mmap"))]
pub use outline::Outline;

/// What the kind of file that `reader` has open can do.
#[must_use]
pub fn capabilities(reader: &crate::Reader) -> Capabilities {
    reader.header().scheme.capabilities()
}
