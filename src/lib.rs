//! Static perfect-hash dictionaries.

#![cfg_attr(not(feature = "std"), no_std)]

mod batch;
#[cfg(feature = "build")]
mod build;
mod dict;
mod error;
#[cfg(feature = "input")]
pub mod export;
pub mod family;
#[cfg(feature = "std")]
mod file;
mod filter;
mod fold;
mod guard;
mod hash;
#[cfg(feature = "input")]
pub mod input;
mod int_key;
mod layout;
#[cfg(feature = "mmap")]
mod mapped;
#[cfg(feature = "std")]
mod quote;
mod stats;
#[cfg(feature = "typed")]
mod typed;

#[cfg(all(feature = "build", any(feature = "input", feature = "mmap")))]
pub use build::Take;
#[cfg(feature = "build")]
pub use build::{BuildOptions, Builder, Duplicates, Origin, Stage, Summary};
pub use dict::{Checked, Dict, Found, GetAll, Iter};
pub use error::{Damage, Error, Result, Unsupported};
pub use family::Family;
pub use filter::{CheckedFilter, Filter};
pub use fold::{Normalization, UnicodeVersion};
pub use int_key::IntKey;
#[cfg(feature = "mmap")]
pub use mapped::Mapped;
pub use stats::{Layout, Stats};
#[cfg(feature = "typed")]
pub use typed::CodecError;

/// The most bytes that a key may have: 1 MiB.
pub const MAX_KEY_LEN: usize = 1 << 20;

/// The most bytes that a value may have: 256 MiB.
pub const MAX_VALUE_LEN: usize = 256 << 20;
