//! What must hold for every parser on every input.

use std::io::{self, Cursor, Read};

use fks::export::Writer;
use fks::input::{Error, Format, Options, Report, Source};

use crate::Choice;
use fks_testkit::collected::{Collected, Entry};

struct Trickle(Cursor<Vec<u8>>, usize);

impl Read for Trickle {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = out.len().min(self.1);
        self.0.read(&mut out[..len])
    }
}

/// A source that gives at most `step` bytes a read.
pub fn steps(text: &[u8], step: usize) -> Result<Source, Error> {
    Source::new("input", Trickle(Cursor::new(text.into()), step))
}

fn read(text: &[u8], options: &Options, step: usize) -> Result<(Collected, Report), String> {
    let mut sink = Collected::default();
    let report = steps(text, step).and_then(|source| source.read_into(options, &mut sink));
    Ok((sink, report.map_err(|error| error.to_string())?))
}

/// Checks one input, and returns its entries if it is accepted.
pub fn check(&Choice { ref options, step, ref text, .. }: &Choice) -> Option<Vec<Entry>> {
    let (whole, stepped) = (read(text, options, usize::MAX), read(text, options, step));
    // Of two faults, the size of the reads may decide which is met first.
    assert_eq!(whole.as_ref().ok(), stepped.as_ref().ok(), "small reads change the result");
    let (Collected { entries, lines, ids, pieces }, report) = whole.ok()?;
    assert!(pieces.is_empty() && lines.is_sorted());
    assert!(ids.is_empty() || ids.len() == entries.len(), "only some entries have ids");
    assert!(entries.iter().all(|(_, value)| value.is_some() == report.has_values()));
    assert!(report.notes().iter().all(|note| !note.to_string().is_empty()));
    let formats = [Format::Lines, Format::Null, Format::Tsv, Format::Jsonl, Format::Cdb];
    round_trip(&entries, formats[text.len() % formats.len()]);
    Some(entries)
}

fn round_trip(entries: &[Entry], format: Format) {
    let mut text = Vec::new();
    let mut writer = Writer::new(&mut text, format).unwrap();
    let written: Vec<_> = entries
        .iter()
        .filter(|(key, value)| writer.entry(key, value.as_deref()).is_ok())
        .cloned()
        .collect();
    writer.finish().unwrap();
    assert!(written.len() == entries.len() || !matches!(format, Format::Jsonl | Format::Cdb));
    let (again, _) = read(&text, &Options::default().format(format), usize::MAX).unwrap();
    assert_eq!(again.entries, written, "{format} does not read back");
}
