//! Building files.

pub(crate) mod builder;
mod control;
mod entries;
mod options;
