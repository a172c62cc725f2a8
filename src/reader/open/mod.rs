//! From paths and streams to bytes that can be read.

#[cfg(feature = "input")]
pub(crate) mod compression;
#[cfg(feature = "mmap")]
pub(crate) mod mapped;
#[cfg(feature = "input")]
pub(crate) mod peek;
mod read;
#[cfg(feature = "input")]
pub(crate) mod signature;
#[cfg(feature = "build")]
pub(crate) mod temp;
