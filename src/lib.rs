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
//! let reader = unsafe { fks::Reader::open(&path)? };
//! assert_eq!(reader.get_str("apple")?.as_deref(), Some("red"));
//! assert!(!reader.contains("pear")?);
//! # Ok::<(), fks::Error>(())
//! ```
//!
//! [`Builder`] writes files, as [`BuildOptions`] say. [`Reader`] opens every kind of file and
//! checks its checksums, so each lookup gives the right answer or an error. For keys in bulk it
//! has batches, such as [`Reader::get_many`], which are several times faster in a large file.
//!
//! # When to take `Dict`
//!
//! Take a [`Dict`] for bytes that you borrow or embed, for a program without `std`, or for the
//! fastest lookups in a file that you have [verified](Dict::verify). It checks no checksums, so
//! its lookups return no `Result`, and it opens neither shards nor compressed values.
//! [`Filter`] is the same for files without keys.
//!
//! ```
//! # let bytes = fks::Builder::from_iter([("apple", "red")]).into_bytes()?;
//! let dict = fks::Dict::from_bytes(&bytes[..])?;
//! assert_eq!(dict.get("apple"), Some(&b"red"[..]));
//! # Ok::<(), fks::Error>(())
//! ```
//!
//! # Features
//!
//! With `default-features = false` this is a `no_std` reader of byte slices
//! that needs no allocator.
//!
//! | feature | adds |
//! | --- | --- |
//! | `std` | [`Reader`], [`Dict::read`]; [`Checked`] checks each block only once |
//! | `mmap` | [`Reader::open`], [`Dict::open`], [`Reloader`]; with `build`, [`copy`] |
//! | `build` | [`Builder`], on one thread |
//! | `parallel` | `build`, on every processor |
//! | `unicode` | files that ignore case or normalise |
//! | `typed` | serde values, through bincode; needs `alloc`. With `std`, [`TypedReader`] |
//! | `input` | [`input`] and [`export`]: text formats |
//! | `cli` | the `fks` program, and all of the above but `typed` |
//!
//! The default is `cli` and `typed`.

#![cfg_attr(not(feature = "std"), no_std)]
// On docs.rs, each item shows the features that it needs.
#![cfg_attr(docsrs, feature(doc_cfg))]

#[cfg(feature = "build")]
mod builder;
#[cfg(feature = "mmap")]
mod deploy;
mod error;
#[cfg(feature = "input")]
pub mod export;
pub mod family;
mod format;
#[cfg(feature = "std")]
#[doc(hidden)]
pub mod frontend;
#[cfg(feature = "input")]
pub mod input;
mod io;
mod key;
#[cfg(feature = "std")]
mod process;
mod reader;
#[cfg(feature = "std")]
mod value;

#[cfg(feature = "build")]
pub use builder::*;
#[cfg(all(feature = "build", feature = "mmap"))]
pub use deploy::copy::copy;
#[cfg(feature = "mmap")]
pub use deploy::reload::Reloader;
#[cfg(feature = "typed")]
pub use error::CodecError;
#[cfg(feature = "build")]
pub use error::Origin;
#[cfg(feature = "std")]
pub use error::message::{Message, Setting, SettingValue};
pub use error::{Damage, Error, Result, UnicodeVersion, Unsupported};
pub use family::Family;
pub use format::limits::{MAX_KEY_LEN, MAX_VALUE_LEN};
pub use format::stats::{Layout, Stats};
#[cfg(all(feature = "std", feature = "typed"))]
pub use format::value_type::ValueType;
#[cfg(feature = "mmap")]
pub use io::mapped::Mapped;
pub use key::fold::Normalization;
pub use key::int::{IntKey, Integers};
#[cfg(all(feature = "std", feature = "typed"))]
pub use reader::reader::typed::TypedReader;
pub use reader::{Checked, CheckedFilter, Dict, Filter, Found, GetAll, IntegerDict, Iter};
#[cfg(feature = "std")]
pub use reader::{entry::Entry, reader::Reader, reader::batches::BatchIterator};
#[cfg(feature = "std")]
pub use value::{DataType, syntax::ParseTypeError};

/// Sharded dictionaries: many ordinary files, and a small manifest that names them.
///
/// [`Reader`] opens one like any other file, and [`BuildOptions::shards`] builds one. This
/// module has the steps of such a build, for an engine that runs them on many machines:
///
/// ```
/// use fks::shards::{Manifest, Receipt, Router};
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("colours.fks");
/// let rows = [("apple", "red"), ("banana", "yellow"), ("lime", "green")];
/// let options = fks::BuildOptions::new();
/// let router = Router::new(2, &options)?;
///
/// // Each task builds one shard, from the rows that were routed to it.
/// let task = |index| {
///     let mut builder = fks::Builder::with_options(options.clone())?;
///     for (key, value) in rows.iter().filter(|(key, _)| router.route(key) == index) {
///         builder.insert(key, value)?;
///     }
///     let (receipt, _summary) = builder.write_shard(&path, index, router.shards())?;
///     Ok::<_, fks::Error>(receipt.to_bytes())
/// };
///
/// // One process collects the receipts, and publishes the manifest.
/// let receipts = [Receipt::from_bytes(&task(0)?)?, Receipt::from_bytes(&task(1)?)?];
/// Manifest::merge(receipts)?.publish(&path)?;
///
/// assert_eq!(fks::Reader::read(&path)?.get_str("lime")?.as_deref(), Some("green"));
/// # Ok::<(), fks::Error>(())
/// ```
#[cfg(feature = "std")]
pub mod shards {
    #[cfg(all(feature = "build", feature = "mmap"))]
    pub use crate::builder::shards::{
        clean::{Cleanup, clean},
        publish::Replacement,
        receipt::Receipt,
    };
    pub use crate::format::manifest::{Manifest, names::is_shard_name, router::Router};
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/library.md")]
#[doc = include_str!("../docs/values.md")]
struct Manual;
