//! What the `fks` program and the bindings share with the library. It is no part of the
//! stable interface, and may change in any release.

#[cfg(all(feature = "build", feature = "mmap"))]
mod outline;

#[cfg(feature = "build")]
pub use crate::builder::values::estimate::Savings;
pub use crate::error::quote::{Name, Quoted};
pub use crate::key::int::{parse_decimal, spell_key};
#[cfg(all(feature = "build", feature = "mmap"))]
pub use outline::Outline;
