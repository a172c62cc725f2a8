//! The first stage: taking entries in.

#[cfg(any(feature = "input", feature = "mmap"))]
pub(crate) mod import;
pub(crate) mod intake;
pub(crate) mod item;
pub(crate) mod position;
