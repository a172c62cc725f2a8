//! The last stage: writing the file and putting it in place.

pub(crate) mod file;
pub(crate) mod output;
pub(crate) mod records;
