//! The guesses against an independent CSV writer.

use csv::{QuoteStyle, Terminator, WriterBuilder};
use fks::input::{Note, Options};
use proptest::test_runner::{Config, RngSeed, TestRunner};
use proptest::{collection::vec, prelude::*, sample::select};

use crate::support::{Entry, column, read_in_steps};

const PIECES: &[&str] =
    &["fig", "plum", "é", "1", "2.5", " ", ",", ", ", ";", "; ", "\t", "|", "\"", "\n", "\r\n"];
const NAMES: [&str; 3] = ["fruit", "colour", "origin"];

/// What is above the rows, and what the user says about it.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Top {
    NoHeader,
    GuessedHeader,
    DeclaredHeader,
    NamedKey,
}

#[derive(Clone, Debug)]
struct Table {
    rows: Vec<Vec<String>>,
    delimiter: u8,
    style: QuoteStyle,
    terminator: Terminator,
    top: Top,
    title: &'static str,
}

fn table() -> impl Strategy<Value = Table> {
    let text = || vec(select(PIECES), 0..4).prop_map(|pieces| pieces.concat());
    let rows = (1..=3_usize).prop_flat_map(move |columns| {
        // A row needs a key that is not blank.
        let row = (select(&PIECES[..5]), vec(text(), columns)).prop_map(|(start, mut cells)| {
            cells[0].insert_str(0, start);
            cells
        });
        vec(row, 1..6)
    });
    (
        rows,
        select(&b",;\t|"[..]),
        select(
            &[
                QuoteStyle::Necessary,
                QuoteStyle::Necessary,
                QuoteStyle::Always,
                QuoteStyle::NonNumeric,
                QuoteStyle::Never,
            ][..],
        ),
        select(&[Terminator::CRLF, Terminator::Any(b'\n')][..]),
        select(&[Top::NoHeader, Top::GuessedHeader, Top::DeclaredHeader, Top::NamedKey][..]),
        select(&["", "", "", "Fruit report\n", "Fruit report\n\n"][..]),
    )
        .prop_map(|(mut rows, delimiter, style, terminator, top, title)| {
            if matches!(style, QuoteStyle::Never) {
                let needs_quotes = [char::from(delimiter), '"', '\r', '\n'];
                rows.iter_mut().flatten().for_each(|cell| *cell = cell.replace(needs_quotes, ""));
            }
            // Above a single column, nothing but its name tells a title from a header.
            let can_have_title =
                top == Top::NamedKey || (top != Top::NoHeader && rows[0].len() > 1);
            Table {
                rows,
                delimiter,
                style,
                terminator,
                top,
                title: if can_have_title { title } else { "" },
            }
        })
}

impl Table {
    fn write(&self, style: QuoteStyle, rows: &[Vec<String>]) -> Vec<u8> {
        let mut builder = WriterBuilder::new();
        builder.delimiter(self.delimiter).quote_style(style).terminator(self.terminator);
        let mut writer = builder.from_writer(Vec::new());
        rows.iter().for_each(|row| writer.write_record(row).unwrap());
        writer.into_inner().unwrap()
    }

    fn text(&self) -> Vec<u8> {
        let header = NAMES[..self.rows[0].len()].iter().map(|&name| name.into()).collect();
        let mut rows = self.rows.clone();
        rows.splice(..0, (self.top != Top::NoHeader).then_some(header));
        [self.title.as_bytes(), &self.write(self.style, &rows)].concat()
    }

    fn options(&self) -> Options {
        match self.top {
            Top::NoHeader => Options::default().header(false),
            Top::GuessedHeader => Options::default(),
            Top::DeclaredHeader => Options::default().header(true),
            Top::NamedKey => Options::default().key(column(NAMES[0])),
        }
    }

    fn entries(&self) -> Vec<Entry> {
        let value = |rest: &[String]| match rest {
            [] => None,
            [only] => Some(only.clone().into_bytes()),
            _ => {
                let mut row = self.write(QuoteStyle::Necessary, &[rest.to_vec()]);
                row.truncate(
                    row.len() - if matches!(self.terminator, Terminator::CRLF) { 2 } else { 1 },
                );
                Some(row)
            }
        };
        self.rows.iter().map(|row| (row[0].clone().into_bytes(), value(&row[1..]))).collect()
    }

    /// Whether nothing but the file and the options is needed to read it. Otherwise one
    /// reading must be preferred to another that is valid too.
    fn is_decided(&self) -> bool {
        let is_plain_header =
            self.top != Top::NoHeader && self.rows[0].len() > 1 && self.title.is_empty();
        self.top == Top::NamedKey || is_plain_header || matches!(self.style, QuoteStyle::Always)
    }

    /// Whether it is one column of unquoted text with commas. Without a header that
    /// cannot be told from several columns, and the comma is the format's default.
    fn passes_for_commas(&self) -> bool {
        self.top == Top::NoHeader
            && self.delimiter != b','
            && self.rows[0].len() == 1
            && self.rows[0][0].contains(',')
    }
}

fn check(table: Table) -> Result<(), TestCaseError> {
    let text = table.text();
    let shown = String::from_utf8_lossy(&text);
    let read = |options: &Options| read_in_steps("a.csv", &text, options, usize::MAX);
    let (told, _) = read(&table.options().delimiter(table.delimiter)).unwrap();
    prop_assert_eq!(told.entries, table.entries(), "{:?}", shown);
    if table.passes_for_commas() && !table.is_decided() {
        return Ok(());
    }

    let (guessed, report) = read(&table.options())
        .map_err(|error| TestCaseError::fail(format!("{shown:?}: {error}")))?;
    let is_in_doubt = report
        .notes()
        .iter()
        .any(|note| matches!(note, Note::Delimiter { .. } | Note::OneColumn { .. }));
    if table.is_decided() || !is_in_doubt {
        prop_assert_eq!(guessed.entries, table.entries(), "{:?}", shown);
    }
    // Unquoted commas in a single column may be damage, so they always get a note.
    let has_commas = table.rows[0].len() == 1 && text.contains(&b',');
    prop_assert!(!table.is_decided() || !is_in_doubt || has_commas, "{:?}: {:?}", shown, report);
    let kept_whole = is_in_doubt && !report.has_values();
    let quotes_title = report.notes().iter().any(|note| note.to_string().contains("Fruit report"));
    prop_assert!(table.title.is_empty() || quotes_title || kept_whole, "{:?}: {:?}", shown, report);
    Ok(())
}

#[test]
fn a_table_is_read_right_or_with_a_note_about_its_delimiter() {
    let config = Config {
        cases: 20_000,
        rng_seed: RngSeed::Fixed(11),
        failure_persistence: None,
        ..Config::default()
    };
    TestRunner::new(config).run(&table(), check).unwrap();
}
