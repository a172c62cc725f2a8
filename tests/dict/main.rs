//! The builder and the reader, through the public interface.

mod bloom;
mod cancel;
mod cases;
mod collect;
mod compact;
mod duplicates;
mod files;
mod folding;
mod given_ids;
mod inherit;
mod input_files;
mod integer_lookups;
mod model;
mod parallel_parsing;
mod resources;
mod shapes;
mod support;
mod typed;
