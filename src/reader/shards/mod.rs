//! Reading a sharded dictionary: a manifest, and the ordinary files that it names.

pub(crate) mod order;
pub(crate) mod set;
pub(crate) mod walk;
