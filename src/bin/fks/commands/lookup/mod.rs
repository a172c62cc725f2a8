//! `fks lookup`.

mod arguments;
mod json;
mod lines;
mod notes;
mod reload;
mod rows;
mod search;
mod tally;

use std::path::Path;

use fks::Reader;
use fks::input::Queries;

use crate::inputs;
use crate::open::name_of;
use crate::outcome::{Failure, Outcome};
use crate::stdio;
pub(crate) use arguments::LookupCommand;
use lines::LinePrinter;
use reload::LiveFile;
use search::Search;

impl LookupCommand {
    pub(crate) fn run(self) -> Outcome {
        if self.keys.is_empty() && inputs::is_standard(&self.file) {
            return Err(Failure::new(
                "standard input cannot hold both the dictionary and the keys",
            ));
        }
        let mut file = LiveFile::open(&self.file, self.reload)?;
        self.check_options(&file.reader)?;
        let search = Search::new(&self, &file.reader);

        if !self.keys.is_empty() {
            file.reader.advise_random();
            let keys: Vec<&[u8]> = self.keys.iter().map(|key| key.as_encoded_bytes()).collect();
            let mut printer = LinePrinter::new(&self.style, search, keys.len());
            printer.answer_run(search, &keys, None)?;
            return printer.finish();
        }
        let input = inputs::source(Path::new("-"))?;
        if self.table.key.is_some() {
            return rows::answer_table(&self, file, input);
        }

        // A client that expects an answer for each line must not lose the process to one bad line.
        let open = if self.style.answers_every_line() {
            fks::frontend::lenient_queries
        } else {
            Queries::new
        };
        let mut queries = open(input, &self.reading_options())?;
        let mut printer = LinePrinter::new(&self.style, search, 0);
        while let Some(batch) = fks::frontend::next_lines(&mut queries)? {
            file.switch(|next| self.check_options(next).map(|()| printer.adapt(next, self.by_id)));
            printer.answer_batch(Search::new(&self, &file.reader), &batch)?;
        }
        printer.finish()
    }

    /// Refuses a file that cannot answer what the options ask.
    fn check_options(&self, reader: &Reader) -> Outcome<()> {
        let name = name_of(reader);
        if (self.by_id || self.style.id) && !reader.has_ids() {
            return Err(Failure::new(format_args!("{name} has no ids; build it with --ids")));
        }
        self.check_fingerprints(reader)?;
        if self.parents && reader.stats().integers.is_some() {
            return Err(Failure::new(format_args!(
                "{name} has integer keys, and --parents needs host names"
            )));
        }
        Ok(())
    }

    /// Refuses what needs the keys, and says that a value or id may be that of another key.
    fn check_fingerprints(&self, reader: &Reader) -> Outcome<()> {
        let Some(bits) = reader.stats().fingerprint_bits else { return Ok(()) };
        let (name, style) = (name_of(reader), &self.style);
        if self.by_id {
            return Err(Failure::new(format_args!(
                "{name} has fingerprints in the place of its keys, so --by-id has no key to find"
            )));
        }
        let shows_answers =
            (style.id || reader.has_values()) && style.prints_answers() && !style.invert;
        let doubt = if bits == 0 && (self.parents || !shows_answers) {
            Some(format!("{name} has fingerprints of 0 bits, so it finds absent keys too"))
        } else if self.parents && bits < 32 {
            Some(format!(
                "{name} has fingerprints of {bits} bits, and a parent domain that passes them by \
                 chance matches every name under it; use 32 bits or more with --parents"
            ))
        } else {
            None
        };
        match doubt {
            Some(doubt) if style.strict => return Err(notes::strict_failure(doubt)),
            Some(doubt) => stdio::say(format_args!("note: {doubt}")),
            // JSON marks each answer.
            None if shows_answers && !style.json => {
                let odds = if bits == 0 {
                    "nearly always".into()
                } else {
                    format!("about once in 2^{bits}")
                };
                stdio::say(format_args!(
                    "note: {name} stores no keys, so an absent key gets another key's answer {odds}"
                ));
            }
            None => {}
        }
        Ok(())
    }
}
