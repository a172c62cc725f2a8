//! Static perfect-hash dictionaries.

#![cfg_attr(not(feature = "std"), no_std)]

#[cfg(feature = "input")]
pub mod export;
#[cfg(feature = "input")]
pub mod input;
#[cfg(feature = "input")]
mod quote;

pub mod family;
pub use family::Family;

/// The most bytes that a key may have: 1 MiB.
pub const MAX_KEY_LEN: usize = 1 << 20;

/// The most bytes that a value may have: 256 MiB.
pub const MAX_VALUE_LEN: usize = 256 << 20;
