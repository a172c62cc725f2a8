//! Turns entries back into text that [`input`](crate::input) reads as the same entries.
//!
//! ```
//! use fks::{export::Writer, input::Format};
//!
//! let mut text = Vec::new();
//! let mut writer = Writer::new(&mut text, Format::Tsv)?;
//! writer.entry(b"apple", Some(b"red"))?;
//! let refusal = writer.entry(b"two\nlines", Some(b""));
//! assert!(matches!(refusal, Err(fks::export::Error::Unfit { .. })));
//! writer.finish()?;
//! assert_eq!(text, b"apple\tred\n");
//! # Ok::<(), fks::export::Error>(())
//! ```

pub(crate) mod cell;
mod error;
mod fit;
mod json;
mod vocab;
mod writer;

pub use error::Error;
pub use json::JsonBytes;
pub use vocab::VocabWriter;
pub use writer::Writer;
