//! Where entries go, and how one is put together from pieces.

use super::error::{Limit, ReadError, ReadResult};
use super::notes::collector::NoteCollector;
use super::text::space::Space;
use super::{Error, Options};
use crate::error::message::Message;
use crate::{DataType, MAX_KEY_LEN, MAX_VALUE_LEN};

/// Takes the entries of an input. The [module](super) has an example.
///
/// Long values arrive in pieces, so that nobody has to hold one whole. An
/// entry's value is all the pieces since the last entry, followed by `value`.
pub trait Sink {
    /// What stops a read: the sink's own errors and the input's.
    type Error: From<Error>;

    /// Learns that the following values are not text, but the stored bytes of this type. Only
    /// [vectors](super::Format::Vectors) are. By default it does nothing.
    fn value_type(&mut self, _data_type: &DataType) {}

    /// Takes a piece of the next entry's value.
    fn value_piece(&mut self, piece: &[u8]) -> Result<(), Self::Error>;

    /// Takes an entry. `value` is `None` in a key list. `line` is where the
    /// entry starts, from 1; in the `null` and `cdb` formats it counts records.
    fn entry(&mut self, key: &[u8], value: Option<&[u8]>, line: u64) -> Result<(), Self::Error>;

    /// Takes an entry of an input that gives ids, which is a vocabulary. Ids may have gaps
    /// and come in any order, and neither keys nor ids are checked for repeats.
    ///
    /// By default it drops the id and calls [`entry`](Self::entry).
    fn entry_with_id(
        &mut self,
        key: &[u8],
        value: Option<&[u8]>,
        id: u64,
        line: u64,
    ) -> Result<(), Self::Error> {
        let _ = id;
        self.entry(key, value, line)
    }
}

/// The threads of a build, as parsers may use them.
pub(crate) trait Helpers {
    /// How much text there is memory for.
    fn bytes_at_once(&self) -> usize;

    /// Runs `produce` for each index below `jobs`, and gives the results to `consume` in order, on
    /// this thread, until that returns false.
    fn run_in_order(
        &self,
        jobs: usize,
        produce: &(dyn Fn(usize) -> Vec<u8> + Sync),
        consume: &mut dyn FnMut(&[u8]) -> bool,
    );
}

/// How much of a value is held before it is passed on as a piece.
const PIECE_LEN: usize = 1 << 20;

/// The most columns that a row may have, so that an endless row ends.
pub(crate) const MAX_COLUMNS: usize = 1 << 16;

/// How much of a value's parts is held while they wait for an earlier part.
const MAX_WAITING_LEN: usize = 4 << 20;

/// Collects each entry within the limits and gives it to the sink.
pub(crate) struct EntryWriter<'a, S: Sink> {
    pub(crate) sink: &'a mut S,
    /// The sink's error waits here, so that parsers need to know only their own.
    pub(crate) sink_error: Option<S::Error>,
    pub(crate) helpers: Option<&'a dyn Helpers>,
    pub(crate) notes: NoteCollector,
    pub(crate) space: Space,
    pub(crate) trim: bool,
    pub(crate) keeps_json: bool,
    line: u64,
    key: Vec<u8>,
    value: Vec<u8>,
    /// How many bytes of the value the sink has already.
    sent: usize,
    parts: ValueParts,
}

/// The state of a value that is made of several columns.
///
/// The parts go into the value in the order that the user chose, but they arrive in the
/// input's order. A part whose turn it is streams through; any other waits here.
#[derive(Default)]
struct ValueParts {
    /// The part whose turn it is.
    next: usize,
    /// The part being read, if it has to wait.
    diverted: Option<usize>,
    waiting: Vec<Option<Vec<u8>>>,
    waiting_len: usize,
}

impl<'a, S: Sink> EntryWriter<'a, S> {
    pub(crate) fn new(
        sink: &'a mut S,
        options: &Options,
        helpers: Option<&'a dyn Helpers>,
    ) -> Self {
        Self {
            sink,
            sink_error: None,
            helpers,
            notes: NoteCollector::default(),
            space: options.space(),
            trim: options.trim,
            keeps_json: options.keeps_json,
            line: 0,
            key: Vec::new(),
            value: Vec::new(),
            sent: 0,
            parts: ValueParts::default(),
        }
    }

    /// Passes on an entry that needs no collecting and is within the limits.
    #[inline]
    pub(crate) fn send(&mut self, key: &[u8], value: Option<&[u8]>, line: u64) -> ReadResult {
        self.notes.last_entry = line;
        self.sink.entry(key, value, line).map_err(|error| stop(&mut self.sink_error, error))
    }

    /// Passes on a key with its id. The key must be within the limit.
    pub(crate) fn send_with_id(&mut self, key: &[u8], id: u64, line: u64) -> ReadResult {
        self.sink
            .entry_with_id(key, None, id, line)
            .map_err(|error| stop(&mut self.sink_error, error))
    }

    #[inline]
    pub(crate) fn check_key_len(&self, key: &[u8], line: u64) -> ReadResult {
        if key.len() > MAX_KEY_LEN { Err(Limit::Key.at(line)) } else { Ok(()) }
    }

    /// Starts collecting the entry on `line`, and drops any that was not finished.
    pub(crate) fn begin(&mut self, line: u64) {
        self.key.clear();
        self.value.clear();
        (self.line, self.sent) = (line, 0);
        self.parts.waiting.clear();
        (self.parts.next, self.parts.waiting_len) = (0, 0);
    }

    pub(crate) fn push_key(&mut self, bytes: &[u8]) -> ReadResult {
        if self.key.len() + bytes.len() > MAX_KEY_LEN {
            return Err(Limit::Key.at(self.line));
        }
        self.key.extend_from_slice(bytes);
        Ok(())
    }

    pub(crate) fn push_value(&mut self, bytes: &[u8]) -> ReadResult {
        if let Some(part) = self.parts.diverted {
            self.parts.waiting_len += bytes.len();
            if self.parts.waiting_len > MAX_WAITING_LEN {
                return Err(Limit::Reordered.at(self.line));
            }
            self.parts.waiting[part].get_or_insert_default().extend_from_slice(bytes);
            return Ok(());
        }
        if self.sent + self.value.len() + bytes.len() > MAX_VALUE_LEN {
            return Err(Limit::Value.at(self.line));
        }
        self.value.extend_from_slice(bytes);
        if self.value.len() > PIECE_LEN {
            self.sink
                .value_piece(&self.value)
                .map_err(|error| stop(&mut self.sink_error, error))?;
            self.sent += self.value.len();
            self.value.clear();
        }
        Ok(())
    }

    /// Makes what is pushed from now on the value's part number `part`, counted from 0.
    /// `separator` goes before every part but the first.
    pub(crate) fn begin_part(&mut self, part: usize, separator: u8) -> ReadResult {
        let parts = &mut self.parts;
        if part != parts.next {
            parts.waiting.resize(parts.waiting.len().max(part + 1), None);
            parts.waiting[part] = Some(Vec::new());
            parts.diverted = Some(part);
        }
        if part > 0 { self.push_value(&[separator]) } else { Ok(()) }
    }

    /// Ends a part, and adds those that were waiting for it.
    pub(crate) fn end_part(&mut self) -> ReadResult {
        if self.parts.diverted.take().is_some() {
            return Ok(());
        }
        self.parts.next += 1;
        while let Some(part) = self.parts.waiting.get_mut(self.parts.next).and_then(Option::take) {
            self.push_value(&part)?;
            self.parts.next += 1;
        }
        Ok(())
    }

    /// Whether the entry has had its part number `part`.
    pub(crate) fn has_part(&self, part: usize) -> bool {
        part < self.parts.next || self.parts.waiting.get(part).is_some_and(Option::is_some)
    }

    /// Adds the parts that are waiting for one that the row lacks.
    pub(crate) fn flush_parts(&mut self) -> ReadResult {
        let waiting = std::mem::take(&mut self.parts.waiting);
        waiting.into_iter().flatten().try_for_each(|part| self.push_value(&part))
    }

    pub(crate) fn key(&self) -> &[u8] {
        &self.key
    }

    pub(crate) fn key_and_notes(&mut self) -> (&[u8], &mut NoteCollector) {
        (&self.key, &mut self.notes)
    }

    /// Whether the sink has seen nothing of this entry, so that it can be dropped.
    pub(crate) fn is_unsent(&self) -> bool {
        self.sent == 0
    }

    /// Trims the key of a text format, or notes that it has space around it.
    pub(crate) fn tidy_key(&mut self) {
        let padded = self.space.surrounds(&self.key);
        self.notes.padded_keys.add_if(padded && !self.trim, self.line);
        if padded && self.trim {
            self.key.truncate(self.space.trim_end(&self.key).len());
            self.key.drain(..self.key.len() - self.space.trim_start(&self.key).len());
        }
    }

    /// Passes on the collected key with its id.
    pub(crate) fn finish_with_id(&mut self, id: u64) -> ReadResult {
        self.sink
            .entry_with_id(&self.key, None, id, self.line)
            .map_err(|error| stop(&mut self.sink_error, error))
    }

    /// Passes on the collected entry.
    pub(crate) fn finish(&mut self, has_value: bool) -> ReadResult {
        self.notes.last_entry = self.line;
        let value = has_value.then_some(&self.value[..]);
        self.sink
            .entry(&self.key, value, self.line)
            .map_err(|error| stop(&mut self.sink_error, error))
    }
}

/// Keeps the sink's `error`, and gives one that stops the parser.
#[cold]
fn stop<E>(place: &mut Option<E>, error: E) -> ReadError {
    *place = Some(error);
    ReadError::syntax(Message::default())
}

/// One field of a value, trimmed while it streams. It holds a short field whole, and of a
/// long one the white space that may turn out to be its end.
#[derive(Clone)]
pub(crate) struct FieldBuffer {
    held: Vec<u8>,
    long: bool,
    space: Space,
    trim: bool,
    line: u64,
}

impl FieldBuffer {
    pub(crate) fn new(options: &Options) -> Self {
        Self { trim: options.trim, ..Self::trimming(options.space()) }
    }

    /// A buffer that trims whatever the options say.
    pub(crate) fn trimming(space: Space) -> Self {
        Self { held: Vec::new(), long: false, space, trim: true, line: 0 }
    }

    pub(crate) fn begin(&mut self, line: u64) {
        self.held.clear();
        (self.long, self.line) = (false, line);
    }

    /// Adds `bytes`. Once the field is long, `overflow` gets what is certain to
    /// belong to it, and whether that is its start.
    pub(crate) fn push(
        &mut self,
        bytes: &[u8],
        overflow: impl FnOnce(&[u8], bool) -> ReadResult,
    ) -> ReadResult {
        self.held.extend_from_slice(bytes);
        if self.held.len() <= PIECE_LEN {
            return Ok(());
        }
        let certain =
            if self.trim { self.space.trim_end(&self.held).len() } else { self.held.len() };
        if self.held.len() - certain > PIECE_LEN / 2 {
            return Err(Limit::Space.at(self.line));
        }
        overflow(self.rest(), !self.long)?;
        self.held.drain(..certain);
        self.long = true;
        Ok(())
    }

    /// Whether part of the field has overflowed.
    pub(crate) fn is_long(&self) -> bool {
        self.long
    }

    /// What has not overflowed.
    pub(crate) fn rest(&self) -> &[u8] {
        match (self.trim, self.long) {
            (false, _) => &self.held,
            (true, false) => self.space.trim(&self.held),
            (true, true) => self.space.trim_end(&self.held),
        }
    }
}
