//! What the user is told about an input that was read.

pub(crate) mod advice;
pub(crate) mod collector;
pub(crate) mod note;
pub(crate) mod occurrences;
