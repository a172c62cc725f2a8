//! Answering keys that come as arguments or as lines.

use std::io::{BufWriter, Write};

use fks::frontend::QueryLines;
use fks::frontend::Quoted;

use super::arguments::Style;
use super::json::JsonFields;
use super::notes::{NotANumber, QueryNotes, Topic};
use super::search::{Answer, Reply, Search, Shown};
use super::tally::Tally;
use crate::outcome::{Failure, Outcome};
use crate::stdio::{self, Escapes, StandardOutput};

pub(super) struct LinePrinter<'a> {
    out: BufWriter<StandardOutput>,
    style: &'a Style,
    shown: Shown,
    json: JsonFields,
    /// The byte that ends an answer.
    ending: u8,
    /// How many keys are arguments; 0 if they come from standard input.
    arguments: usize,
    tally: Tally,
    notes: QueryNotes,
}

impl<'a> LinePrinter<'a> {
    pub(super) fn new(style: &'a Style, search: Search<'_>, arguments: usize) -> Self {
        Self {
            out: stdio::output(Escapes::for_json_if(style.json)),
            style,
            shown: Shown::new(style, search.reader),
            json: JsonFields::of(search.reader, search.by_id),
            ending: if style.null { b'\0' } else { b'\n' },
            arguments,
            tally: Tally::default(),
            notes: QueryNotes::new(style.strict),
        }
    }

    /// Prints from now on what suits this file.
    pub(super) fn adapt(&mut self, reader: &fks::Reader, by_id: bool) {
        (self.shown, self.json) = (Shown::new(self.style, reader), JsonFields::of(reader, by_id));
    }

    /// Answers the lines that have arrived on standard input.
    pub(super) fn answer_batch(
        &mut self,
        search: Search<'_>,
        batch: &QueryLines<'_>,
    ) -> Outcome<()> {
        if let Some(&index) = batch.invalid.first() {
            self.notes.say_not_utf8(&mut self.out, batch.first_line + index as u64)?;
        }
        // Space is no part of a number, and is meant if the key has it too.
        if let Some(index) = batch.padded.filter(|_| search.integers.is_none() && !search.by_id)
            && !search.reader.may_contain(batch.keys[index])?
        {
            let line = batch.first_line + index as u64;
            let note = format_args!(
                "standard input, line {line}: the query has surrounding space; --trim removes it"
            );
            self.notes.say_once(&mut self.out, Topic::Padding, note)?;
        }
        let mut start = 0;
        // Each run of queries ends at a blank line, or with the batch.
        for &end in batch.blank.iter().chain([&batch.keys.len()]) {
            let first_line = Some(batch.first_line + start as u64);
            self.answer_run(search, &batch.keys[start..end], first_line)?;
            if let Some(blank) = batch.keys.get(end) {
                self.answer_blank(search, blank, batch.first_line + end as u64)?;
            }
            start = end + 1;
        }
        // The next read may wait for someone who waits for these answers.
        Ok(self.out.flush()?)
    }

    /// A blank line is no query, unless every line gets an answer and it is a key, as in a vocabulary.
    fn answer_blank(&mut self, search: Search<'_>, blank: &[u8], line: u64) -> Outcome<()> {
        let style = self.style;
        // A filter's chance hit must not let an empty name pass.
        let is_key = !search.reader.is_filter()
            && !search.is_not_a_number(blank)
            && search.reader.may_contain(blank)?;
        if is_key && style.answers_every_line() {
            return self.answer_all(search, &[blank]);
        }
        self.tally.has_skipped_line = true;
        if style.answers_every_line() && style.prints_answers() && !style.invert {
            self.print(&Reply::new(blank, Answer::Absent))?;
        } else if is_key {
            let note = format_args!(
                "standard input, line {line}: skipped a blank line that is a key; \
                 --json and --default look every line up"
            );
            self.notes.say_once(&mut self.out, Topic::SkippedKey, note)?;
        }
        Ok(())
    }

    /// Answers arguments, or consecutive lines from `first_line` on.
    pub(super) fn answer_run(
        &mut self,
        search: Search<'_>,
        queries: &[&[u8]],
        first_line: Option<u64>,
    ) -> Outcome<()> {
        let Some(index) = queries.iter().position(|query| search.is_not_a_number(query)) else {
            return self.answer_all(search, queries);
        };
        self.answer_all(search, &queries[..index])?;
        let fault = NotANumber {
            query: queries[index],
            is_id: search.by_id,
            line: first_line.map(|line| line + index as u64),
        };
        // A client that expects an answer for each line must not lose the process to one bad line.
        if !self.style.answers_every_line() {
            self.out.flush()?;
            return Err(Failure::new(fault));
        }
        self.notes.say_not_a_number(&mut self.out, fault)?;
        self.answer_all(search, &queries[index..])
    }

    fn answer_all(&mut self, search: Search<'_>, queries: &[&[u8]]) -> Outcome<()> {
        let style = self.style;
        // Filtering a list by a key list is the commonest job in bulk, and needs few decisions.
        let echoes = self.arguments == 0
            && !search.by_id
            && !style.answers_every_line()
            && (style.invert || self.shown == Shown::Key);
        if queries.is_empty() {
            Ok(())
        } else if !style.prints_answers() || echoes {
            // The answer for which a query is printed, if there is one.
            let printed = style.prints_answers().then_some(!style.invert);
            Search { reads_entries: false, ..search }.for_each(
                queries,
                #[inline(always)]
                |reply| {
                    let is_found = reply.answer.is_found();
                    self.tally.add(is_found);
                    if printed == Some(is_found) { self.write_line(reply.query) } else { Ok(()) }
                },
            )
        } else {
            search.for_each(queries, |reply| {
                self.tally.add(reply.answer.is_found());
                self.print(reply)
            })
        }
    }

    pub(super) fn finish(mut self) -> Outcome {
        self.tally.finish(self.style, &mut self.out)
    }

    fn print(&mut self, reply: &Reply<'_>) -> Outcome<()> {
        let (style, is_found) = (self.style, reply.answer.is_found());
        // A key list has no second column, unless the default of absent keys makes one.
        let has_second_column = self.shown != Shown::Key || style.default.is_some();
        if style.invert && is_found {
            Ok(())
        } else if style.json {
            self.json.write(&mut self.out, reply)
        } else if is_found {
            self.shown.for_each(reply, |text| self.write_answer(reply, text, has_second_column))
        } else if let Some(default) = style.default_text() {
            self.write_answer(reply, default, true)
        } else if style.invert {
            self.write_answer(reply, reply.query, false)
        } else if self.arguments > 0 {
            // Flushing keeps the order of the two streams where they share a screen.
            self.out.flush()?;
            stdio::say(format_args!("not found: {:#}", Quoted(reply.query)));
            Ok(())
        } else {
            Ok(())
        }
    }

    /// Writes one answer, after its key if that was asked for and the answer is not the key.
    #[inline(always)]
    fn write_answer(
        &mut self,
        reply: &Reply<'_>,
        text: &[u8],
        may_follow_key: bool,
    ) -> Outcome<()> {
        let key = (self.style.with_key && may_follow_key).then(|| reply.key()).transpose()?;
        if let Some(key) = &key {
            self.out.write_all(key)?;
            self.out.write_all(b"\t")?;
        }
        self.write_line(text)?;

        // One answer alone cannot be misread, whatever it holds.
        let is_alone = self.arguments == 1 && key.is_none() && self.shown != Shown::AllValues;
        let ending = self.ending;
        if self.notes.is_pending(Topic::Ambiguity)
            && !is_alone
            && (text.contains(&ending)
                || key.is_some_and(|key| key.iter().any(|&byte| byte == b'\t' || byte == ending)))
        {
            self.note_ambiguity(reply)?;
        }
        Ok(())
    }

    #[cold]
    fn note_ambiguity(&mut self, reply: &Reply<'_>) -> Outcome<()> {
        let query = Quoted(reply.query);
        let (separators, advice) = if self.style.null {
            ("a NUL, or a tab in its key", "--json keeps answers apart")
        } else {
            (
                "a line break, or a tab in its key",
                "--json keeps answers apart, and -z ends them with NUL",
            )
        };
        let note = format_args!(
            "the answer for {query} has {separators}, so the output is ambiguous; {advice}"
        );
        self.notes.say_once(&mut self.out, Topic::Ambiguity, note)
    }

    #[inline(always)]
    fn write_line(&mut self, text: &[u8]) -> Outcome<()> {
        self.out.write_all(text)?;
        Ok(self.out.write_all(&[self.ending])?)
    }
}
