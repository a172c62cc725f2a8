//! What a caller sees of a build: [`Builder`](builder::Builder) with all of its methods, its
//! options, and what it reports.

pub(crate) mod builder;
mod collect;
mod dictionary;
#[cfg(all(feature = "input", feature = "mmap"))]
pub(crate) mod files;
pub(crate) mod finish;
mod inherit;
mod losses;
pub(crate) mod options;
pub(crate) mod progress;
#[cfg(feature = "mmap")]
mod shards;
#[cfg(feature = "input")]
mod text;
#[cfg(feature = "typed")]
pub(crate) mod typed;
#[cfg(feature = "mmap")]
pub(crate) mod update;
pub(crate) mod warning;
