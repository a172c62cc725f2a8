//! Rows that several threads parse give the bytes, notes and errors of one thread.

use std::io::Cursor;

use fks::input::{Column, Options, Source};
use fks::{BuildOptions, Builder};

const ROWS: usize = 40_000;

/// The file and its warnings, or the error.
fn build(name: &str, text: &[u8], threads: usize) -> Result<(Vec<u8>, String), String> {
    let build = || {
        let mut builder = Builder::with_options(BuildOptions::new().ids(true).threads(threads))?;
        let source = Source::new(name, Cursor::new(text.to_vec()))?;
        let report = builder.add_source(
            source,
            &Options::default()
                .key(Column::Name("word".into()))
                .value(Column::Name("count".into())),
            fks::Take::Entries,
        )?;
        Ok((builder.into_bytes()?, format!("{report:?}")))
    };
    build().map_err(|error: fks::Error| error.to_string())
}

/// Puts each of the `odd_rows` at several places among plain ones.
fn check(name: &str, header: &str, row: fn(usize) -> String, odd_rows: &[&[u8]]) {
    let mut errors = 0;
    for (odd_row, at) in odd_rows.iter().flat_map(|odd| [(odd, ROWS / 3), (odd, ROWS)]) {
        let [before, after]: [String; 2] = [0..at, at..ROWS].map(|rows| rows.map(row).collect());
        let text = [header.as_bytes(), before.as_bytes(), odd_row, after.as_bytes()].concat();
        let alone = build(name, &text, 1);
        let shown = String::from_utf8_lossy(&odd_row[..odd_row.len().min(40)]);
        assert!(build(name, &text, 3) == alone, "{shown:?} after {at} rows");
        errors += usize::from(alone.is_err());
    }
    assert!((1..2 * odd_rows.len()).contains(&errors));
}

#[test]
fn csv() {
    let rows_in_quotes = format!("odd,\"{}\"\n", "inner,1\n".repeat(50_000));
    let odd_rows: &[&[u8]] = &[
        b"",
        rows_in_quotes.as_bytes(),
        b"\n\r\n",
        b"odd,1\r\n",
        b" odd ,1\n",
        b"word,count\n",
        b"\xef\xbb\xbfodd,1\n",
        b"# odd,1\n",
        b"odd,1,2\n",
        b"odd\n",
        b",1\n",
        b"odd,\"1\n",
        b"o\"dd,1\n",
        b"\xffodd,1\n",
        b"number-2000,other\n",
    ];
    check("t.csv", "word,count\n", |row| format!("number-{row},{row}\n"), odd_rows);
}

#[test]
fn csv_with_a_line_break_in_every_row() {
    let row = |row| format!("number-{row},\"{row}\nkey-{row},{row}\"\n");
    check("t.csv", "word,count\n", row, &[b"", b"odd,\"\n"]);
}

#[test]
fn json_lines() {
    let odd_rows: &[&[u8]] = &[
        b"",
        b"\n",
        b"{\"word\": \"odd\"}\n",
        b"{\"count\": 1}\n",
        b"{\"word\": 1.0, \"count\": null}\n",
        b"{\"word\": \"odd\",\n\"count\": [1]}\n",
        b"{\"word\": \"odd\", \"word\": \"odder\", \"count\": 1}\n",
        b"{\"word\": \"\\ud800\", \"count\": 1}\n",
        b"{\"word\": \"number-2000\", \"count\": 1}\n",
        b"\"odd\"\n",
        b"{\"word\": ",
    ];
    check(
        "t.jsonl",
        "",
        |row| format!("{{\"word\": \"number-{row}\", \"count\": {row}}}\n"),
        odd_rows,
    );
}
