//! Keys to look up, as lines or as the rows of a table.

pub(crate) mod lines;
pub(crate) mod rows;
