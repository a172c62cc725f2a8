//! A tokenizer's vocabulary as text: one token per line, with the line's number as its id.

use super::entry::{EntryWriter, SinkResult};
use super::{Note, Sink, error::ReadError, occurrences::Occurrences, text::TextReader};
use crate::error::message::message;

/// How much is read to decide whether every line ends in CRLF. The first token depends on
/// the answer, so all of it is held in memory. Few vocabularies are longer.
const LINE_ENDING_SAMPLE_LEN: usize = 4 << 20;

pub(super) fn read<S: Sink>(text: &mut TextReader, entries: &mut EntryWriter<S>) -> SinkResult<S> {
    let is_crlf = starts_as_crlf(text)?;
    let mut kept_crs = Occurrences::default();
    while let Some(len) = text.next_block()? {
        // Only the input's last line can lack an ending, and it comes as a block of its own.
        let has_endings = text.window()[len - 1] == b'\n';
        text.take_lines(len, |row, line| {
            let token = match is_crlf && has_endings {
                true => row.strip_suffix(b"\r").ok_or_else(|| mixed_endings().at(line))?,
                false => row,
            };
            kept_crs.add_if(token.ends_with(b"\r"), line);
            entries.check_key_len(token, line)?;
            entries.send_with_id(token, line - 1, line)
        })?;
    }
    // A few tokens may really end in CR. If most do, the file's line endings are mixed.
    if 2 * kept_crs.count >= text.line {
        let finding = kept_crs.describe("kept the carriage return (CR) at the end of {n} token{s}");
        let explain = |finding| message!(finding, "; CRLF ends a line only if every line ends so");
        entries
            .notes
            .ready
            .extend(finding.map(|finding| Note::CarriageReturns { message: explain(finding) }));
    }
    Ok(())
}

/// Whether every line in the sample ends in CRLF.
fn starts_as_crlf(text: &mut TextReader) -> Result<bool, ReadError> {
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
