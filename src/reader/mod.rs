//! Reading files.
//!
//! There are two lookups. The slow path, in `slow`, follows the specification, serves
//! every file and reports damage. The fast path, in `fast`, serves the common case and
//! hands everything else to the slow one. `index` chooses between them, and the
//! public readers are faces on that.

pub(crate) mod batch;
mod bloom;
mod checked;
mod checked_bytes;
#[cfg(feature = "build")]
mod contents;
mod dict;
mod either;
#[cfg(feature = "std")]
pub(crate) mod entry;
pub(crate) mod fast;
mod filter;
mod ids;
mod index;
mod integers;
mod iterate;
#[cfg(feature = "build")]
pub(crate) mod joined;
#[cfg(feature = "std")]
pub(crate) mod open_file;
mod parsed;
#[cfg(feature = "std")]
#[allow(clippy::module_inception)]
pub(crate) mod reader;
mod record;
#[cfg(feature = "std")]
pub(crate) mod shards;
mod slices;
mod slow;
#[cfg(feature = "typed")]
mod typed;
mod verify;
mod view;

pub use checked::{Checked, Found};
#[cfg(feature = "build")]
pub(crate) use contents::Contents;
pub use dict::Dict;
#[cfg(feature = "build")]
pub(crate) use fast::prefetch::prefetch;
pub use filter::{CheckedFilter, Filter};
pub use integers::IntegerDict;
pub use iterate::{GetAll, Iter};
