//! Looking up many keys at once, so that their waits for memory overlap.

mod classic;
pub(super) mod dict;
pub(super) mod filter;
pub(super) mod iter;
#[cfg(feature = "std")]
pub(super) mod reader;
