//! Passes the entries of one input, of any kind, to the ingest stage.

use crate::Result;
use crate::builder::ingest::facts::Content;
use crate::builder::ingest::intake::Intake;
use crate::builder::ingest::integers::parse_key;
use crate::builder::ingest::position::InputPosition;

/// What a builder does with an input's entries.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Take {
    /// Adds them as they are.
    Entries,
    /// Adds their keys, without values.
    Keys,
    /// [Excludes](crate::Builder::exclude) their keys.
    Exclusions,
}

/// One input that is being read.
pub(super) struct Importer<'a> {
    pub(super) intake: &'a mut Intake,
    pub(super) take: Take,
    /// What the input's values are, if it has any.
    pub(super) values: Content,
    /// The input's number, from `Inputs::add`.
    pub(super) input: u64,
}

impl Importer<'_> {
    /// Takes the next piece of a long value, which [`add`](Self::add) completes.
    pub(super) fn add_piece(&mut self, piece: &[u8]) -> Result<()> {
        if self.take == Take::Entries { self.intake.add_piece(piece) } else { Ok(()) }
    }

    /// Adds an entry whose key is text, which a build with integer keys reads as a number.
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        key: &[u8],
        value: Option<&[u8]>,
        id: Option<u64>,
        position: InputPosition,
    ) -> Result<()> {
        if self.intake.has_integer_keys() {
            let number = parse_key(key, position, &self.intake.inputs)?;
            return self.add_number(number, value, id, position);
        }
        self.add_bytes(key, value, id, position)
    }

    /// Adds an entry whose key is a number, which a build without integer keys takes as text.
    pub(super) fn add_number(
        &mut self,
        number: i128,
        value: Option<&[u8]>,
        id: Option<u64>,
        position: InputPosition,
    ) -> Result<()> {
        if self.intake.has_integer_keys() {
            let key = self.intake.int_key(number, position)?;
            self.add_bytes(key.as_ref(), value, id, position)
        } else {
            self.add_bytes(number.to_string().as_bytes(), value, id, position)
        }
    }

    #[inline(always)]
    fn add_bytes(
        &mut self,
        key: &[u8],
        value: Option<&[u8]>,
        id: Option<u64>,
        position: InputPosition,
    ) -> Result<()> {
        match (self.take, value) {
            (Take::Exclusions, _) => self.intake.exclude(key, position),
            (Take::Entries, Some(value)) => {
                self.intake.add_pair(key, value, self.values, id, position)
            }
            _ => self.intake.add_key(key, id, position),
        }
    }

    /// Ends the input. If it failed, the build holds only part of it and must not be written.
    pub(super) fn finish<T>(self, outcome: Result<T>, has_values: bool) -> Result<T> {
        self.intake.has_failed |= outcome.is_err();
        if has_values && self.take == Take::Entries {
            self.intake.content_if_empty = self.values;
        }
        outcome.map_err(|error| self.intake.context.options.cancellation.explain(error))
    }
}
