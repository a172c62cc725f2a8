//! cdb databases, in their text form and as binary files.

pub(crate) mod binary;
pub(crate) mod header;
pub(crate) mod text;
