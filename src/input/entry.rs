//! Where entries go, and how one is put together from pieces.

use super::{
    Error, Options,
    error::{Limit, ReadOrSinkError},
    report::NoteCollector,
    space::Space,
};
use crate::{MAX_KEY_LEN, MAX_VALUE_LEN};

/// Takes the entries of an input.
///
/// Long values arrive in pieces, so that nobody has to hold one whole. An
/// entry's value is all the pieces since the last entry, followed by `value`.
pub trait Sink {
    /// What stops a read: the sink's own errors and the input's.
    type Error: From<Error>;

    /// Takes a piece of the next entry's value.
    fn value_piece(&mut self, piece: &[u8]) -> Result<(), Self::Error>;

    /// Takes an entry. `value` is `None` in a key list. `line` is where the
    /// entry starts, from 1; in the `null` and `cdb` formats it counts records.
    fn entry(&mut self, key: &[u8], value: Option<&[u8]>, line: u64) -> Result<(), Self::Error>;
}

/// The result of a step that may reach the sink.
pub(super) type SinkResult<S, T = ()> = Result<T, ReadOrSinkError<<S as Sink>::Error>>;

/// How much of a value is held before it is passed on as a piece.
pub(super) const PIECE_LEN: usize = 1 << 20;

/// The most columns that a row may have, so that an endless row ends.
pub(super) const MAX_COLUMNS: usize = 1 << 16;

/// Collects each entry within the limits and gives it to the sink.
pub(super) struct EntryWriter<'a, S> {
    sink: &'a mut S,
    pub(super) notes: NoteCollector,
    pub(super) space: Space,
    pub(super) trim: bool,
    line: u64,
    key: Vec<u8>,
    value: Vec<u8>,
    /// How many bytes of the value the sink has already.
    sent: usize,
}

impl<'a, S: Sink> EntryWriter<'a, S> {
    pub(super) fn new(sink: &'a mut S, options: &Options) -> Self {
        Self {
            sink,
            notes: NoteCollector::default(),
            space: options.space(),
            trim: options.trim,
            line: 0,
            key: Vec::new(),
            value: Vec::new(),
            sent: 0,
        }
    }

    /// Passes on an entry that needs no collecting and is within the limits.
    #[inline]
    pub(super) fn send(&mut self, key: &[u8], value: Option<&[u8]>, line: u64) -> SinkResult<S> {
        self.sink.entry(key, value, line).map_err(ReadOrSinkError::Sink)
    }

    pub(super) fn begin(&mut self, line: u64) {
        self.key.clear();
        self.value.clear();
        (self.line, self.sent) = (line, 0);
    }

    pub(super) fn push_key(&mut self, bytes: &[u8]) -> SinkResult<S> {
        if self.key.len() + bytes.len() > MAX_KEY_LEN {
            return Err(Limit::Key.at(self.line).into());
        }
        self.key.extend_from_slice(bytes);
        Ok(())
    }

    pub(super) fn push_value(&mut self, bytes: &[u8]) -> SinkResult<S> {
        if self.sent + self.value.len() + bytes.len() > MAX_VALUE_LEN {
            return Err(Limit::Value.at(self.line).into());
        }
        self.value.extend_from_slice(bytes);
        if self.value.len() > PIECE_LEN {
            self.sink.value_piece(&self.value).map_err(ReadOrSinkError::Sink)?;
            self.sent += self.value.len();
            self.value.clear();
        }
        Ok(())
    }

    pub(super) fn key(&self) -> &[u8] {
        &self.key
    }

    /// Whether the sink has seen nothing of this entry, so that it can be dropped.
    pub(super) fn is_unsent(&self) -> bool {
        self.sent == 0
    }

    /// Trims the key of a text format, or notes that it has space around it.
    pub(super) fn tidy_key(&mut self) {
        let padded = self.space.trim(&self.key).len() < self.key.len();
        self.notes.padded_keys.add_if(padded && !self.trim, self.line);
        if padded && self.trim {
            self.key.truncate(self.space.trim_end(&self.key).len());
            self.key.drain(..self.key.len() - self.space.trim_start(&self.key).len());
        }
    }

    pub(super) fn finish(&mut self, has_value: bool) -> SinkResult<S> {
        let value = has_value.then_some(&self.value[..]);
        self.sink.entry(&self.key, value, self.line).map_err(ReadOrSinkError::Sink)
    }
}
