//! Removing inline comments from text before any parser sees it.

use std::slice;

use crate::MAX_VALUE_LEN;
use crate::input::error::{Limit, ReadResult};
use crate::input::notes::wording::Occurrences;
use crate::input::{Format, Options};

/// The longest run of spaces and tabs that is held back in case a comment follows it.
const MAX_SPACES: usize = 512 << 10;

/// A streaming filter. It keeps every line break, so line numbers do not change.
pub(crate) struct InlineCommentFilter {
    options: Options,
    format: Format,
    line: u64,
    state: State,
    /// The latest byte that was not a space, or LF at the start of the input.
    previous: u8,
    /// Whether the word so far has had `:/`, as a URL does.
    in_url: bool,
    pub(crate) cut_urls: Occurrences,
    /// Input that may turn out to be the start of a prefix.
    undecided: Vec<u8>,
    /// Spaces and tabs that are dropped if a comment follows.
    spaces: Vec<u8>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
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
            options: options.clone(),
            format,
            line: 1,
            state: State::Plain,
            previous: b'\n',
            in_url: false,
            cut_urls: Occurrences::default(),
            undecided: Vec::new(),
            spaces: Vec::new(),
        })
    }

    /// Takes the next text, which is empty at the end of the input, and returns what
    /// is certain to be no comment. An error is on the last line that was returned.
    pub(crate) fn filter(&mut self, text: &[u8]) -> ReadResult<Vec<u8>> {
        let at_end = text.is_empty();
        let input = [&std::mem::take(&mut self.undecided), text].concat();
        let mut out = Vec::with_capacity(input.len());
        for (at, &byte) in input.iter().enumerate() {
            if self.state == State::Plain && !self.look_for_prefix(&input[at..], at_end) {
                self.undecided = input[at..].to_vec();
                break;
            }
            self.take(byte, &mut out);
        }
        if at_end {
            out.append(&mut self.spaces);
        }
        match self.state {
            State::Comment(len) if len > MAX_VALUE_LEN => Err(Limit::Ignored.error()),
            _ if self.spaces.len() > MAX_SPACES => Err(Limit::Space.error()),
            _ => Ok(out),
        }
    }

    /// Changes the state if a comment or a skipped line starts `rest`. False if more
    /// input is needed to tell.
    fn look_for_prefix(&mut self, rest: &[u8], at_end: bool) -> bool {
        let starts_line = matches!(self.previous, b'\n' | b'\r') && self.spaces.is_empty();
        let prefixes = &self.options.inline_comments;
        let line_prefixes = if starts_line { &self.options.comments[..] } else { &[] };
        let is_cut = |prefix: &Vec<u8>| prefix.len() > rest.len() && prefix.starts_with(rest);
        let is_here = |prefix: &Vec<u8>| prefix[0] == rest[0] && rest.starts_with(prefix);
        if !at_end && prefixes.iter().chain(line_prefixes).any(is_cut) {
            return false;
        }
        // Quotes mean nothing in the lines that the parser will skip.
        if self.line <= self.options.skip.unwrap_or(0) || line_prefixes.iter().any(is_here) {
            self.state = State::Skipped;
        } else if prefixes.iter().any(is_here) {
            let is_url = self.in_url || (self.previous == b':' && rest[0] == b'/');
            let is_in_word = self.spaces.is_empty() && !rest[0].is_ascii_whitespace();
            self.cut_urls.add_if(is_url && is_in_word, self.line);
            self.spaces.clear();
            self.state = State::Comment(0);
        }
        true
    }

    fn take(&mut self, byte: u8, out: &mut Vec<u8>) {
        let ends_line = matches!(byte, b'\n' | b'\r');
        let is_json = matches!(self.format, Format::Json | Format::Jsonl);
        self.state = match (self.state, byte) {
            (State::Comment(len), _) if !ends_line => {
                return self.state = State::Comment(len + 1);
            }
            (State::Plain, b' ' | b'\t') => return self.spaces.push(byte),
            (State::Plain, b'"') if is_json || self.opens_csv_field() => State::Quoted,
            (State::Quoted, b'\\') if is_json => State::Escaped,
            (State::Quoted, b'"') => State::Plain,
            (State::Quoted | State::Escaped, _) => State::Quoted,
            (State::Skipped, _) if !ends_line => State::Skipped,
            _ => State::Plain,
        };
        if ends_line && (self.previous, byte) != (b'\r', b'\n') {
            self.line += 1;
        }
        self.in_url = (self.in_url && !ends_line && self.spaces.is_empty())
            || (self.previous, byte) == (b':', b'/');
        out.append(&mut self.spaces);
        out.push(byte);
        self.previous = byte;
    }

    /// Whether a quote here starts a quoted field, or is the second of a doubled pair.
    fn opens_csv_field(&self) -> bool {
        let delimiters = self.options.delimiter.as_ref().map_or(&b",;\t|"[..], slice::from_ref);
        let starts_field = |byte: &u8| b"\r\n".contains(byte) || delimiters.contains(byte);
        let is_first = starts_field(&self.previous);
        self.format == Format::Csv
            && match self.spaces.last() {
                None => is_first || self.previous == b'"',
                Some(space) => starts_field(space) || (self.options.trim && is_first),
            }
    }
}
