//! Whole inputs on their way to the ingest stage: opening them, and passing their entries on.

pub(crate) mod importer;
#[cfg(all(feature = "input", feature = "mmap"))]
pub(crate) mod open;
#[cfg(all(feature = "input", feature = "mmap"))]
pub(crate) mod overwrite;
