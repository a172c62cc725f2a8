//! The sort stage: orders the items by table and hash, and resolves duplicates.

pub(crate) mod counts;
pub(crate) mod duplicates;
mod radix;
pub(crate) mod sorted;
pub(crate) mod sorter;
