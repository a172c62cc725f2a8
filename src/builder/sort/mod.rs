//! The second stage: sorting items by hash, which brings duplicates together.

pub(crate) mod counts;
pub(crate) mod duplicates;
pub(crate) mod partition;
pub(crate) mod partitioner;
pub(crate) mod sorted;
pub(crate) mod sorter;
