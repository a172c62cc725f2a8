//! The write stage: streams the file out.

pub(crate) mod file;
pub(crate) mod records;
pub(crate) mod sections;
