//! What holds for all entries of a build.

use super::position::Inputs;
use crate::format::header::BINCODE;
use crate::{DataType, Integers};

/// What a file's entries are. All must be of one kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Keys,
    Values { codec: u8 },
}

impl Content {
    pub(crate) const BYTES: Self = Self::Values { codec: 0 };
    pub(crate) const TYPED: Self = Self::Values { codec: BINCODE };

    /// The words for one such entry, and for a file of them.
    pub(super) const fn describe(self) -> (&'static str, &'static str) {
        match self {
            Self::Keys => ("a key without a value", "a key list"),
            Self::BYTES => ("a key with a value", "a dictionary with values"),
            Self::Values { .. } => ("a key with a typed value", "a dictionary with typed values"),
        }
    }
}

/// What is known about the entries once all have arrived.
pub(crate) struct InputProfile {
    pub(crate) inputs: Inputs,
    pub(crate) content: Content,
    /// What the file records about the values' type: a program's own name for it, or else the
    /// spelling of `value_type`.
    pub(crate) type_name: Option<String>,
    pub(crate) value_type: Option<DataType>,
    pub(crate) integers: Option<Integers>,
    pub(crate) last_sequence: u64,
    /// `None` unless ids are given. It includes the ids of keys that are left out later, so
    /// that no new key gets the id of a removed one.
    pub(crate) largest_given_id: Option<u64>,
}
