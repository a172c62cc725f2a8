//! From paths, streams and bytes to readers.

mod aligned;
pub(crate) mod any;
#[cfg(feature = "input")]
pub(crate) mod compression;
mod decode;
pub(crate) mod entry;
mod file;
mod many;
#[cfg(feature = "mmap")]
pub(crate) mod mapped;
#[cfg(all(feature = "build", feature = "mmap"))]
pub(crate) mod outline;
mod owned;
#[cfg(any(feature = "build", feature = "mmap"))]
pub(super) mod pages;
mod paths;
#[cfg(feature = "input")]
pub(crate) mod peek;
mod shards;
#[cfg(feature = "input")]
pub(crate) mod signature;
mod single;
mod stream;
#[cfg(any(feature = "build", all(feature = "input", feature = "mmap")))]
pub(crate) mod temp;
#[cfg(feature = "typed")]
pub(crate) mod typed;
#[cfg(feature = "build")]
pub(crate) mod whole;
