//! Noticing syntax that was kept as data: comments, and the escapes of database exports.

use memchr::memmem;

use crate::error::message::message;
use crate::input::notes::wording::{Advice, Occurrences};
use crate::input::options::setting::{self, INLINE_COMMENT};
use crate::input::text::space::is_gap;
use crate::input::{Format, Note, Options};

/// What comments start with in block lists, configuration files and Adblock lists.
const USUAL_PREFIXES: [&str; 4] = ["#", "//", "!", ";"];

/// Whether `line` starts with one of `prefixes`.
#[inline]
pub(crate) fn is_comment(line: &[u8], prefixes: &[Vec<u8>]) -> bool {
    prefixes.iter().any(|prefix| line.starts_with(prefix))
}

/// The usual comment prefix that `text` starts with.
#[inline]
pub(crate) fn usual_prefix(text: &[u8]) -> Option<&'static str> {
    USUAL_PREFIXES.into_iter().find(|prefix| text.starts_with(prefix.as_bytes()))
}

/// Whether any line of `block` may have an inline comment. It saves a search of each line.
pub(crate) fn may_have_inline(block: &[u8], given: &[Vec<u8>]) -> bool {
    let marks = [&b"#"[..], b"// ", b"; "].into_iter().chain(given.iter().map(Vec::as_slice));
    marks.into_iter().any(|mark| memmem::find(block, mark).is_some())
}

/// Counts whole-line and inline comments, for each prefix.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct CommentFinder {
    whole_line: Vec<(String, Occurrences)>,
    /// Each prefix has the space or tab before it.
    inline: Vec<(String, Occurrences)>,
    /// Whether a key has `#` or `;` inside a word, where no comment must be taken to start.
    has_mark_in_word: bool,
}

impl CommentFinder {
    pub(crate) fn add_whole_line(&mut self, prefix: &str, line: u64) {
        count(&mut self.whole_line, prefix, line);
    }

    /// Counts `text` if it reads like a comment. `#ff0000`, `##ing` and `//host/path` do not.
    #[inline]
    pub(crate) fn check_start(&mut self, text: &[u8], line: u64) {
        if matches!(text, [b'#' | b'/' | b'!' | b';', ..])
            && let Some(prefix) = usual_prefix(text)
            && (text == b"#" || text.contains(&b' ') || text.starts_with(b"#\t"))
        {
            self.add_whole_line(prefix, line);
        }
    }

    /// Counts `text` if it has one of the `given` comment prefixes after white space.
    pub(crate) fn check_given(&mut self, text: &[u8], given: &[Vec<u8>], line: u64) -> bool {
        let with_space = |prefix: &Vec<u8>| {
            let at = memmem::find_iter(text, prefix).find(|&at| at > 0 && is_gap(text[at - 1]))?;
            Some(&text[at - 1..at + prefix.len()])
        };
        given.iter().find_map(with_space).inspect(|prefix| self.add_inline(prefix, line)).is_some()
    }

    pub(crate) fn check_inside(&mut self, key: &[u8]) {
        let mut marks = memchr::memchr2_iter(b'#', b';', key);
        self.has_mark_in_word |= marks.any(|at| at > 0 && !is_gap(key[at - 1]));
    }

    /// Counts a line of a key list if it is an indented comment, or one word and then a
    /// comment. Phrases may have the same characters anywhere, so they do not count.
    pub(crate) fn check_key(&mut self, text: &[u8], given: &[Vec<u8>], line: u64) -> bool {
        self.check_inside(text);
        if self.check_given(text, given, line) {
            return true;
        }
        let Some(word_len) = memchr::memchr2(b' ', b'\t', text) else {
            return false;
        };
        let (word, rest) = (&text[..word_len], text[word_len..].trim_ascii_start());
        let is_name_or_address = word.is_empty() || word.iter().any(|byte| b"./:".contains(byte));
        let prefix = match rest {
            _ if usual_prefix(word).is_some() => return false,
            [b'#'] | [b'#', b' ', ..] => "#",
            [b'#', letter, ..] if is_name_or_address && letter.is_ascii_alphabetic() => "#",
            [b'/', b'/', b' ', ..] if is_name_or_address => "//",
            [b';', b' ', ..] if is_name_or_address => ";",
            _ => return false,
        };
        self.add_inline(&text[text.len() - rest.len() - 1..][..=prefix.len()], line);
        true
    }

    pub(crate) fn add_inline(&mut self, prefix: &[u8], line: u64) {
        count(&mut self.inline, &String::from_utf8_lossy(prefix), line);
    }

    pub(crate) fn notes(&self, format: Format, options: &Options) -> Vec<Note> {
        let may_be_tokens = options.ids_count_positions && format == Format::Lines;
        let whole_line = self.whole_line.iter().filter_map(|(prefix, seen)| {
            let template = format!("kept {{n}} key{{s}} starting with '{prefix}'");
            let comment = setting::comment(prefix, !options.comments.is_empty());
            let vocab = setting::format(Format::Vocab);
            let message = Advice::after(seen.describe(&template)?, options)
                .offer_shifting(comment, "skips comments")
                .offer_if(may_be_tokens, vocab, "confirms that every line is a token")
                .finish();
            Some(Note::Comments { count: seen.count, line: seen.line, message })
        });
        let inline = self.inline.iter().filter_map(|(prefix, seen)| {
            // The space is left out of the advice only if that cuts no key short. URLs have `//`.
            let is_mark = matches!(&prefix[1..], "#" | ";") && !self.has_mark_in_word;
            Advice::about(seen, "kept what looks like a comment inside {n} line{s}", options)
                .offer_shifting(INLINE_COMMENT.text(&prefix[is_mark.into()..]), "drops it")
                .note(|_, _, message| Note::InlineComments { message })
        });
        whole_line.chain(inline).collect()
    }
}

fn count(counts: &mut Vec<(String, Occurrences)>, prefix: &str, line: u64) {
    let index = counts.iter().position(|(known, _)| known == prefix).unwrap_or_else(|| {
        counts.push((prefix.into(), Occurrences::default()));
        counts.len() - 1
    });
    counts[index].1.add_if(true, line);
}

/// Counts the TSV fields that seem to have the backslash escapes of PostgreSQL and MySQL.
#[derive(Debug, Default, PartialEq)]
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

    pub(crate) fn note(&self) -> Option<Note> {
        let seen = if self.has_literal_backslash { &self.nulls } else { &self.all };
        let finding =
            seen.describe(r"kept backslash escapes such as \N and \\ as written in {n} field{s}")?;
        let cure = "if this is a database export, export it as CSV instead \
                    (in PostgreSQL, COPY ... WITH (FORMAT csv, HEADER))";
        Some(Note::Escapes { message: message!(finding, "; {cure}") })
    }
}
