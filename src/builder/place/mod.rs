//! The place stage: cuts the sorted items into buckets and gives each key a slot.

pub(crate) mod bloom;
pub(crate) mod bucket;
pub(crate) mod classic;
pub(crate) mod compact;
pub(crate) mod first_level;
pub(crate) mod ids;
pub(crate) mod packed;
pub(crate) mod span;
mod sweep;
