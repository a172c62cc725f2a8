//! Answering a table's rows: a filter by one column, or a join.

use std::io::{BufWriter, Write};

use fks::frontend::{FieldAppender, QueryRow, QueryRows, RowKind};
use fks::input::{Options, Source};

use super::arguments::Style;
use super::notes::{NotANumber, QueryNotes};
use super::search::{Answer, Reply, Search, Shown};
use super::tally::Tally;
use crate::flags;
use crate::outcome::Outcome;
use crate::stdio::{self, Escapes, StandardOutput};

struct RowPrinter<'a> {
    out: BufWriter<StandardOutput>,
    style: &'a Style,
    /// What the new last column holds, if there is one.
    new_column: Option<Shown>,
    appender: FieldAppender,
    /// The new column of the current row, with its delimiter and quotes.
    field: Vec<u8>,
    tally: Tally,
    notes: QueryNotes,
    /// Whether keys should be UTF-8, so that other bytes deserve a note.
    expects_text: bool,
}

pub(super) fn answer_table(
    style: &Style,
    search: Search<'_>,
    input: Source,
    options: &Options,
    expects_text: bool,
) -> Outcome {
    let mut rows = QueryRows::new(input, options)?;
    for note in rows.notes().iter().filter(|_| !style.quiet) {
        stdio::say(format_args!(
            "note: standard input: {}",
            note.message().spelled(flags::of_lookup)
        ));
    }
    let shown = Shown::new(style, search.reader);
    // A key list only filters, unless absent keys get a default or the key is itself the answer.
    let has_new_column =
        !style.invert && (shown != Shown::Key || style.default.is_some() || search.by_id);
    let mut printer = RowPrinter {
        out: stdio::output(Escapes::Text),
        style,
        new_column: has_new_column.then_some(shown),
        appender: rows.appender(),
        field: Vec::new(),
        tally: Tally::default(),
        notes: QueryNotes::default(),
        expects_text,
    };
    while let Some(batch) = rows.next_batch()? {
        for run in batch.chunk_by(|a, b| a.kind == b.kind) {
            printer.answer_run(search, run)?;
        }
        // The next read may wait for someone who waits for these answers.
        printer.out.flush()?;
    }
    printer.tally.finish(style, &mut printer.out)
}

impl RowPrinter<'_> {
    /// Answers rows that are all of one kind.
    fn answer_run(&mut self, search: Search<'_>, rows: &[QueryRow<'_>]) -> Outcome<()> {
        match rows[0].kind {
            RowKind::Data => {
                if let Some(row) = rows.iter().find(|row| search.is_not_a_number(row.key)) {
                    let fault = NotANumber { query: row.key, line: Some(row.line) };
                    self.notes.number.say_not_a_number(&mut self.out, fault)?;
                }
                let keys: Vec<&[u8]> = rows.iter().map(|row| row.key).collect();
                let mut rows = rows.iter();
                search.for_each(&keys, |reply| {
                    self.answer(rows.next().expect("each reply has its row"), reply)
                })
            }
            RowKind::Header => {
                let name = self.new_column.map(|shown| match shown {
                    Shown::Key => &b"key"[..],
                    Shown::Id => b"id",
                    Shown::FirstValue | Shown::AllValues => b"value",
                });
                self.write_row(&rows[0], name)
            }
            RowKind::Short => rows.iter().try_for_each(|row| {
                let note = format_args!(
                    "standard input, line {}: the row ends before the key's column, so it and any \
                     like it count as absent",
                    row.line
                );
                self.notes.short_row.say(&mut self.out, note)?;
                self.answer(row, &Reply::new(b"", Answer::Absent))
            }),
            RowKind::Blank => {
                self.tally.has_blank_line = true;
                let mut kept = rows.iter().filter(|_| self.style.default.is_some());
                kept.try_for_each(|row| self.write_row(row, None))
            }
        }
    }

    fn answer(&mut self, row: &QueryRow<'_>, reply: &Reply<'_>) -> Outcome<()> {
        if self.expects_text && self.notes.encoding.is_pending() && !row.key_is_text() {
            self.notes.encoding.say_not_utf8(&mut self.out, row.line)?;
        }
        let is_found = reply.answer.is_found();
        self.tally.add(is_found);
        match (is_found, self.new_column, self.style.default_text()) {
            (true, Some(shown), _) => shown.for_each(reply, |text| self.write_row(row, Some(text))),
            (false, _, Some(default)) => self.write_row(row, Some(default)),
            _ if is_found != self.style.invert => self.write_row(row, None),
            _ => Ok(()),
        }
    }

    fn write_row(&mut self, row: &QueryRow<'_>, new_field: Option<&[u8]>) -> Outcome<()> {
        if !self.style.prints_answers() {
            return Ok(());
        }
        self.field.clear();
        let fits = new_field.is_none_or(|field| self.appender.append(&mut self.field, field));
        self.out.write_all(row.text)?;
        self.out.write_all(&self.field)?;
        self.out.write_all(if row.ending.is_empty() { b"\n" } else { row.ending })?;
        if !fits {
            let note = format_args!(
                "standard input, line {}: the appended value has a delimiter or a line break, so it \
                 takes more than one column or row; only --format csv can quote such values",
                row.line
            );
            self.notes.ambiguity.say(&mut self.out, note)?;
        }
        Ok(())
    }
}
