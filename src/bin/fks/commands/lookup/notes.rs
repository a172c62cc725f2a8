//! Notes about queries and answers. A stream may be endless, so each is said only once.

use std::fmt::{self, Display};
use std::io::Write;

use fks::frontend::Quoted;

use crate::outcome::Outcome;
use crate::stdio;

#[derive(Default)]
pub(super) struct QueryNotes {
    pub(super) ambiguity: NoteOnce,
    pub(super) encoding: NoteOnce,
    pub(super) short_row: NoteOnce,
    pub(super) number: NoteOnce,
}

#[derive(Default)]
pub(super) struct NoteOnce {
    is_said: bool,
}

impl NoteOnce {
    pub(super) fn is_pending(&self) -> bool {
        !self.is_said
    }

    #[cold]
    pub(super) fn say(&mut self, out: &mut impl Write, note: impl Display) -> Outcome<()> {
        if !std::mem::replace(&mut self.is_said, true) {
            // Flushing keeps the order of the two streams where they share a screen.
            out.flush()?;
            stdio::say(format_args!("note: {note}"));
        }
        Ok(())
    }

    pub(super) fn say_not_a_number(
        &mut self,
        out: &mut impl Write,
        fault: NotANumber<'_>,
    ) -> Outcome<()> {
        self.say(out, format_args!("{fault}; it and any like it count as absent"))
    }

    /// Says that a query is not text, and is looked up all the same.
    pub(super) fn say_not_utf8(&mut self, out: &mut impl Write, line: u64) -> Outcome<()> {
        let note = format_args!(
            "standard input, line {line}: the query is not UTF-8 text, so it and any like it are \
             looked up as bytes; --encoding names another encoding"
        );
        self.say(out, note)
    }
}

/// A query to a file with integer keys that is other text.
pub(super) struct NotANumber<'a> {
    pub(super) query: &'a [u8],
    /// Its line of standard input, unless it is an argument.
    pub(super) line: Option<u64>,
}

impl Display for NotANumber<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(line) = self.line {
            write!(f, "standard input, line {line}: ")?;
        }
        write!(f, "{} is not a decimal integer, as the file's keys are", Quoted(self.query))
    }
}
