//! Notes about queries and answers. A stream may be endless, so each is said only once.

use std::fmt::{self, Display};
use std::io::Write;

use fks::frontend::Quoted;

use crate::outcome::{Failure, Outcome};
use crate::stdio;

/// What a note is about.
#[derive(Clone, Copy)]
pub(super) enum Topic {
    Ambiguity,
    Encoding,
    Formula,
    Number,
    Padding,
    SkippedKey,
}

pub(super) struct QueryNotes {
    is_strict: bool,
    /// A bit for each topic that has had its note.
    said: u8,
}

impl QueryNotes {
    pub(super) fn new(is_strict: bool) -> Self {
        Self { is_strict, said: 0 }
    }

    pub(super) fn is_pending(&self, topic: Topic) -> bool {
        self.said & 1 << topic as u8 == 0
    }

    /// Says a note, or under `--strict` fails with it.
    #[cold]
    pub(super) fn say_once(
        &mut self,
        out: &mut impl Write,
        topic: Topic,
        note: impl Display,
    ) -> Outcome<()> {
        if !self.is_pending(topic) {
            return Ok(());
        }
        self.said |= 1 << topic as u8;
        // Flushing keeps the order of the two streams where they share a screen.
        out.flush()?;
        if self.is_strict {
            return Err(strict_failure(note));
        }
        stdio::say(format_args!("note: {note}"));
        Ok(())
    }

    pub(super) fn say_not_a_number(
        &mut self,
        out: &mut impl Write,
        fault: NotANumber<'_>,
    ) -> Outcome<()> {
        self.say_once(
            out,
            Topic::Number,
            format_args!("{fault}; it and any like it count as absent"),
        )
    }

    /// Says that a query is not text, and is looked up all the same.
    pub(super) fn say_not_utf8(&mut self, out: &mut impl Write, line: u64) -> Outcome<()> {
        let note = format_args!(
            "standard input, line {line}: the query is not UTF-8 text, so it and any like it are \
             looked up as bytes; --encoding names another encoding"
        );
        self.say_once(out, Topic::Encoding, note)
    }
}

pub(super) fn strict_failure(note: impl Display) -> Failure {
    Failure::new(format_args!("{note} (--strict makes this an error)"))
}

/// A query that should be an integer key or an id, and is other text.
pub(super) struct NotANumber<'a> {
    pub(super) query: &'a [u8],
    pub(super) is_id: bool,
    /// Its line of standard input, unless it is an argument.
    pub(super) line: Option<u64>,
}

impl Display for NotANumber<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "standard input, line {line}: ")?;
        }
        let fault = match self.is_id {
            true => "is not an id: --by-id takes whole numbers from 0",
            false => "is not a decimal integer, as the file's keys are",
        };
        write!(f, "{} {fault}", Quoted(self.query))
    }
}
