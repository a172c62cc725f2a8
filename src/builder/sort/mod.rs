//! The sort stage: orders the items by table and hash, and resolves duplicates.

pub(crate) mod counts;
pub(crate) mod duplicates;
pub(crate) mod ranks;
pub(crate) mod sorted;
pub(crate) mod sorter;
