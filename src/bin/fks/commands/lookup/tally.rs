//! Counting answers, for `--count` and the exit status.

use std::io::Write;

use super::arguments::Style;
use crate::outcome::{Outcome, Status};

#[derive(Default)]
pub(super) struct Tally {
    found: u64,
    absent: u64,
    /// Whether the input had a blank line, or a row that was guessed to be a header.
    pub(super) has_skipped_line: bool,
}

impl Tally {
    #[inline(always)]
    pub(super) fn add(&mut self, is_found: bool) {
        self.found += u64::from(is_found);
        self.absent += u64::from(!is_found);
    }

    /// Prints the count if that was asked for, and flushes.
    pub(super) fn finish(&self, style: &Style, out: &mut impl Write) -> Outcome {
        let selected = if style.invert { self.absent } else { self.found };
        if style.count && !style.quiet {
            writeln!(out, "{selected}")?;
        }
        out.flush()?;
        // `echo "$name" | fks lookup allowed.fks -q` must not succeed when the name is empty.
        let has_no_query = self.has_skipped_line && self.found == 0;
        let succeeded = if style.any { selected > 0 } else { self.absent == 0 && !has_no_query };
        Ok(if succeeded { Status::Success } else { Status::SomeAbsent })
    }
}
