//! Keys to look up, in batches that never wait for more input than they need.

use std::fmt;

use super::{
    Error, Format, Options, Source,
    error::ReadError,
    lines::{LineFilter, next_block},
    null,
    report::NoteCollector,
    split::Terminator,
    text::TextReader,
};
use crate::error::message::message;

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
    rules: LineFilter,
}

impl Queries {
    /// Reads keys in [`Format::Lines`], whatever the source's name, or in
    /// [`Format::Null`] if the options say so.
    pub fn new(source: Source, options: &Options) -> Result<Self, Error> {
        let format = options.format.unwrap_or(Format::Lines);
        let (name, stream) = source.into_parts();
        let open = || -> Result<TextReader, ReadError> {
            let ending = match format {
                Format::Lines => Terminator::Newline,
                Format::Null => Terminator::Nul,
                _ => {
                    return Err(ReadError::options(message!(
                        "queries must be lines or NUL-separated"
                    )));
                }
            };
            options.check(format)?;
            let mut text = TextReader::new(stream, options.encoding_for(format))?;
            text.set_terminator(ending);
            text.skip_lines(options.skip)?;
            Ok(text)
        };
        let text = open().map_err(|error| error.in_input(&name, format))?;
        Ok(Self { name, format, text, rules: LineFilter::new(options) })
    }

    /// The keys that have arrived, in order, or `None` at the end of the input.
    ///
    /// It waits only while no line is complete, so answering each batch before
    /// asking for the next holds no answer back. A batch of blank lines is empty.
    pub fn next_batch(&mut self) -> Result<Option<Vec<&[u8]>>, Error> {
        batch(&mut self.text, self.format, &mut self.rules)
            .map_err(|error| error.in_input(&self.name, self.format))
    }
}

fn batch<'a>(
    text: &'a mut TextReader,
    format: Format,
    rules: &mut LineFilter,
) -> Result<Option<Vec<&'a [u8]>>, ReadError> {
    let Some(len) = next_block(text)? else {
        return Ok(None);
    };
    let idle = rules.are_idle_in(&text.window()[..len]);
    let mut keys = Vec::with_capacity(len / 8);
    let unheard = &mut NoteCollector::default();
    text.take_lines(len, |row, line| {
        keys.extend(match format {
            Format::Null => Some(null::key(row, line)?),
            _ if idle => (!row.is_empty()).then_some(row),
            _ => rules.key(row, line, unheard)?,
        });
        Ok::<_, ReadError>(())
    })?;
    Ok(Some(keys))
}

impl fmt::Debug for Queries {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Queries")
            .field("name", &self.name)
            .field("format", &self.format)
            .finish_non_exhaustive()
    }
}
