//! Looking up many keys at once, so that their waits for memory overlap.

pub(super) mod bloom;
mod classic;
pub(super) mod dict;
pub(crate) mod iter;
#[cfg(feature = "std")]
pub(super) mod reader;
