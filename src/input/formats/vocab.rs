//! A tokenizer's vocabulary as text: one token per line, with the line's number as its id.

use crate::error::message::message;
use crate::input::entry::EntryWriter;
use crate::input::error::{ReadError, ReadResult};
use crate::input::guess::line_shape::{SHAPE_SAMPLE_LEN, suggest_for_vocab};
use crate::input::notes::wording::Occurrences;
use crate::input::text::TextReader;
use crate::input::{Note, Options, Sink};

/// How much is read to decide whether every line ends in CRLF. The first token depends on
/// the answer, so all of it is held in memory. Few vocabularies are longer.
const LINE_ENDING_SAMPLE_LEN: usize = 4 << 20;

pub(crate) fn read<S: Sink>(
    text: &mut TextReader,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> ReadResult {
    if entries.notes.ready.is_empty() {
        entries.notes.ready.extend(suggest_for_vocab(text.look_ahead(SHAPE_SAMPLE_LEN)?, options));
    }
    let is_crlf = starts_as_crlf(text)?;
    // Tokens that end in CR, and CRs inside tokens.
    let (mut kept_crs, mut inner_crs) = (Occurrences::default(), 0);
    while let Some(len) = text.next_block()? {
        // Only the input's last line can lack an ending, and it comes as a block of its own.
        let has_endings = text.window()[len - 1] == b'\n';
        text.take_lines(len, |row, line| {
            let token = match is_crlf && has_endings {
                true => row.strip_suffix(b"\r").ok_or_else(|| mixed_endings().at(line))?,
                false => row,
            };
            if let [start @ .., last] = token {
                kept_crs.add_if(*last == b'\r' && !start.is_empty(), line);
                inner_crs += memchr::memchr_iter(b'\r', start).count() as u64;
            }
            entries.check_key_len(token, line)?;
            entries.send_with_id(token, line - 1, line)
        })?;
    }
    // A few tokens may really have a CR. If many do, it was meant to end lines.
    let lines = text.line - 1;
    let note = if inner_crs >= lines.max(1) {
        Some(message!("kept {inner_crs} carriage returns (CR) inside tokens; only LF ends a line"))
    } else {
        let finding = kept_crs.describe("kept the carriage return (CR) at the end of {n} token{s}");
        let finding = finding.filter(|_| 10 * kept_crs.count >= lines);
        finding.map(|finding| message!(finding, "; CRLF ends a line only if every line ends so"))
    };
    entries.notes.ready.extend(note.map(|message| Note::CarriageReturns { message }));
    Ok(())
}

/// Whether every line in the sample ends in CRLF.
fn starts_as_crlf(text: &mut TextReader) -> ReadResult<bool> {
    let only_crlf =
        |sample: &[u8]| memchr::memchr_iter(b'\n', sample).all(|at| sample[..at].ends_with(b"\r"));
    // The short look spares an LF file the long one.
    Ok(only_crlf(text.look_ahead(4096)?) && only_crlf(text.look_ahead(LINE_ENDING_SAMPLE_LEN)?))
}

fn mixed_endings() -> ReadError {
    ReadError::syntax(message!(
        "this line ends in LF, but every line of the first 4 MiB ends in CRLF; \
         give all lines the same ending"
    ))
}
