//! Parsing rows on several threads.
//!
//! The text ahead is cut into blocks at line breaks, and helpers parse each as if it were a whole
//! input. That is a bet: a block may end inside a quoted field, or have an error or something to
//! note. Only the entries of a block that has none of these are used. Any other block is parsed
//! again by the caller, so entries, notes and errors are those of one thread.

use super::entry::EntryWriter;
use super::error::ReadResult;
use super::notes::collector::NoteCollector;
use super::text::TextReader;
use super::{Error, Options, Sink};

/// Short enough to stay in the cache with its entries.
const BLOCK_LEN: usize = 128 << 10;

/// Reads rows, each of which it can parse without those before it, once it has read the first.
pub(crate) trait RowParser: Clone + Sync {
    /// False at the end of the input.
    fn parse_row<S: Sink>(
        &mut self,
        text: &mut TextReader,
        entries: &mut EntryWriter<S>,
    ) -> ReadResult<bool>;
}

/// Reads all rows, with the helpers of `entries` if there are any.
pub(crate) fn read_rows<S: Sink>(
    parser: &mut impl RowParser,
    text: &mut TextReader,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> ReadResult {
    /// The first rows settle the schema, and are all that a small input has.
    const FIRST_ROWS: u64 = 1 << 10;
    let mut rows_alone = FIRST_ROWS;
    loop {
        for _ in 0..rows_alone {
            if !parser.parse_row(text, entries)? {
                return Ok(());
            }
        }
        let (mut has_won, has_schema) = (false, entries.notes.last_entry > 0);
        while has_schema && read_round(parser, text, options, entries)? {
            has_won = true;
        }
        // An input that loses every bet is soon left to one thread.
        rows_alone = if has_won { FIRST_ROWS } else { rows_alone.saturating_mul(2) };
    }
}

/// Reads a few blocks for each thread. False if it has stopped before their end.
fn read_round<S: Sink>(
    parser: &impl RowParser,
    text: &mut TextReader,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> ReadResult<bool> {
    let Some(helpers) = entries.helpers else { return Ok(false) };
    let mut line = text.line;
    let mut rest = text.good_text_ahead(helpers.bytes_at_once());
    let mut blocks = Vec::new();
    while let Some(end) = rest.get(BLOCK_LEN..).and_then(|far| memchr::memchr(b'\n', far)) {
        blocks.extend(rest.split_off(..=BLOCK_LEN + end));
    }
    let (mut done, mut outcome) = (0, Ok(()));
    let parse =
        |index: usize| parse_block(parser.clone(), blocks[index], options).unwrap_or_default();
    helpers.run_in_order(blocks.len(), &parse, &mut |parsed| {
        let Some((mut parsed, lines)) = parsed.split_last_chunk() else { return false };
        while let Some((head, rest)) = parsed.split_first_chunk::<12>()
            && outcome.is_ok()
        {
            let [offset, key_len, value_len] = bytemuck::cast::<_, [u32; 3]>(*head);
            let (key, rest) = rest.split_at(key_len as usize);
            let (value, rest) = rest.split_at(value_len.saturating_sub(1) as usize);
            outcome = entries.send(key, (value_len > 0).then_some(value), line + u64::from(offset));
            parsed = rest;
        }
        (done, line) = (done + 1, line + u64::from_ne_bytes(*lines));
        outcome.is_ok()
    });
    let (len, is_whole) =
        (blocks[..done].iter().map(|block| block.len()).sum(), done == blocks.len());
    text.consume(len);
    text.line = line;
    outcome.map(|()| is_whole && done > 0)
}

/// The entries of `block` and then its number of lines, unless it needs a closer look.
fn parse_block(mut parser: impl RowParser, block: &[u8], options: &Options) -> Option<Vec<u8>> {
    let text = &mut TextReader::of(block.to_vec(), 0);
    let mut parsed = Parsed(Some(Vec::with_capacity(2 * block.len())));
    let entries = &mut EntryWriter::new(&mut parsed, options, None);
    while parser.parse_row(text, entries).ok()? {}
    entries.notes.last_entry = 0;
    let is_plain = entries.notes == NoteCollector::default();
    let mut parsed = parsed.0.filter(|_| is_plain)?;
    parsed.extend(text.line.to_ne_bytes());
    Some(parsed)
}

/// Each entry's line, the length of its key, that of its value plus 1 or else 0, and their bytes.
/// It is `None` after a value that came in pieces.
struct Parsed(Option<Vec<u8>>);

impl Sink for Parsed {
    type Error = Error;

    fn value_piece(&mut self, _: &[u8]) -> Result<(), Error> {
        self.0 = None;
        Ok(())
    }

    #[inline]
    fn entry(&mut self, key: &[u8], value: Option<&[u8]>, line: u64) -> Result<(), Error> {
        if let Some(bytes) = &mut self.0 {
            let head = [line as usize, key.len(), value.map_or(0, |value| value.len() + 1)];
            bytes.extend_from_slice(bytemuck::bytes_of(&head.map(|number| number as u32)));
            bytes.extend_from_slice(key);
            bytes.extend_from_slice(value.unwrap_or_default());
        }
        Ok(())
    }
}
