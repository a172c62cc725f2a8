//! Building files.

mod buffers;
pub(crate) mod builder;
mod control;
mod entries;
pub(crate) mod options;
