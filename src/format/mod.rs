//! The specification in `format/`, as code. Nothing outside this module knows
//! the order or width of a field. Each section's parser and writer share a file.

pub(crate) mod bloom;
pub(crate) mod capabilities;
pub(crate) mod checksum;
pub(crate) mod classic;
pub(crate) mod compact;
pub(crate) mod directory;
pub(crate) mod extensions;
pub(crate) mod header;
pub(crate) mod heap;
pub(crate) mod limits;
#[cfg(feature = "std")]
pub(crate) mod manifest;
pub(crate) mod meta;
pub(crate) mod number;
pub(crate) mod packed;
pub(crate) mod pool;
pub(crate) mod record;
pub(crate) mod section;
pub(crate) mod stats;
pub(crate) mod table;
pub(crate) mod tokens;
pub(crate) mod type_name;
pub(crate) mod unicode;
#[cfg(all(feature = "std", feature = "typed"))]
pub(crate) mod value_type;
pub(crate) mod wide;
