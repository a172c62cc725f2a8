//! What is inferred about an input: how a table is written, and what looks like a mistake.

pub(crate) mod comments;
pub(crate) mod delimiter;
pub(crate) mod header;
pub(crate) mod line_shape;
pub(crate) mod sample;
pub(crate) mod sniff;
pub(crate) mod start;
pub(crate) mod word;
