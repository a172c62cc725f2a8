//! Table rows on standard input.

use std::io::{self, Read};

use RowKind::{Blank, Data, Header, Short};
use fks::frontend::{CellWriter, QueryRows, RowKind};
use fks::input::{ErrorKind, Format, Note, Options, Source};
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{Trickle, column, read_in_steps, terminal};

fn open(reader: impl Read + Send + 'static, options: &Options) -> QueryRows {
    QueryRows::new(Source::new("standard input", reader).unwrap(), options).unwrap()
}

/// Expects rows with these kinds and keys, which together are `table` unchanged.
#[track_caller]
fn check(before: &str, table: &str, options: Options, expected: &[(RowKind, &str)]) {
    for step in [1, usize::MAX] {
        let mut rows = open(Trickle::new([before, table].concat().as_bytes(), step), &options);
        let (mut text, mut found) = (Vec::new(), Vec::new());
        while let Some(batch) = rows.next_batch().unwrap() {
            for row in batch.rows {
                assert!(!row.text.ends_with(b"\r"));
                text.extend([row.text, row.ending].concat());
                found.push((row.kind, String::from_utf8(row.key.into()).unwrap()));
            }
        }
        assert_eq!(str::from_utf8(&text).unwrap(), table);
        assert_eq!(Vec::from_iter(found.iter().map(|(kind, key)| (*kind, key.as_str()))), expected);
    }
}

#[test]
fn rows_come_unchanged_with_their_keys() {
    let key = |name| Options::default().key(column(name));
    check(
        "",
        "1\t\"a\r\n\n2\r3\t b\tc",
        key("2"),
        &[(Data, "\"a"), (Blank, ""), (Short, ""), (Data, " b")],
    );
    check("Report\n\n", "n\tHost\n1\t a \n", key("host").trim(true), &[(Header, ""), (Data, "a")]);
    check(
        "",
        "n;host\r\n\"1\r\n2\";\"a\"\"b\"\r\n",
        key("2").format(Format::Csv),
        &[(Header, ""), (Data, "a\"b")],
    );
    check(
        "sep=|\n",
        "1|a.example\n2|b.example\n",
        key("2").format(Format::Csv),
        &[(Data, "a.example"), (Data, "b.example")],
    );
    check(
        "",
        "n  host\n # c\n 1 \t a  b\n",
        key("host").format(Format::Fields).comment("#"),
        &[(Header, ""), (Blank, ""), (Data, "a")],
    );
    check("", "", key("host"), &[]);
}

#[test]
fn a_row_is_delivered_as_soon_as_it_is_complete() {
    let key = |name| Options::default().key(column(name));
    for (options, delimiter) in [
        (key("2"), "\t"),
        (key("b"), "\t"),
        (key("2").header(true), "\t"),
        (key("b").format(Format::Csv).delimiter(b','), ","),
        (key("2").format(Format::Fields), " "),
        (key("2").comment("a long prefix"), "\t"),
    ] {
        let (keyboard, typed) = terminal();
        keyboard.send(format!("a{delimiter}b\n").into()).unwrap();
        let mut rows = open(typed, &options);
        assert_eq!(rows.next_batch().unwrap().unwrap().rows[0].line, 1);
        keyboard.send([b"\xff", delimiter.as_bytes(), b"d\r\ne"].concat()).unwrap();
        let batch = rows.next_batch().unwrap().unwrap().rows;
        assert_eq!((batch.len(), batch[0].key, batch[0].line), (1, &b"d"[..], 2));
    }
}

#[test]
fn rows_before_an_error_are_delivered() {
    let csv = Options::default().format(Format::Csv).delimiter(b',').header(false);
    let endless = |start: &'static [u8]| open(start.chain(io::repeat(b'\n')), &csv);
    for (mut rows, kind) in [
        (open(&b"a\n\"b\"c\n"[..], &csv), ErrorKind::Syntax),
        (open(&b"a\n\"b\n"[..], &csv), ErrorKind::Syntax),
        (endless(b"a\n\""), ErrorKind::Limit),
    ] {
        assert_eq!(rows.next_batch().unwrap().unwrap().rows.len(), 1);
        let error = rows.next_batch().unwrap_err();
        assert_eq!((error.kind(), error.line()), (kind, Some(2)));
    }
    let mut rows = open(&b"a\tb\n"[..], &Options::default().key(column("c")));
    assert_eq!(rows.next_batch().unwrap_err().kind(), ErrorKind::Column);
}

#[test]
fn an_appended_field_is_quoted_where_the_format_can() {
    let append = |format, field: &str| {
        let mut out = Vec::new();
        let cells = CellWriter::new(&open(&b"k;v\n"[..], &Options::default().format(format)));
        let is_exact = cells.append(&mut out, 0, field.as_bytes());
        (String::from_utf8(out).unwrap(), is_exact)
    };
    assert_eq!(append(Format::Csv, "a,b"), (";a,b".into(), true));
    assert_eq!(append(Format::Csv, "a\";\n"), (";\"a\"\";\n\"".into(), true));
    assert_eq!(append(Format::Tsv, "\"a"), ("\t\"a".into(), true));
    assert_eq!(append(Format::Tsv, "a\tb"), ("\ta\tb".into(), false));
    assert_eq!(append(Format::Fields, "a\n"), (" a\n".into(), false));
}

/// A note without its advice, since `lookup` has fewer options to offer.
fn finding(note: &Note) -> String {
    note.to_string().split("; ").next().unwrap().to_owned()
}

/// The keys that are asked for with their lines, and what the notes find.
fn asked(table: &str, options: &Options, step: usize) -> (Vec<(Vec<u8>, u64)>, Vec<Note>) {
    let mut rows = open(Trickle::new(table.as_bytes(), step), options);
    let (mut keys, mut notes) = (Vec::new(), Vec::new());
    while let Some(batch) = rows.next_batch().unwrap() {
        let data = batch.rows.iter().filter(|row| row.kind == Data);
        keys.extend(data.map(|row| (row.key.to_vec(), row.line)));
        notes.extend(batch.notes);
    }
    (keys, notes)
}

fn tables() -> impl Strategy<Value = String> {
    let cells = vec![
        "a",
        "b c",
        "user",
        "id",
        "7",
        "12",
        "x.example",
        " pad",
        "",
        "\"q\"",
        "\"a,b\"",
        "\"two\nlines\"",
        "# c",
        "\\N",
        "é",
        "*.x.example",
    ];
    let shape = (1..4_usize, select(vec![",", "\t", ";", " ", ", "]), select(vec!["\n", "\r\n"]));
    shape.prop_flat_map(move |(width, delimiter, ending)| {
        let row = prop::collection::vec(select(cells.clone()), width);
        let row = row.prop_map(move |cells| cells.join(delimiter) + ending);
        let row = prop_oneof![9 => row, 1 => select(vec![ending, "Title\n", "  \n"]).prop_map(String::from)];
        let header = select(vec![String::new(), ["user", "id", "n"][..width].join(delimiter) + ending]);
        (header, prop::collection::vec(row, 0..7)).prop_map(|(header, rows)| header + &rows.concat())
    })
}

fn table_options() -> impl Strategy<Value = Options> {
    let format = select(vec![Format::Tsv, Format::Csv, Format::Fields]);
    let changes: Vec<fn(Options) -> Options> = vec![
        |it| it.header(true),
        |it| it.header(false),
        |it| it.delimiter(b','),
        |it| it.trim(true),
        |it| it.comment("#"),
        |it| it.skip(1),
    ];
    let changes = prop::sample::subsequence(changes, 0..3);
    (format, select(vec!["1", "2", "user"]), changes).prop_map(|(format, key, changes)| {
        let options = Options::default().format(format).key(column(key));
        changes.iter().fold(options, |options, change| change(options))
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn queries_have_the_keys_and_notes_of_a_build(table in tables(), options in table_options()) {
        let keys_only = options.clone().keys_only(true);
        let Ok((built, report)) = read_in_steps("t", table.as_bytes(), &keys_only, usize::MAX) else {
            return Ok(());
        };
        let keys: Vec<_> = built.entries.into_iter().map(|(key, _)| key).zip(built.lines).collect();
        let (asked_keys, notes) = asked(&table, &options, usize::MAX);
        prop_assert_eq!(&asked_keys, &keys);
        let findings = |notes: &[Note]| notes.iter().map(finding).collect::<Vec<_>>();
        prop_assert_eq!(findings(&notes), findings(report.notes()));
        prop_assert_eq!(asked(&table, &options, 1).0, keys);
    }
}

#[test]
fn a_note_on_the_first_rows_comes_while_the_stream_is_still_open() {
    let (keyboard, typed) = terminal();
    keyboard.send("user,n\n".into()).unwrap();
    let mut rows = open(typed, &Options::default().key(column("1")));
    assert_eq!(rows.next_batch().unwrap().unwrap().notes, []);
    keyboard.send("bad,x\nworse,y\n".into()).unwrap();
    assert!(matches!(rows.next_batch().unwrap().unwrap().notes[..], [Note::OneColumn { .. }]));
}
