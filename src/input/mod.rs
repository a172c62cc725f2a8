//! Turns users' files into entries.
//!
//! A [`Source`] decompresses, decodes and parses one input as a stream and hands
//! its entries to a [`Sink`], holding a few MiB at most. What had to be guessed
//! comes back as [`Note`]s; what could not be read safely is an [`Error`].
//!
//! ```
//! use fks::input::{Error, Options, Sink, Source};
//!
//! #[derive(Default)]
//! struct Pairs {
//!     pieces: Vec<u8>,
//!     pairs: Vec<(Vec<u8>, Vec<u8>)>,
//! }
//!
//! impl Sink for Pairs {
//!     type Error = Error;
//!
//!     fn value_piece(&mut self, piece: &[u8]) -> Result<(), Error> {
//!         self.pieces.extend(piece);
//!         Ok(())
//!     }
//!
//!     fn entry(&mut self, key: &[u8], value: Option<&[u8]>, _line: u64) -> Result<(), Error> {
//!         self.pieces.extend(value.unwrap_or_default());
//!         self.pairs.push((key.to_vec(), std::mem::take(&mut self.pieces)));
//!         Ok(())
//!     }
//! }
//!
//! let mut sink = Pairs::default();
//! let source = Source::new("colours.tsv", "apple\tred\r\n".as_bytes())?;
//! source.read_into(&Options::default(), &mut sink)?;
//! assert_eq!(sink.pairs, [(b"apple".to_vec(), b"red".to_vec())]);
//! # Ok::<(), Error>(())
//! ```

mod ahead;
pub(crate) mod entry;
#[cfg(feature = "build")]
pub(crate) mod entry_source;
pub(crate) mod error;
pub(crate) mod formats;
pub(crate) mod guess;
mod notes;
pub(crate) mod options;
mod parse;
pub(crate) mod queries;
mod source;
pub(crate) mod text;

pub use crate::error::input::{Error, ErrorKind};
pub use entry::Sink;
pub use notes::{Note, Report};
pub use options::Options;
pub use options::column::Column;
pub use options::encoding::Encoding;
pub use options::format::Format;
pub use options::parse_option::ParseOptionError;
pub use queries::lines::Queries;
pub use source::Source;
