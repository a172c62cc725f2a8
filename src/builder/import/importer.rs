//! Passes the entries of one input, of any kind, to the ingest stage.

use crate::builder::api::warning::{Loss, Warning};
use crate::builder::ingest::intake::Intake;
use crate::builder::ingest::integers::{is_plain_decimal, parse_key};
use crate::builder::ingest::position::InputPosition;
use crate::builder::ingest::profile::Content;
use crate::builder::ingest::typing::Conversion;
use crate::value::ValueForm;
use crate::{Error, Result};

/// What a builder does with an input's entries.
///
/// ```
/// let typos: fks::Dict<Vec<u8>> = ["paer"].into_iter().collect();
/// let mut builder: fks::Builder = ["apple", "paer"].into_iter().collect();
/// builder.add_dict("typos", &typos, fks::Take::Exclusions)?;
/// assert_eq!(builder.write_to(std::io::sink())?.removed, 1);
/// # Ok::<(), fks::Error>(())
/// ```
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
pub(crate) struct Importer<'a> {
    pub(crate) intake: &'a mut Intake,
    pub(crate) take: Take,
    /// What the input's values are, if it has any.
    values: Content,
    conversion: Conversion,
    /// The pieces so far of a value that has to be converted, and so must be held whole.
    pieces: Vec<u8>,
    /// The input's number, from `Inputs::add`.
    pub(crate) input: u64,
    /// Whether a key that was read as a number would be printed differently.
    has_respelled_keys: bool,
}

impl<'a> Importer<'a> {
    pub(crate) fn new(intake: &'a mut Intake, take: Take, values: Content, input: u64) -> Self {
        let (conversion, pieces) = Default::default();
        Self { intake, take, values, conversion, pieces, input, has_respelled_keys: false }
    }

    /// Says what the bytes of the following values are.
    pub(crate) fn expect_values(&mut self, form: ValueForm<'_>) {
        if self.take == Take::Entries {
            self.conversion = self.intake.plan_values(form);
        }
    }

    /// Takes the next piece of a long value, which [`add`](Self::add) completes.
    pub(crate) fn add_piece(&mut self, piece: &[u8]) -> Result<()> {
        match (self.take, &self.conversion) {
            (Take::Entries, Conversion::Keep) => return self.intake.add_piece(piece),
            (Take::Entries, _) => self.pieces.extend_from_slice(piece),
            _ => {}
        }
        Ok(())
    }

    /// Adds an entry whose key is text, which a build with integer keys reads as a number.
    #[inline(always)]
    pub(crate) fn add(
        &mut self,
        key: &[u8],
        value: Option<&[u8]>,
        id: Option<u64>,
        position: InputPosition,
    ) -> Result<()> {
        if self.intake.has_integer_keys() {
            let number = parse_key(key, position, &self.intake.inputs)?;
            self.has_respelled_keys |= !is_plain_decimal(key);
            return self.add_number(number, value, id, position);
        }
        self.add_bytes(key, value, id, position)
    }

    /// Adds an entry whose key is a number, which a build without integer keys takes as text.
    pub(crate) fn add_number(
        &mut self,
        number: i128,
        value: Option<&[u8]>,
        id: Option<u64>,
        position: InputPosition,
    ) -> Result<()> {
        if self.take == Take::Exclusions {
            self.intake.exclude_number(number, position)
        } else if self.intake.has_integer_keys() {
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
            (Take::Entries, Some(value)) if matches!(self.conversion, Conversion::Keep) => {
                self.intake.add_pair(key, value, self.values, id, position)
            }
            (Take::Entries, Some(mut value)) => {
                let mut pieces = std::mem::take(&mut self.pieces);
                if !pieces.is_empty() {
                    pieces.extend_from_slice(value);
                    value = &pieces;
                }
                self.intake.add_converted(key, (value, &self.conversion), id, position)
            }
            _ => self.intake.add_key(key, id, position),
        }
    }

    /// Warns that `007` has become 7, unless the user asked for integers and so expects it.
    pub(crate) fn spelling_warning(&self, name: &str) -> Option<Warning> {
        let is_inherited = !self.intake.context.options.fixed.integers;
        (self.has_respelled_keys && is_inherited && self.take != Take::Exclusions).then(|| {
            Warning::NotKept { input: name.to_owned(), loss: Loss::KeySpellings, other_inputs: 0 }
        })
    }

    /// Ends the input. If it is not complete, the build must not be written. The error is
    /// [`Cancelled`](Error::Cancelled), if that is what stopped the reading.
    pub(crate) fn finish(self, is_complete: bool, has_values: bool) -> Result<()> {
        self.intake.has_failed |= !is_complete;
        if has_values && self.take == Take::Entries {
            self.intake.content_if_empty = self.values;
        }
        match self.intake.context.options.cancellation.explain(Error::Aborted) {
            Error::Cancelled if !is_complete => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }
}
