//! The write stage: streams the file out and puts it at its path.

pub(crate) mod file;
pub(crate) mod output;
pub(crate) mod records;
pub(crate) mod sections;
