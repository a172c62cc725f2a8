//! The ingest stage: from entries to items, divided into partitions by hash.

pub(crate) mod intake;
pub(crate) mod integers;
pub(crate) mod item;
pub(crate) mod partition;
pub(crate) mod partitioner;
pub(crate) mod position;
pub(crate) mod profile;
pub(crate) mod typing;
