//! The steps of a sharded build, for the package `fks.shards`.

pub(crate) mod manifest;
pub(crate) mod outline;
pub(crate) mod router;
