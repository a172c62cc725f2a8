//! Key lists: one key per line.

use crate::MAX_KEY_LEN;
use crate::input::entry::EntryWriter;
use crate::input::error::{Limit, ReadResult};
use crate::input::guess::comments::{self, is_comment};
use crate::input::guess::line_shape::{self, SHAPE_SAMPLE_LEN};
use crate::input::text::TextReader;
use crate::input::text::space::Space;
use crate::input::{Format, Note, Options, Sink};

pub(crate) fn read<S: Sink>(
    text: &mut TextReader,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> ReadResult {
    text.skip_lines(options.skip)?;
    let suggestion = match options.format {
        None => line_shape::suggest(text.look_ahead(SHAPE_SAMPLE_LEN)?, options),
        Some(_) => None,
    };
    let mut filter = LineFilter::new(options);
    while let Some(len) = text.next_block()? {
        let block = &text.window()[..len];
        if filter.is_plain(block) {
            let last_entry = entries.notes.last_entry;
            text.take_lines(len, |key, line| match key {
                [] => {
                    entries.notes.add_blank_line(line);
                    Ok(())
                }
                _ => entries.send(key, None, line),
            })?;
            entries.notes.has_key_without_tab |= entries.notes.last_entry > last_entry;
            continue;
        }
        // The slower checks are ruled out by block. Whoever asks for lines means whole lines.
        let checks_tabs = options.format.is_none() && memchr::memchr(b'\t', block).is_some();
        let checks_inline = comments::may_have_inline(block, &options.comments);
        text.take_lines(len, |row, line| {
            let notes = &mut entries.notes;
            match filter.classify(row, line)? {
                Line::Key(key) => {
                    let has_tab = checks_tabs && key.contains(&b'\t');
                    notes.has_key_without_tab |= !has_tab;
                    notes.comments.check_start(row, line);
                    // Dropping an inline comment drops the space before it, so that needs no note.
                    if !(checks_inline && notes.comments.check_key(row, &options.comments, line)) {
                        notes.padded_keys.add_if(entries.space.surrounds(key), line);
                        notes.tabs.add_if(has_tab, line);
                    }
                    return entries.send(key, None, line);
                }
                Line::Blank => {
                    notes.only_space.add_if(!row.is_empty() && !options.trim, line);
                    notes.add_blank_line(line);
                }
                Line::Skipped => {}
            }
            Ok(())
        })?;
    }
    // A note that suggests another format takes the place of those that it explains.
    let notes = &mut entries.notes;
    if let Some(Note::OtherFormat { format, .. }) = suggestion {
        (notes.tabs, notes.padded_keys) = Default::default();
        if format == Format::Hosts {
            notes.comments = Default::default();
        }
    }
    notes.ready.extend(suggestion);
    Ok(())
}

/// What a line of a key list is.
pub(crate) enum Line<'a> {
    Key(&'a [u8]),
    /// Empty, or only white space.
    Blank,
    /// A comment or the header.
    Skipped,
}

/// Decides which lines are keys, and which part of them.
pub(crate) struct LineFilter {
    comments: Vec<Vec<u8>>,
    header_ahead: bool,
    pub(crate) space: Space,
    pub(crate) trim: bool,
}

impl LineFilter {
    pub(crate) fn new(options: &Options) -> Self {
        Self {
            comments: options.comments.clone(),
            header_ahead: options.header == Some(true),
            space: options.space(),
            trim: options.trim,
        }
    }

    /// Whether every line of `block` is empty or, as it stands, a key that deserves no
    /// note. One pass over the block saves a check of each line. It is enough to look for
    /// white space and `#`, because any other likely comment has a space in it.
    pub(crate) fn is_plain(&self, block: &[u8]) -> bool {
        let matters = |byte: u8| Space::may_start_with(byte) | (byte == b'#');
        // Stopping only between groups lets the compiler use vector instructions.
        let any_matters = |group: &[u8]| group.iter().fold(false, |any, &byte| any | matters(byte));
        self.comments.is_empty()
            && !self.header_ahead
            && block.len() <= MAX_KEY_LEN
            && !block.chunks(4096).any(any_matters)
    }

    #[inline]
    pub(crate) fn classify<'a>(&mut self, row: &'a [u8], line: u64) -> ReadResult<Line<'a>> {
        if row.len() > MAX_KEY_LEN {
            return Err(Limit::Key.at(line));
        }
        let trimmed = self.space.trim(row);
        Ok(if trimmed.is_empty() {
            Line::Blank
        } else if is_comment(row, &self.comments) || std::mem::take(&mut self.header_ahead) {
            Line::Skipped
        } else {
            Line::Key(if self.trim { trimmed } else { row })
        })
    }
}
