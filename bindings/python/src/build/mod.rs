//! Building files.

pub(crate) mod builder;
mod control;
mod entries;
pub(crate) mod options;
