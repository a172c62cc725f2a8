//! cdb databases, in their text form and as binary files.

pub(super) mod binary;
pub(super) mod header;
pub(super) mod text;
