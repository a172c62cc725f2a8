//! Reading a sharded dictionary: a manifest, and the ordinary files that it names.

pub(super) mod batch;
pub(super) mod order;
pub(super) mod set;
pub(super) mod walk;
