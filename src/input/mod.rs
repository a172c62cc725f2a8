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

// From bytes to text.
mod decode;
mod inline_comments;
mod parse;
mod scan;
pub(crate) mod sniff;
mod source;
mod text;

// The options.
mod column;
mod encoding;
mod format;
mod options;
mod parse_option;
mod removal;
mod setting;

// What the parsers share.
mod entry;
mod error;
mod field;
mod host_name;
mod selection;
pub(crate) mod space;
mod split;

// The notes.
mod advice;
mod collector;
mod comments;
mod escapes;
mod line_shape;
mod lone_cr;
mod note;
mod occurrences;
mod report;

// The parsers.
mod cdb;
mod fields;
mod hosts;
mod json;
mod lines;
mod null;
mod queries;
mod query_rows;
mod row_splitter;
pub(crate) mod table;
mod vocab;

pub use crate::error::input::{Error, ErrorKind};
pub use column::Column;
pub use encoding::Encoding;
pub use entry::Sink;
pub use format::Format;
pub use note::Note;
pub use options::Options;
pub use parse_option::ParseOptionError;
pub use queries::Queries;
#[doc(hidden)]
pub use queries::QueryLines;
#[doc(hidden)]
pub use query_rows::{FieldAppender, QueryRow, QueryRows};
pub use report::Report;
#[doc(hidden)]
pub use row_splitter::RowKind;
pub use source::Source;
