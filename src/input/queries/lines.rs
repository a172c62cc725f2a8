//! Keys to look up, in batches that never wait for more input than they need.

use std::fmt;

use crate::MAX_KEY_LEN;
use crate::error::message::message;
use crate::input::error::{Limit, ReadError};
use crate::input::formats::lines::{Line, LineFilter};
use crate::input::text::TextReader;
use crate::input::{Error, Format, Options, Source};

/// A stream of keys, decoded by the same rules as a key list.
///
/// ```
/// use fks::input::{Options, Queries, Source};
///
/// let source = Source::new("standard input", "apple\r\n\r\npear\r\n".as_bytes())?;
/// let mut queries = Queries::new(source, &Options::default())?;
/// assert_eq!(queries.next_batch()?, Some(vec![&b"apple"[..], b"pear"]));
/// assert_eq!(queries.next_batch()?, None);
/// # Ok::<(), fks::input::Error>(())
/// ```
pub struct Queries {
    name: String,
    format: Format,
    text: TextReader,
    filter: LineFilter,
    /// The text should be UTF-8, and the decoder does not check that.
    checks_lines: bool,
}

/// A batch of queries with an element for every line, so that answers can line up with them.
#[derive(Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct QueryLines<'a> {
    /// Each line's key, in order. That of a blank line is its white space, unless that is trimmed.
    pub keys: Vec<&'a [u8]>,
    /// The indices in `keys` of the lines that hold no query, in ascending order.
    pub blank: Vec<usize>,
    /// The indices in `keys` of the lines that are not UTF-8 or have a NUL, in ascending order.
    pub invalid: Vec<usize>,
    /// The index of the first key that has space around it.
    pub padded: Option<usize>,
    /// The number of the batch's first line, from 1.
    pub first_line: u64,
}

impl Queries {
    /// Reads keys in [`Format::Lines`], whatever the source's name, or in
    /// [`Format::Null`] if the options say so.
    pub fn new(source: Source, options: &Options) -> Result<Self, Error> {
        Self::open(source, options, false)
    }

    pub(crate) fn open(source: Source, options: &Options, is_lenient: bool) -> Result<Self, Error> {
        let format = options.format.unwrap_or(Format::Lines);
        let (name, stream) = source.into_parts();
        let open = || {
            if !matches!(format, Format::Lines | Format::Null) {
                return Err(ReadError::options(message!("queries must be lines or NUL-separated")));
            }
            options.check(format)?;
            let mut text = TextReader::new(stream, format, options)?;
            let checks_lines = is_lenient && text.allow_invalid_utf8();
            text.skip_lines(options.skip)?;
            Ok((text, checks_lines))
        };
        let (text, checks_lines) = open().map_err(|error| error.in_input(&name, format))?;
        Ok(Self { name, format, text, filter: LineFilter::new(options), checks_lines })
    }

    /// The keys that have arrived, in order, or `None` at the end of the input.
    ///
    /// It waits only while no line is complete, so answering each batch before
    /// asking for the next holds no answer back. A batch of blank lines is empty.
    pub fn next_batch(&mut self) -> Result<Option<Vec<&[u8]>>, Error> {
        let Some(QueryLines { mut keys, blank, .. }) = self.next_lines()? else {
            return Ok(None);
        };
        if !blank.is_empty() {
            let mut indices = 0..;
            keys.retain(|_| {
                indices.next().is_some_and(|index| blank.binary_search(&index).is_err())
            });
        }
        Ok(Some(keys))
    }

    /// Like [`next_batch`](Self::next_batch), with every line present.
    pub(crate) fn next_lines<'a>(&'a mut self) -> Result<Option<QueryLines<'a>>, Error> {
        let Self { name, format, text, filter, checks_lines } = self;
        let in_input = |error: ReadError| error.in_input(name, *format);
        let Some(len) = text.next_block().map_err(in_input)? else {
            return Ok(None);
        };
        let block = &text.window()[..len];
        let is_plain = *format == Format::Lines && filter.is_plain(block);
        let has_invalid = *checks_lines && !is_text(block);
        let mut batch = QueryLines { first_line: text.line, ..QueryLines::default() };
        batch.keys.reserve_exact(len / 8);
        let add = |row: &'a [u8], line| {
            let key = match format {
                _ if is_plain => (!row.is_empty()).then_some(row),
                Format::Null if row.len() > MAX_KEY_LEN => return Err(Limit::Key.at(line)),
                Format::Null => Some(row),
                _ => match filter.classify(row, line)? {
                    Line::Key(key) if filter.space.surrounds(key) => {
                        batch.padded.get_or_insert(batch.keys.len());
                        Some(key)
                    }
                    Line::Key(key) => Some(key),
                    Line::Blank | Line::Skipped => None,
                },
            };
            if key.is_none() {
                batch.blank.push(batch.keys.len());
            }
            batch.keys.push(key.unwrap_or(if filter.trim { &[] } else { row }));
            Ok(())
        };
        text.take_lines(len, add).map_err(in_input)?;
        if has_invalid {
            let is_invalid = |&index: &usize| !is_text(batch.keys[index]);
            batch.invalid = (0..batch.keys.len()).filter(is_invalid).collect();
        }
        Ok(Some(batch))
    }
}

/// Whether a query is text. A NUL byte is valid UTF-8, but as a rule it means UTF-16 or a binary file.
#[must_use]
pub fn is_text(bytes: &[u8]) -> bool {
    simdutf8::basic::from_utf8(bytes).is_ok() && memchr::memchr(0, bytes).is_none()
}

impl fmt::Debug for Queries {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Queries")
            .field("name", &self.name)
            .field("format", &self.format)
            .finish_non_exhaustive()
    }
}
