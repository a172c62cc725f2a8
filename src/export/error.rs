//! Why an entry was not written.

use std::io;

use crate::{error::quote::Quoted, input::Format};

/// Why a [`Writer`](super::Writer) could not write.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The output failed.
    #[error(transparent)]
    Io(#[from] io::Error),

    /// The format is one that is only read.
    #[error("{0} cannot be written; use --format lines, null, tsv, jsonl or cdb")]
    Unwritable(Format),

    /// The entry would not read back from this format.
    #[error("the {format} format cannot carry the entry {}: {reason}; use --format jsonl or cdb", Quoted(.key))]
    #[non_exhaustive]
    Unfit {
        /// The entry's key.
        key: Vec<u8>,
        /// The format that was asked for.
        format: Format,
        /// What stands in the way, in words.
        reason: &'static str,
    },

    /// The entry would not read back from any format.
    #[error("cannot write the entry {}: {reason}", Quoted(.key))]
    #[non_exhaustive]
    Invalid {
        /// The entry's key.
        key: Vec<u8>,
        /// What stands in the way, in words.
        reason: &'static str,
    },
}
