//! Answering a table's rows: a filter by one column, or a join.

use std::io::{BufWriter, Write};

use fks::frontend::{CellWriter, QueryRow, QueryRows, RowKind, is_text};
use fks::input::{Encoding, Note, Source};

use super::arguments::{LookupCommand, Style};
use super::notes::{NotANumber, QueryNotes, Topic, strict_failure};
use super::reload::LiveFile;
use super::search::{Answer, Reply, Search, Shown};
use super::tally::Tally;
use crate::flags;
use crate::open::name_of;
use crate::outcome::{Failure, Outcome};
use crate::stdio::{self, Escapes, StandardOutput};
use fks::Reader;

struct RowPrinter<'a> {
    out: BufWriter<StandardOutput>,
    style: &'a Style,
    /// What the new last column holds, if there is one.
    new_column: Option<Shown>,
    cells: CellWriter,
    escapes_formulas: bool,
    /// The new column of the current row, with its delimiter and quotes.
    field: Vec<u8>,
    tally: Tally,
    notes: QueryNotes,
    /// Whether keys should be UTF-8, so that other bytes deserve a note.
    expects_text: bool,
}

pub(super) fn answer_table(command: &LookupCommand, mut file: LiveFile, input: Source) -> Outcome {
    let (style, mut rows) = (&command.style, QueryRows::new(input, &command.reading_options())?);
    let mut printer = RowPrinter {
        out: stdio::output(Escapes::Text),
        style,
        new_column: new_column(command, &file.reader),
        cells: CellWriter::new(&rows),
        escapes_formulas: command.table.escape_formulas,
        field: Vec::new(),
        tally: Tally::default(),
        notes: QueryNotes::new(style.strict),
        expects_text: command.encoding != Some(Encoding::BYTES),
    };
    while let Some(batch) = rows.next_batch()? {
        file.switch(|next| printer.adapt(command, next));
        let search = Search::new(command, &file.reader);
        for note in &batch.notes {
            printer.tally.has_skipped_line |= matches!(note, Note::Header { .. });
            let text = format!("standard input: {}", note.message().spelled(flags::of_lookup));
            // An empty cell is an ordinary query, and no option could confirm it.
            if style.strict && !matches!(note, Note::EmptyKeys { .. }) {
                return Err(strict_failure(text));
            } else if !style.quiet {
                stdio::say(format_args!("note: {text}"));
            }
        }
        for run in batch.rows.chunk_by(|a, b| a.kind == b.kind) {
            printer.answer_run(search, run)?;
        }
        // The next read may wait for someone who waits for these answers.
        printer.out.flush()?;
    }
    printer.tally.finish(style, &mut printer.out)
}

/// A key list only filters, unless absent keys get a default or the key is itself the answer.
fn new_column(command: &LookupCommand, reader: &Reader) -> Option<Shown> {
    let (style, shown) = (&command.style, Shown::new(&command.style, reader));
    (!style.invert && (shown != Shown::Key || style.default.is_some() || command.by_id))
        .then_some(shown)
}

impl RowPrinter<'_> {
    /// Prints from now on what suits this file, unless the table would get other columns.
    fn adapt(&mut self, command: &LookupCommand, reader: &Reader) -> Outcome<()> {
        command.check_options(reader)?;
        let next = new_column(command, reader);
        if next.is_some() == self.new_column.is_some() {
            self.new_column = next;
        } else if !reader.is_empty() {
            let name = name_of(reader);
            return Err(Failure::new(format_args!("{name} would change the table's columns")));
        }
        Ok(())
    }

    /// Answers rows that are all of one kind.
    fn answer_run(&mut self, search: Search<'_>, rows: &[QueryRow<'_>]) -> Outcome<()> {
        match rows[0].kind {
            RowKind::Data => {
                if let Some(row) = rows.iter().find(|row| search.is_not_a_number(row.key)) {
                    let fault =
                        NotANumber { query: row.key, is_id: search.by_id, line: Some(row.line) };
                    self.notes.say_not_a_number(&mut self.out, fault)?;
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
            RowKind::Short => {
                rows.iter().try_for_each(|row| self.answer(row, &Reply::new(b"", Answer::Absent)))
            }
            RowKind::Blank => {
                self.tally.has_skipped_line = true;
                let mut kept = rows.iter().filter(|_| self.style.default.is_some());
                kept.try_for_each(|row| self.write_row(row, None))
            }
        }
    }

    fn answer(&mut self, row: &QueryRow<'_>, reply: &Reply<'_>) -> Outcome<()> {
        if self.expects_text && self.notes.is_pending(Topic::Encoding) && !is_text(row.key) {
            self.notes.say_not_utf8(&mut self.out, row.line)?;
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
        if let Some(value) = new_field {
            let escaped = self.cells.without_formulas(value);
            if escaped != value && !self.escapes_formulas {
                let note = "a spreadsheet would run the appended value as a formula; \
                            --escape-formulas keeps it text";
                self.note(Topic::Formula, row, note)?;
            }
            let cell = if self.escapes_formulas { &escaped } else { value };
            if !self.cells.append(&mut self.field, row.lacking, cell) {
                let note = "the appended value has a delimiter or a line break, so it takes more \
                            than one column or row; only --format csv can quote such values";
                self.note(Topic::Ambiguity, row, note)?;
            }
        }
        self.out.write_all(row.text)?;
        self.out.write_all(&self.field)?;
        Ok(self.out.write_all(if row.ending.is_empty() { b"\n" } else { row.ending })?)
    }

    fn note(&mut self, topic: Topic, row: &QueryRow<'_>, note: &str) -> Outcome<()> {
        let line = row.line;
        self.notes.say_once(
            &mut self.out,
            topic,
            format_args!("standard input, line {line}: {note}"),
        )
    }
}
