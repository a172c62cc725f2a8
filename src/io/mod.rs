//! Files and streams, whatever they hold: maps, temporary files, gzip and zstd, magic numbers,
//! locks, and replacing a file in one step.

#[cfg(feature = "input")]
pub(crate) mod compression;
#[cfg(all(feature = "build", feature = "mmap"))]
pub(crate) mod lock;
pub(crate) mod magic;
#[cfg(feature = "mmap")]
pub(crate) mod mapped;
#[cfg(feature = "build")]
pub(crate) mod output;
#[cfg(feature = "std")]
pub(crate) mod owned;
#[cfg(feature = "input")]
pub(crate) mod peek;
#[cfg(feature = "input")]
pub(crate) mod signature;
#[cfg(feature = "mmap")]
pub(crate) mod stamp;
#[cfg(any(feature = "build", all(feature = "input", feature = "mmap")))]
pub(crate) mod temp;
