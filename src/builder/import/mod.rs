//! Whole inputs: text, other dictionaries, and lists of files of any kind.

mod dictionary;
#[cfg(all(feature = "input", feature = "mmap"))]
pub(super) mod files;
pub(super) mod importer;
#[cfg(all(feature = "input", feature = "mmap"))]
pub(super) mod overwrite;
#[cfg(all(feature = "input", feature = "mmap"))]
pub(super) mod survey;
#[cfg(feature = "input")]
mod text;
