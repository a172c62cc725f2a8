//! Working space: the memory budget, buffers, spill files and threads.

pub(crate) mod blob;
pub(crate) mod budget;
pub(crate) mod cancel;
pub(crate) mod free_memory;
pub(crate) mod in_order;
pub(crate) mod pool;
pub(crate) mod spill;
pub(crate) mod spool;
pub(crate) mod threads;
