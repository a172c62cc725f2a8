//! The builder.
//!
//! Each stage uses only those before it in this list:
//!
//! - `scratch` provides the memory budget, buffers, spill files and threads.
//! - `ingest` folds and hashes each entry, encodes it as an *item*, and puts the item into
//!   one of 256 *partitions* by the top bits of its hash.
//! - `sort` sorts the partitions in parallel. That brings duplicates together, and puts the
//!   keys in the order of their buckets.
//! - `values` shares, aligns or compresses the values, if that was asked for.
//! - `plan` chooses the tables and the widths of the records from counts of what is left.
//! - `place` cuts the sorted items into buckets and gives each key a slot. Threads work on
//!   separate *spans* of buckets.
//! - `write` makes the records of the spans in parallel, and streams the file out with its
//!   checksums.
//!
//! `api` has everything that a caller sees. `import` feeds whole files to the first stage.
//! `shards` splits a build into many files.
//! `pipeline` runs the stages, and starts again with another hash function if placing fails.
//! Every stage holds its data in memory while the budget lasts and spills the rest to
//! temporary files, so none needs random access to more than one partition.

pub(crate) mod api;
mod context;
mod draw;
pub(crate) mod import;
pub(crate) mod ingest;
mod pipeline;
mod place;
mod plan;
pub(crate) mod scratch;
#[cfg(feature = "mmap")]
pub(crate) mod shards;
mod sort;
pub(crate) mod values;
mod write;

#[cfg(test)]
mod tests;

pub use api::builder::Builder;
#[cfg(all(feature = "input", feature = "mmap"))]
pub use api::files::InputFiles;
pub use api::finish::Summary;
pub use api::options::{BuildOptions, Duplicates};
pub use api::progress::Stage;
#[cfg(feature = "typed")]
pub use api::typed::TypedBuilder;
pub use api::warning::{Loss, Warning, WarningLog};
pub use import::importer::Take;
