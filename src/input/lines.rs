//! Key lists: one key a line.

use super::{
    Format, Note, Options, Sink,
    entry::{EntryWriter, SinkResult},
    error::{Limit, ReadError},
    report::{NoteCollector, looks_like_comment},
    space::Space,
    text::{NextBlock, TextReader},
};
use crate::MAX_KEY_LEN;

pub(super) fn read<S: Sink>(
    text: &mut TextReader,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> SinkResult<S> {
    text.skip_lines(options.skip)?;
    if options.format.is_none() {
        let other = other_format(text.look_ahead(32)?);
        entries.notes.guesses.extend(other.map(|format| Note::OtherFormat { format }));
    }
    let mut rules = LineFilter::new(options);
    while let Some(len) = next_block(text)? {
        let block = &text.window()[..len];
        if rules.are_idle_in(block) {
            text.take_lines(len, |key, line| match key {
                [] => Ok(()),
                _ => entries.send(key, None, line),
            })?;
            continue;
        }
        let has_tabs = memchr::memchr(b'\t', block).is_some();
        text.take_lines(len, |row, line| {
            let Some(key) = rules.key(row, line, &mut entries.notes)? else {
                return Ok(());
            };
            entries.notes.tabs.add_if(has_tabs && key.contains(&b'\t'), line);
            entries.send(key, None, line)
        })?;
    }
    Ok(())
}

/// The length of the next block of whole keys, or `None` at the end.
pub(super) fn next_block(text: &mut TextReader) -> Result<Option<usize>, ReadError> {
    match text.whole_lines(MAX_KEY_LEN)? {
        NextBlock::Lines(len) => Ok(Some(len)),
        NextBlock::LongLine => Err(Limit::Key.at(text.line)),
        NextBlock::End => Ok(None),
    }
}

/// Which lines are keys, and which part of them.
pub(super) struct LineFilter {
    comment: Option<Vec<u8>>,
    header_ahead: bool,
    space: Space,
    trim: bool,
}

impl LineFilter {
    pub(super) fn new(options: &Options) -> Self {
        Self {
            comment: options.comment.clone(),
            header_ahead: options.header == Some(true),
            space: options.space(),
            trim: options.trim,
        }
    }

    /// Whether every line of `block` is empty or, as it stands, a key that
    /// deserves no note. One pass over the block saves a check of each line.
    pub(super) fn are_idle_in(&self, block: &[u8]) -> bool {
        let matters = |byte: u8| Space::may_start_with(byte) | (byte == b'#');
        // Stopping only between groups lets the compiler use vector instructions.
        let any_matters = |group: &[u8]| group.iter().fold(false, |any, &byte| any | matters(byte));
        self.comment.is_none()
            && !self.header_ahead
            && block.len() <= MAX_KEY_LEN
            && !block.chunks(4096).any(any_matters)
    }

    #[inline]
    pub(super) fn key<'a>(
        &mut self,
        row: &'a [u8],
        line: u64,
        notes: &mut NoteCollector,
    ) -> Result<Option<&'a [u8]>, ReadError> {
        if row.len() > MAX_KEY_LEN {
            return Err(Limit::Key.at(line));
        }
        let trimmed = self.space.trim(row);
        if trimmed.is_empty() {
            notes.only_space.add_if(!row.is_empty() && !self.trim, line);
            return Ok(None);
        }
        let key = if self.trim { trimmed } else { row };
        let is_comment = self.comment.as_ref().is_some_and(|prefix| row.starts_with(prefix));
        if is_comment || std::mem::take(&mut self.header_ahead) {
            return Ok(None);
        }
        notes.padded_keys.add_if(trimmed.len() < key.len(), line);
        notes.comments.add_if(looks_like_comment(key), line);
        Ok(Some(key))
    }
}

/// The format that text without a telling extension seems to have.
fn other_format(start: &[u8]) -> Option<Format> {
    let after_number = |text: &'_ [u8], separator: u8| {
        let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        (digits > 0 && text.get(digits) == Some(&separator)).then_some(digits + 1)
    };
    match start {
        [b'+', lengths @ ..] => {
            let value_len = &lengths[after_number(lengths, b',')?..];
            after_number(value_len, b':').map(|_| Format::Cdb)
        }
        [b's', b'e', b'p', b'=', _, b'\r' | b'\n', ..] => Some(Format::Csv),
        _ if start.starts_with(b"{\"key\":") => Some(Format::Jsonl),
        [b'{' | b'[', rest @ ..] => {
            matches!(rest.trim_ascii_start(), [b'"' | b'{', ..]).then_some(Format::Json)
        }
        _ => None,
    }
}
