//! Removing inline comments from text before any parser sees it.

use crate::MAX_VALUE_LEN;
use crate::input::error::{Limit, ReadError};
use crate::input::{Format, Options};

/// The longest run of spaces and tabs that is held back in case a comment follows it.
const MAX_SPACES: usize = 512 << 10;

/// A streaming filter. It keeps every line break, so line numbers do not change.
pub(crate) struct InlineCommentFilter {
    prefixes: Vec<Vec<u8>>,
    /// The prefixes of whole-line comments, in which quotes mean nothing.
    line_prefixes: Vec<Vec<u8>>,
    /// How many more lines the parser will skip. Quotes mean nothing in those either.
    lines_to_skip: u64,
    format: Format,
    /// What may come before a quoted field of CSV.
    delimiters: Vec<u8>,
    trim: bool,
    state: CommentState,
    /// The latest byte that was not a space, or LF at the start of the input.
    previous: u8,
    /// Input that may turn out to be the start of a prefix.
    undecided: Vec<u8>,
    /// Spaces and tabs that are dropped if a comment follows.
    spaces: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum CommentState {
    Plain,
    /// Inside a quoted field or a JSON string.
    Quoted,
    /// After a backslash in a JSON string.
    Escaped,
    /// In a line that the parser will skip.
    Skipped,
    /// In a comment, of which so many bytes have been dropped.
    Comment(usize),
}

impl InlineCommentFilter {
    /// `None` if the options ask for no inline comments.
    pub(crate) fn new(format: Format, options: &Options) -> Option<Self> {
        (!options.inline_comments.is_empty()).then(|| Self {
            prefixes: options.inline_comments.clone(),
            line_prefixes: options.comments.clone(),
            lines_to_skip: options.skip.unwrap_or(0),
            format,
            delimiters: options.delimiter.map_or(b",;\t|".into(), |delimiter| vec![delimiter]),
            trim: options.trim,
            state: CommentState::Plain,
            previous: b'\n',
            undecided: Vec::new(),
            spaces: Vec::new(),
        })
    }

    /// Takes the next text, which is empty at the end of the input, and returns what
    /// is certain to be no comment. An error is on the last line that was returned.
    pub(crate) fn filter(&mut self, text: &[u8]) -> Result<Vec<u8>, ReadError> {
        let at_end = text.is_empty();
        let input = [&std::mem::take(&mut self.undecided), text].concat();
        let mut out = Vec::with_capacity(input.len());
        for (at, &byte) in input.iter().enumerate() {
            if self.state == CommentState::Plain && !self.look_for_prefix(&input[at..], at_end) {
                self.undecided = input[at..].to_vec();
                break;
            }
            self.take(byte, &mut out);
        }
        if at_end {
            out.append(&mut self.spaces);
        }
        match self.state {
            CommentState::Comment(len) if len > MAX_VALUE_LEN => Err(Limit::Ignored.error()),
            _ if self.spaces.len() > MAX_SPACES => Err(Limit::Space.error()),
            _ => Ok(out),
        }
    }

    /// Changes the state if a comment or a skipped line starts `rest`. False if more
    /// input is needed to tell.
    fn look_for_prefix(&mut self, rest: &[u8], at_end: bool) -> bool {
        let starts_line = matches!(self.previous, b'\n' | b'\r') && self.spaces.is_empty();
        let line_prefixes = if starts_line { &self.line_prefixes[..] } else { &[] };
        let is_cut = |prefix: &Vec<u8>| prefix.len() > rest.len() && prefix.starts_with(rest);
        let is_here = |prefix: &Vec<u8>| prefix[0] == rest[0] && rest.starts_with(prefix);
        if !at_end && self.prefixes.iter().chain(line_prefixes).any(is_cut) {
            return false;
        }
        if self.lines_to_skip > 0 || line_prefixes.iter().any(is_here) {
            self.state = CommentState::Skipped;
        } else if self.prefixes.iter().any(is_here) {
            self.spaces.clear();
            self.state = CommentState::Comment(0);
        }
        true
    }

    fn take(&mut self, byte: u8, out: &mut Vec<u8>) {
        let ends_line = matches!(byte, b'\n' | b'\r');
        let is_json = matches!(self.format, Format::Json | Format::Jsonl);
        self.state = match (self.state, byte) {
            (CommentState::Comment(len), _) if !ends_line => {
                return self.state = CommentState::Comment(len + 1);
            }
            (CommentState::Plain, b' ' | b'\t') => return self.spaces.push(byte),
            (CommentState::Plain, b'"') if is_json || self.opens_csv_field() => {
                CommentState::Quoted
            }
            (CommentState::Quoted, b'\\') if is_json => CommentState::Escaped,
            (CommentState::Quoted, b'"') => CommentState::Plain,
            (CommentState::Quoted | CommentState::Escaped, _) => CommentState::Quoted,
            (CommentState::Skipped, _) if !ends_line => CommentState::Skipped,
            _ => CommentState::Plain,
        };
        if ends_line && (self.previous, byte) != (b'\r', b'\n') {
            self.lines_to_skip = self.lines_to_skip.saturating_sub(1);
        }
        out.append(&mut self.spaces);
        out.push(byte);
        self.previous = byte;
    }

    /// Whether a quote here starts a quoted field, or is the second of a doubled pair.
    fn opens_csv_field(&self) -> bool {
        let starts_field = |byte: &u8| b"\r\n".contains(byte) || self.delimiters.contains(byte);
        self.format == Format::Csv
            && match self.spaces.last() {
                None => starts_field(&self.previous) || self.previous == b'"',
                Some(space) => starts_field(space) || (self.trim && starts_field(&self.previous)),
            }
    }
}
