//! The rows of a table as queries: each row as it was written, and its key.

use std::ops::Range;

use crate::error::message::message;
use crate::input::entry::EntryWriter;
use crate::input::error::{Limit, ReadError, ReadResult};
use crate::input::formats::table::dialect::Dialect;
use crate::input::formats::table::{TableReader, schema::RowKind};
use crate::input::guess::sample::Excerpt;
use crate::input::guess::start::TableStart;
use crate::input::notes::collector::NoteCollector;
use crate::input::options::setting::SKIP;
use crate::input::text::split::split_ending;
use crate::input::text::{SAMPLE_LEN, TextReader};
use crate::input::{Error, Format, Note, Options, Sink, Source, parse};

/// The longest row. A row is held whole, since it is printed only after its key is looked up.
const MAX_ROW_LEN: usize = 4 << 20;

/// A stream of table rows, with the keys and the notes of a build that takes only their keys.
///
/// Skipped lines, a `sep=` line and a title are not delivered. Invalid UTF-8 and ragged rows are.
#[allow(missing_debug_implementations)]
pub struct QueryRows {
    name: String,
    format: Format,
    options: Options,
    text: TextReader,
    table: TableReader,
    notes: NoteCollector,
    delivered_notes: Vec<Note>,
    /// The start of the table, while the guesses rest on less than a build would look at.
    sample: Option<Vec<u8>>,
    keys: Keys,
}

/// The rows that have arrived, and the notes that are the first of their kind.
#[derive(Debug)]
pub struct QueryBatch<'a> {
    /// In the input's order.
    pub rows: Vec<QueryRow<'a>>,
    /// Their counts cover the rows so far.
    pub notes: Vec<Note>,
}

/// One row of [`QueryRows`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct QueryRow<'a> {
    /// The row as it was written, with any quoted line breaks, and without its ending.
    pub text: &'a [u8],
    /// LF, CRLF or CR. It is empty if the input ends without one.
    pub ending: &'a [u8],
    /// The key, unquoted. It is empty unless the row is data.
    pub key: &'a [u8],
    /// What the row is.
    pub kind: RowKind,
    /// How many fields it has fewer than the table's first row.
    pub lacking: usize,
    /// The line on which the row starts, from 1.
    pub line: u64,
}

/// The keys of a batch, one after another, and where each is.
#[derive(Default)]
struct Keys(Vec<u8>, Vec<Range<usize>>);

impl Sink for Keys {
    type Error = Error;

    fn value_piece(&mut self, _: &[u8]) -> Result<(), Error> {
        Ok(())
    }

    fn entry(&mut self, key: &[u8], _: Option<&[u8]>, _: u64) -> Result<(), Error> {
        self.1.push(self.0.len()..self.0.len() + key.len());
        self.0.extend_from_slice(key);
        Ok(())
    }
}

impl QueryRows {
    /// Reads the start of a table in TSV, CSV or the fields format. The default is TSV.
    ///
    /// It waits for the first row. It waits for a sample of 128 KiB only if something
    /// has to be guessed: the delimiter or header of CSV, or the length of a title.
    pub fn new(source: Source, options: &Options) -> Result<Self, Error> {
        let format = options.format.unwrap_or(Format::Tsv);
        let options = Options { is_queries: true, keys_only: true, ..options.clone() };
        let ((name, stream), mut notes) = (source.into_parts(), NoteCollector::default());
        let open = || {
            options.check(format)?;
            let mut text = parse::open_text(stream, format, &options, &mut notes.ready)?;
            text.allow_invalid_utf8();
            Ok((TableReader::open(&mut text, format, &options, &mut notes)?, text))
        };
        let (table, text) = open().map_err(|error: ReadError| error.in_input(&name, format))?;
        let sample =
            table.start().filter(|it| it.is_provisional && it.title_end == 0).map(|_| Vec::new());
        let (delivered_notes, keys) = Default::default();
        Ok(Self { name, format, options, text, table, notes, delivered_notes, sample, keys })
    }

    pub(crate) fn dialect(&self) -> Dialect {
        self.table.dialect()
    }

    /// The next batch, or `None` at the end of the input. It waits only while no row is complete.
    pub fn next_batch(&mut self) -> Result<Option<QueryBatch<'_>>, Error> {
        let places = self.read_rows().map_err(|error| error.in_input(&self.name, self.format))?;
        let mut notes = self.notes.notes(&self.text, self.format, &self.options);
        notes.retain(|note| !self.delivered_notes.iter().any(|earlier| earlier.is_like(note)));
        self.delivered_notes.extend_from_slice(&notes);

        let mut block = self.text.consumed(places.iter().map(|place| place.0).sum());
        let mut keys = self.keys.1.iter().map(|place| &self.keys.0[place.clone()]);
        let rows = places.into_iter().map(|(len, kind, lacking, line)| {
            let (text, ending) = split_ending(block.split_off(..len).unwrap_or_default());
            let key = if kind == RowKind::Data { keys.next().unwrap_or_default() } else { &[] };
            QueryRow { text, ending, key, kind, lacking, line }
        });
        let rows: Vec<_> = rows.collect();
        Ok((!rows.is_empty() || !notes.is_empty()).then_some(QueryBatch { rows, notes }))
    }

    /// Consumes the complete rows in the window. Of each it gives the length, the kind, the
    /// fields that it lacks and the line.
    fn read_rows(&mut self) -> ReadResult<Vec<(usize, RowKind, usize, u64)>> {
        self.keys = Keys::default();
        let (mut rows, mut entries) =
            (Vec::new(), EntryWriter::new(&mut self.keys, &self.options, None));
        std::mem::swap(&mut entries.notes, &mut self.notes);
        loop {
            let line = self.text.line;
            match self.text.without_waiting(|text| self.table.read_row(text, &mut entries)) {
                Ok((Some((kind, lacking)), len)) => rows.push((len, kind, lacking, line)),
                Ok((None, _)) => break,
                // The rows before an error are answered first. The next call meets it again.
                Err(_) if !rows.is_empty() => break,
                Err(error) if !error.would_wait() => return Err(error),
                Err(_) if self.text.window().len() > MAX_ROW_LEN => {
                    return Err(Limit::QueryRow.at(line));
                }
                Err(_) => _ = self.text.fill()?,
            }
        }
        self.notes = entries.notes;
        self.revise_guesses(rows.iter().map(|row| row.0).sum())?;
        Ok(rows)
    }

    /// The first row was enough to read the table by, but notes about it need the rows below.
    /// So they are worked out again as those arrive, `len` bytes of them this time.
    fn revise_guesses(&mut self, len: usize) -> ReadResult {
        let Some((sample, first)) = self.sample.as_mut().zip(self.table.start()) else {
            return Ok(());
        };
        let before = sample.len();
        sample.extend(self.text.consumed(len).iter().take(SAMPLE_LEN - before));
        let is_complete = sample.len() < SAMPLE_LEN;
        // Rows that come one by one would otherwise take quadratic time.
        if len == 0 || sample.len().leading_zeros() < before.leading_zeros() {
            let excerpt = Excerpt { bytes: sample, is_complete, ..first.place };
            let start = TableStart::guess(excerpt, &self.options);
            if (start.title_end, start.has_header) != (first.title_end, first.has_header) {
                let problem =
                    message!("the first row seems to be a title; give ", SKIP, ", even if it is 0");
                return Err(ReadError::options(problem));
            }
            (self.notes.guesses, self.notes.as_csv) = (start.notes, start.as_csv);
        }
        self.sample.take_if(|_| !is_complete);
        Ok(())
    }
}
