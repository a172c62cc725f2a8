//! Noticing the backslash escapes of PostgreSQL's and MySQL's text exports.

use crate::error::message::message;
use crate::input::Note;
use crate::input::notes::occurrences::Occurrences;

/// Counts the fields of a TSV file that seem to be escaped.
#[derive(Debug, Default)]
pub(crate) struct EscapeFinder {
    /// Fields that are `\N`, which stands for NULL.
    nulls: Occurrences,
    /// Those, and fields with an escape such as `\\` or `\t`.
    all: Occurrences,
    /// A backslash was seen that no export writes, as in a Windows path.
    has_literal_backslash: bool,
}

impl EscapeFinder {
    /// Looks at one or more fields with `delimiter` between them.
    #[inline]
    pub(crate) fn check(&mut self, fields: &[u8], delimiter: u8, line: u64) {
        if fields.contains(&b'\\') {
            fields.split(|&byte| byte == delimiter).for_each(|field| self.check_field(field, line));
        }
    }

    fn check_field(&mut self, field: &[u8], line: u64) {
        if field == br"\N" {
            self.nulls.add_example(field, line);
            return self.all.add_example(field, line);
        }
        let (mut rest, mut is_escaped) = (field, false);
        while let Some(at) = memchr::memchr(b'\\', rest) {
            let follows_drive = matches!(rest[..at], [_, b':']);
            match rest[at + 1..] {
                [b'\\', ..] => is_escaped = true,
                [b't' | b'n' | b'r', _, ..] if !follows_drive => is_escaped = true,
                // Valid, but too weak a sign by itself.
                [b't' | b'n' | b'r' | b'b' | b'f' | b'v', ..] if !follows_drive => {}
                _ => return self.has_literal_backslash = true,
            }
            rest = &rest[at + 2..];
        }
        if is_escaped {
            self.all.add_example(field, line);
        }
    }

    pub(crate) fn into_note(self) -> Option<Note> {
        let seen = if self.has_literal_backslash { self.nulls } else { self.all };
        let finding =
            seen.describe(r"kept backslash escapes such as \N and \\ as written in {n} field{s}")?;
        let cure = "if this is a database export, export it as CSV instead \
                    (in PostgreSQL, COPY ... WITH (FORMAT csv, HEADER))";
        Some(Note::Escapes { message: message!(finding, "; {cure}") })
    }
}
