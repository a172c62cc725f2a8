//! Typed values, between their stored bytes and Python's objects or Arrow's columns.

pub(crate) mod arrow_types;
pub(crate) mod from_arrow;
pub(crate) mod from_object;
pub(crate) mod to_arrow;
pub(crate) mod to_object;
