//! The notes of a read in progress, and the wording of those that count something.

use super::wording::{Advice, Occurrences};
use crate::error::message::{Setting, message};
use crate::input::guess::comments::{CommentFinder, EscapeFinder};
use crate::input::options::setting::{self, INLINE_COMMENT, KEY};
use crate::input::text::TextReader;
use crate::input::{Format, Note, Options};

const LONE_CRS: &str =
    "split {n} line{s} at a lone carriage return (CR), although others end in LF";
const SHORT: &str = "the row ends before the key's column, so it and any like it count as absent";

/// What the parsers have noticed so far.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct NoteCollector {
    /// Notes that are complete.
    pub(crate) ready: Vec<Note>,
    /// Those about the start of a table.
    pub(crate) guesses: Vec<Note>,
    /// The line of the latest entry.
    pub(crate) last_entry: u64,
    pub(crate) padded_keys: Occurrences,
    pub(crate) padded_values: Occurrences,
    pub(crate) empty_keys: Occurrences,
    pub(crate) only_space: Occurrences,
    pub(crate) blank_rows: Occurrences,
    pub(crate) uneven_rows: Occurrences,
    pub(crate) tabs: Occurrences,
    pub(crate) has_key_without_tab: bool,
    pub(crate) quoted_fields: Occurrences,
    /// The options that read a TSV file with quoting, if they can.
    pub(crate) as_csv: Option<Vec<Setting>>,
    /// Rows of one column that have a no-break space.
    pub(crate) unsplit_rows: Occurrences,
    pub(crate) continuations: Occurrences,
    pub(crate) ragged_queries: Occurrences,
    first_short_row: Option<u64>,
    pub(crate) comments: CommentFinder,
    pub(crate) escapes: EscapeFinder,
    /// The blank lines that have an entry after them. Those at the end shift no id.
    shifting_blanks: Occurrences,
    /// The latest run of blank lines, which may turn out to be at the end.
    latest_blanks: Occurrences,
}

impl NoteCollector {
    pub(crate) fn add_short_row(&mut self, line: u64) {
        self.first_short_row.get_or_insert(line);
    }

    pub(crate) fn add_blank_line(&mut self, line: u64) {
        self.settle_blanks();
        self.latest_blanks.add_if(true, line);
    }

    /// Counts the latest blank lines as shifting ids, if an entry has followed them.
    fn settle_blanks(&mut self) {
        if self.latest_blanks.count > 0 && self.latest_blanks.line < self.last_entry {
            let run = std::mem::take(&mut self.latest_blanks);
            self.shifting_blanks.add_if(true, run.line);
            self.shifting_blanks.count += run.count - 1;
        }
    }

    /// All notes on the text so far, in the order in which the user sees them.
    pub(crate) fn notes(
        &mut self,
        text: &TextReader,
        format: Format,
        options: &Options,
    ) -> Vec<Note> {
        self.settle_blanks();
        let about = |seen: &Occurrences, template| Advice::about(seen, template, options);
        let (is_key_list, vocab) = (format == Format::Lines, || setting::format(Format::Vocab));
        let (trim, tsv) = (setting::trim, || setting::format(Format::Tsv));
        // A line that an inline comment leaves blank is skipped on request.
        let shifts = options.ids_count_positions && options.inline_comments.is_empty();
        let shifted = about(
            &self.shifting_blanks,
            "skipped {n} blank line{s}, so ids are no longer line numbers",
        )
        .offer_if(is_key_list, vocab(), "gives every line an id")
        .note(|_, _, message| Note::ShiftedIds { message })
        .filter(|_| shifts);
        // Trimming can merge keys only if it changes some.
        let can_trim = self.padded_keys.count == 0 || !options.ids_count_positions;
        let tabs = about(&self.tabs, "kept {n} key{s} with a tab");
        let tabs = match self.has_key_without_tab {
            false => tabs.offer(tsv(), "reads what follows a tab as the value"),
            // As TSV with values, the lines without a tab would be an error.
            true => tabs
                .offer_shifting_together(
                    vec![tsv(), setting::keys_only()],
                    "drops what follows a tab",
                )
                .offer_shifting(setting::format(Format::Fields), "splits at spaces and tabs"),
        };
        let first = [
            shifted.clone(),
            about(&self.padded_keys, "kept {n} key{s} with surrounding space")
                .offer_shifting(trim(), "removes it")
                .note(|count, line, message| Note::PaddedKeys { count, line, message }),
            about(&self.padded_values, "kept {n} value{s} with surrounding space")
                .offer_if(can_trim, trim(), "removes it")
                .note(|count, line, message| Note::PaddedValues { count, line, message }),
            about(&self.empty_keys, "kept {n} row{s} with an empty key")
                .offer_shifting(KEY, "chooses another column")
                .note(|count, line, message| Note::EmptyKeys { count, line, message }),
            about(&self.only_space, "skipped {n} line{s} of only white space")
                .offer_shifting(trim(), "confirms it")
                .note(|count, line, message| Note::OnlySpace { count, line, message })
                .filter(|_| shifted.is_none()),
            about(&self.blank_rows, "skipped {n} row{s} of only blank fields")
                .offer_shifting(trim(), "confirms it")
                .note(|count, line, message| Note::OnlySpace { count, line, message }),
            about(&self.uneven_rows, "kept {n} ragged row{s}, with all but the key as the value")
                .offer(setting::keys_only(), "leaves the values out")
                .note(|count, line, message| Note::UnevenRows { count, line, message }),
            tabs.offer(setting::format(Format::Lines), "confirms whole lines")
                .note(|count, line, message| Note::Tabs { count, line, message }),
        ];
        let last = [
            self.as_csv.clone().and_then(|as_csv| {
                about(&self.quoted_fields, "kept the quotes of {n} field{s}")
                    .offer_together(as_csv, "reads a spreadsheet's quoting")
                    .note(|count, line, message| Note::QuotedFields { count, line, message })
            }),
            self.escapes.note(),
            about(&text.lone_crs(), LONE_CRS)
                .offer_if(is_key_list, vocab(), "splits only at LF, and gives each line an id")
                .note(|_, _, message| Note::CarriageReturns { message }),
            about(
                &self.unsplit_rows,
                "kept {n} whole line{s} as the key: a no-break space is no gap",
            )
            .note(|_, _, message| Note::OneColumn { delimiter: b' ', message }),
            about(&self.continuations, "read {n} indented line{s} as rows, not as continuations")
                .offer(trim(), "confirms it")
                .other(),
            about(&text.cut_urls(), "an inline comment cut {n} URL{s} short")
                .offer(INLINE_COMMENT, "with a space before its prefix would spare them")
                .other(),
            about(&self.ragged_queries, "found {n} ragged row{s}, whose key may be misplaced")
                .other(),
            self.first_short_row
                .map(|line| Note::Other { kind: SHORT, message: message!("line {line}: {SHORT}") }),
        ];
        let found = first.into_iter().flatten().chain(self.comments.notes(format, options));
        self.ready
            .iter()
            .chain(&self.guesses)
            .cloned()
            .chain(found)
            .chain(last.into_iter().flatten())
            .collect()
    }
}
