//! Table rows on standard input.

use std::io::{self, Read};

use RowKind::{Blank, Data, Header, Short};
use fks::frontend::{QueryRows, RowKind};
use fks::input::{ErrorKind, Format, Options, Source};

use crate::support::{Trickle, column, terminal};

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
            for row in batch {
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
    check(
        "Report\n\n",
        "n\tHost\n1\t a \n",
        key("host").trim(true),
        &[(Header, "Host"), (Data, "a")],
    );
    check(
        "",
        "n;host\r\n\"1\r\n2\";\"a\"\"b\"\r\n",
        key("2").format(Format::Csv),
        &[(Header, "host"), (Data, "a\"b")],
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
        &[(Header, "host"), (Blank, ""), (Data, "a")],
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
    ] {
        let (keyboard, typed) = terminal();
        keyboard.send(format!("a{delimiter}b\n").into()).unwrap();
        let mut rows = open(typed, &options);
        assert_eq!(rows.next_batch().unwrap().unwrap()[0].key, b"b");
        keyboard.send([b"\xff", delimiter.as_bytes(), b"d\r\ne"].concat()).unwrap();
        let batch = rows.next_batch().unwrap().unwrap();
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
        assert_eq!(rows.next_batch().unwrap().unwrap().len(), 1);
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
        let appender = open(&b"k;v\n"[..], &Options::default().format(format)).appender();
        let is_exact = appender.append(&mut out, field.as_bytes());
        (String::from_utf8(out).unwrap(), is_exact)
    };
    assert_eq!(append(Format::Csv, "a,b"), (";a,b".into(), true));
    assert_eq!(append(Format::Csv, "a\";\n"), (";\"a\"\";\n\"".into(), true));
    assert_eq!(append(Format::Tsv, "\"a"), ("\t\"a".into(), true));
    assert_eq!(append(Format::Tsv, "a\tb"), ("\ta\tb".into(), false));
    assert_eq!(append(Format::Fields, "a\n"), (" a\n".into(), false));
}
