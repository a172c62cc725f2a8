//! Typed values that cannot be encoded or decoded.

extern crate alloc;

use alloc::string::{String, ToString};
use core::fmt;

/// Why a typed value could not be encoded or decoded.
///
/// It holds a message only, which keeps bincode out of this crate's interface.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct CodecError(String);

impl CodecError {
    pub(crate) fn new(message: impl fmt::Display) -> Self {
        Self(message.to_string())
    }
}

impl fmt::Display for CodecError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl core::error::Error for CodecError {}
