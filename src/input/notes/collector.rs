//! The notes of a read in progress, and the wording of those that count something.

use super::wording::{Advice, Occurrences};
use crate::error::message::{Message, Setting};
use crate::input::guess::comments::{CommentFinder, EscapeFinder};
use crate::input::options::setting::{self, KEY};
use crate::input::{Format, Note, Options};

/// What the parsers have noticed so far.
#[derive(Debug, Default)]
pub(crate) struct NoteCollector {
    /// Notes that are complete. Most are guesses about the start of the input.
    pub(crate) ready: Vec<Note>,
    /// The line of the latest entry.
    pub(crate) last_entry: u64,
    pub(crate) padded_keys: Occurrences,
    pub(crate) padded_values: Occurrences,
    pub(crate) empty_keys: Occurrences,
    pub(crate) only_space: Occurrences,
    pub(crate) blank_rows: Occurrences,
    pub(crate) uneven_rows: Occurrences,
    pub(crate) lone_crs: Occurrences,
    pub(crate) tabs: Occurrences,
    pub(crate) has_key_without_tab: bool,
    pub(crate) quoted_fields: Occurrences,
    /// The options that read this TSV file with quoting. `None` if its quotes break
    /// the rules of CSV, which shows that they are ordinary characters.
    pub(crate) as_csv: Option<Vec<Setting>>,
    pub(crate) comments: CommentFinder,
    pub(crate) escapes: EscapeFinder,
    /// The blank lines that have an entry after them. Those at the end shift no id.
    shifting_blanks: Occurrences,
    /// The latest run of blank lines, which may turn out to be at the end.
    latest_blanks: Occurrences,
}

impl NoteCollector {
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

    /// All notes, in the order in which the user sees them.
    pub(crate) fn into_notes(mut self, format: Format, options: &Options) -> Vec<Note> {
        self.settle_blanks();
        let mut notes = self.ready;
        let (is_key_list, vocab) = (format == Format::Lines, || setting::format(Format::Vocab));
        let found = |seen: &Occurrences, template: &str| {
            Some((Advice::after(seen.describe(template)?, options), seen.count, seen.line))
        };

        // A line that an inline comment leaves blank is skipped on request.
        let template = "skipped {n} blank line{s}, so ids are no longer line numbers";
        if options.ids_count_positions
            && options.inline_comments.is_empty()
            && let Some((advice, ..)) = found(&self.shifting_blanks, template)
        {
            let message = advice.offer_if(is_key_list, vocab(), "gives every line an id").finish();
            notes.push(Note::ShiftedIds { message });
            self.only_space = Occurrences::default();
        }
        let template = "kept {n} key{s} with surrounding space";
        if let Some((advice, count, line)) = found(&self.padded_keys, template) {
            let message = advice.offer_shifting(setting::trim(), "removes it").finish();
            notes.push(Note::PaddedKeys { count, line, message });
        }
        let template = "kept {n} value{s} with surrounding space";
        if let Some((advice, count, line)) = found(&self.padded_values, template) {
            // Trimming can merge keys only if it changes some.
            let is_safe = self.padded_keys.count == 0 || !options.ids_count_positions;
            let message = advice.offer_if(is_safe, setting::trim(), "removes it").finish();
            notes.push(Note::PaddedValues { count, line, message });
        }
        let template = "kept {n} row{s} with an empty key";
        if let Some((advice, count, line)) = found(&self.empty_keys, template) {
            let message = advice.offer_shifting(KEY, "chooses another column").finish();
            notes.push(Note::EmptyKeys { count, line, message });
        }
        let lines = found(&self.only_space, "skipped {n} line{s} of only white space");
        let rows = found(&self.blank_rows, "skipped {n} row{s} of only blank fields");
        for (advice, count, line) in lines.into_iter().chain(rows) {
            let message = advice.offer_shifting(setting::trim(), "confirms it").finish();
            notes.push(Note::OnlySpace { count, line, message });
        }
        let template = "kept {n} ragged row{s}, with all but the key as the value";
        if let Some((advice, count, line)) = found(&self.uneven_rows, template) {
            let message = advice.offer(setting::keys_only(), "leaves the values out").finish();
            notes.push(Note::UnevenRows { count, line, message });
        }
        if let Some((advice, count, line)) = found(&self.tabs, "kept {n} key{s} with a tab") {
            let message = advise_on_tabs(advice, self.has_key_without_tab);
            notes.push(Note::Tabs { count, line, message });
        }
        notes.extend(self.comments.into_notes(format, options));
        let quoted = found(&self.quoted_fields, "kept the quotes of {n} field{s}");
        if let Some(((advice, count, line), as_csv)) = quoted.zip(self.as_csv) {
            let message = advice.offer_together(as_csv, "reads a spreadsheet's quoting").finish();
            notes.push(Note::QuotedFields { count, line, message });
        }
        notes.extend(self.escapes.into_note());
        let template =
            "split {n} line{s} at a lone carriage return (CR), although others end in LF";
        if let Some((advice, ..)) = found(&self.lone_crs, template) {
            let effect = "splits only at LF, and gives each line an id";
            let message = advice.offer_if(is_key_list, vocab(), effect).finish();
            notes.push(Note::CarriageReturns { message });
        }
        notes
    }
}

fn advise_on_tabs(advice: Advice, has_key_without_tab: bool) -> Message {
    let tsv = setting::format(Format::Tsv);
    let advice = match has_key_without_tab {
        false => advice.offer(tsv, "reads what follows a tab as the value"),
        // As TSV with values, the lines without a tab would be an error.
        true => advice
            .offer_shifting_together(vec![tsv, setting::keys_only()], "drops what follows a tab")
            .offer_shifting(setting::format(Format::Fields), "splits at spaces and tabs"),
    };
    advice.offer(setting::format(Format::Lines), "confirms whole lines").finish()
}
