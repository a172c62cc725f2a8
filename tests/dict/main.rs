//! The builder and the reader, through the public interface.

#![cfg(all(feature = "parallel", feature = "mmap", feature = "unicode", feature = "typed"))]

mod bloom;
mod cases;
mod duplicates;
mod files;
mod folding;
mod model;
mod resources;
mod shapes;
mod support;
mod typed;
