//! The notes of a read in progress, and the wording of those that count something.

use super::advice::Advice;
use super::occurrences::{BlankLines, Occurrences};
use crate::error::message::{Message, Setting};
use crate::input::guess::comments::CommentFinder;
use crate::input::guess::escapes::EscapeFinder;
use crate::input::options::setting;
use crate::input::options::setting::KEY;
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
    blank_lines: BlankLines,
}

impl NoteCollector {
    pub(crate) fn add_blank_line(&mut self, line: u64) {
        self.blank_lines.add(line, self.last_entry);
    }

    pub(crate) fn into_notes(mut self, format: Format, options: &Options) -> Vec<Note> {
        let wording = Wording { format, options };
        let mut notes = std::mem::take(&mut self.ready);
        // A line that an inline comment leaves blank is skipped on request.
        if options.ids_count_positions && options.inline_comments.is_empty() {
            let shifted = wording.shifted_ids(self.blank_lines.before(self.last_entry));
            if shifted.is_some() {
                self.only_space = Occurrences::default();
            }
            notes.extend(shifted);
        }
        notes.extend(wording.padded_keys(&self.padded_keys));
        notes.extend(wording.padded_values(&self.padded_values, &self.padded_keys));
        notes.extend(wording.empty_keys(&self.empty_keys));
        notes.extend(wording.only_space(&self.only_space, "line{s} of only white space"));
        notes.extend(wording.only_space(&self.blank_rows, "row{s} of only blank fields"));
        notes.extend(wording.uneven_rows(&self.uneven_rows));
        notes.extend(wording.tabs(&self.tabs, self.has_key_without_tab));
        notes.extend(self.comments.into_notes(format, options));
        notes.extend(self.as_csv.and_then(|as_csv| wording.quoted(&self.quoted_fields, as_csv)));
        notes.extend(self.escapes.into_note());
        notes.extend(wording.lone_crs(&self.lone_crs));
        notes
    }
}

/// Turns counts into notes. Each method gives `None` for a count of zero.
struct Wording<'a> {
    format: Format,
    options: &'a Options,
}

impl Wording<'_> {
    fn finding(&self, seen: &Occurrences, template: &str) -> Option<Advice<'_>> {
        Some(Advice::after(seen.describe(template)?, self.options))
    }

    /// Ends a note by suggesting the vocabulary format, if the input is a key list.
    fn or_vocab(&self, advice: Advice, effect: &str) -> Message {
        let is_key_list = self.format == Format::Lines;
        advice
            .when(is_key_list, |advice| advice.offer(setting::format(Format::Vocab), effect))
            .finish()
    }

    fn shifted_ids(&self, seen: &Occurrences) -> Option<Note> {
        let advice =
            self.finding(seen, "skipped {n} blank line{s}, so ids are no longer line numbers")?;
        Some(Note::ShiftedIds { message: self.or_vocab(advice, "gives every line an id") })
    }

    fn padded_keys(&self, seen: &Occurrences) -> Option<Note> {
        let advice = self.finding(seen, "kept {n} key{s} with surrounding space")?;
        let message = advice.offer_shifting(setting::trim(), "removes it").finish();
        Some(Note::PaddedKeys { count: seen.count, line: seen.line, message })
    }

    fn padded_values(&self, seen: &Occurrences, padded_keys: &Occurrences) -> Option<Note> {
        let advice = self.finding(seen, "kept {n} value{s} with surrounding space")?;
        // Trimming can merge keys only if it changes some.
        let advice = match padded_keys.count {
            0 => advice.offer(setting::trim(), "removes it"),
            _ => advice.offer_shifting(setting::trim(), "removes it"),
        };
        Some(Note::PaddedValues { count: seen.count, line: seen.line, message: advice.finish() })
    }

    fn empty_keys(&self, seen: &Occurrences) -> Option<Note> {
        let advice = self.finding(seen, "kept {n} row{s} with an empty key")?;
        let message = advice.offer_shifting(KEY, "chooses another column").finish();
        Some(Note::EmptyKeys { count: seen.count, line: seen.line, message })
    }

    fn only_space(&self, seen: &Occurrences, what: &str) -> Option<Note> {
        let advice = self.finding(seen, &["skipped {n} ", what].concat())?;
        let message = advice.offer_shifting(setting::trim(), "confirms it").finish();
        Some(Note::OnlySpace { count: seen.count, line: seen.line, message })
    }

    fn uneven_rows(&self, seen: &Occurrences) -> Option<Note> {
        let advice =
            self.finding(seen, "kept {n} ragged row{s}, with all but the key as the value")?;
        let message = advice.offer(setting::keys_only(), "leaves the values out").finish();
        Some(Note::UnevenRows { count: seen.count, line: seen.line, message })
    }

    fn tabs(&self, seen: &Occurrences, has_key_without_tab: bool) -> Option<Note> {
        let advice = self.finding(seen, "kept {n} key{s} with a tab")?;
        let tsv = setting::format(Format::Tsv);
        let advice = match has_key_without_tab {
            false => advice.offer(tsv, "reads what follows a tab as the value"),
            // As TSV with values, the lines without a tab would be an error.
            true => advice
                .when(!self.options.ids_count_positions, |advice| {
                    advice
                        .offer_together(vec![tsv, setting::keys_only()], "drops what follows a tab")
                })
                .offer_shifting(setting::format(Format::Fields), "splits at spaces and tabs"),
        };
        let message = advice.offer(setting::format(Format::Lines), "confirms whole lines").finish();
        Some(Note::Tabs { count: seen.count, line: seen.line, message })
    }

    fn quoted(&self, seen: &Occurrences, as_csv: Vec<Setting>) -> Option<Note> {
        let advice = self.finding(seen, "kept the quotes of {n} field{s}")?;
        let message = advice.offer_together(as_csv, "reads a spreadsheet's quoting").finish();
        Some(Note::QuotedFields { count: seen.count, line: seen.line, message })
    }

    fn lone_crs(&self, seen: &Occurrences) -> Option<Note> {
        let template =
            "split {n} line{s} at a lone carriage return (CR), although others end in LF";
        let advice = self.finding(seen, template)?;
        let message = self.or_vocab(advice, "splits only at LF, and gives each line an id");
        Some(Note::CarriageReturns { message })
    }
}
