//! What the `fks` program and the bindings share with the library. It is no part of the
//! stable interface, and may change in any release.

#[cfg(all(feature = "build", feature = "mmap"))]
pub use crate::builder::shards::{outline::Outline, retention::removable_shards};
#[cfg(feature = "build")]
pub use crate::builder::values::estimate::Savings;
pub use crate::error::quote::{Name, Quoted};
pub use crate::format::capabilities::Capabilities;
#[cfg(all(feature = "build", feature = "mmap"))]
pub use crate::io::lock::watch_long_waits;
pub use crate::key::int::{parse_decimal, spell_key};
pub use crate::process::read_environment;
#[cfg(all(feature = "input", feature = "mmap"))]
pub use crate::reader::reader::open::open_stream;

/// What the kind of file that `reader` has open can do.
#[must_use]
pub fn capabilities(reader: &crate::Reader) -> Capabilities {
    reader.header().scheme.capabilities()
}
