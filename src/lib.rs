//! Static perfect-hash dictionaries: compile keys into one flat file, map it,
//! and look keys up in worst-case constant time, without copying.
//!
//! ```
//! # let folder = tempfile::tempdir().unwrap();
//! # let path = folder.path().join("colours.fks");
//! let mut builder = fks::Builder::new();
//! builder.insert("apple", "red")?;
//! builder.write_to_path(&path)?;
//!
//! // SAFETY: nobody changes the file in place; a rebuild replaces it by rename.
//! let dict = unsafe { fks::Dict::open(&path)? };
//! assert_eq!(dict.get("apple"), Some(&b"red"[..]));
//! assert!(dict.contains_many(["apple", "pear"]).eq([true, false]));
//! # Ok::<(), fks::Error>(())
//! ```
//!
//! [`Builder`] writes files, as [`BuildOptions`] say. [`Dict`] reads them, and
//! [`Checked`] does so through their checksums. [`Filter`] reads Bloom filters.
//!
//! # Features
//!
//! With `default-features = false` this is a `no_std` reader of byte slices
//! that needs no allocator.
//!
//! | feature | adds |
//! | --- | --- |
//! | `std` | [`Dict::read`]; [`Checked`] checks each block only once |
//! | `mmap` | [`Dict::open`] |
//! | `build` | [`Builder`], on one thread |
//! | `parallel` | `build`, on every processor |
//! | `unicode` | files that ignore case or normalise |
//! | `typed` | serde values, through bincode; needs `alloc` |
//! | `input` | [`input`] and [`export`]: text formats |
//! | `cli` | the `fks` program, and all of the above but `typed` |
//!
//! The default is `cli` and `typed`.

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

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/library.md")]
struct Manual;

/// The most bytes that a key may have: 1 MiB.
pub const MAX_KEY_LEN: usize = 1 << 20;

/// The most bytes that a value may have: 256 MiB.
pub const MAX_VALUE_LEN: usize = 256 << 20;
