//! The readers on damaged, crafted and awkwardly placed files.

#![cfg(all(feature = "build", feature = "mmap", feature = "typed", feature = "unicode"))]

mod allocation;
mod answers;
mod flips;
#[cfg(unix)]
mod guard_pages;
#[cfg(all(unix, target_pointer_width = "64"))]
mod huge;
mod mutate;
mod placement;
mod refusal;
mod repaired;
