//! Long things stream, and things past a limit stop the read.

use std::io::{self, Cursor, Read};

use fks::{
    MAX_KEY_LEN, MAX_VALUE_LEN,
    input::{Error, ErrorKind, Format, Options, Sink, Source},
};

use crate::support::{column, file, zstd};

/// Counts a value's bytes and insists that they come in small pieces.
#[derive(Default)]
struct Measure(usize);

impl Sink for Measure {
    type Error = Error;

    fn value_piece(&mut self, piece: &[u8]) -> Result<(), Error> {
        assert!(piece.len() <= 4 << 20);
        self.0 += piece.len();
        Ok(())
    }

    fn entry(&mut self, _: &[u8], value: Option<&[u8]>, _: u64) -> Result<(), Error> {
        self.value_piece(value.unwrap_or_default())
    }
}

fn measure(format: Format, reader: impl Read + Send + 'static) -> Result<usize, Error> {
    let mut sink = Measure::default();
    Source::new("input", reader)?.read_into(&Options::default().format(format), &mut sink)?;
    Ok(sink.0)
}

#[track_caller]
fn assert_limit(result: Result<usize, Error>, line: u64) {
    let error = result.unwrap_err();
    assert_eq!((error.kind(), error.line()), (ErrorKind::Limit, Some(line)), "{error}");
    assert!(error.to_string().contains("limit"), "{error}");
}

#[test]
fn a_key_may_have_exactly_the_limit() {
    for (name, before, after) in [
        ("a.txt", "\n", "\r\n"),
        ("a.tsv", "\n", "\t1"),
        ("a.csv", "k,v\n\"", "\",1"),
        ("a.json", "[\n\"", "\"]"),
    ] {
        let with_key = |len| file(name, [before, &"k".repeat(len), after].concat());
        assert_eq!(with_key(MAX_KEY_LEN).read().entries[0].0.len(), MAX_KEY_LEN);
        with_key(MAX_KEY_LEN + 1).fails(ErrorKind::Limit, 2, "limit of 1 MiB");
    }
}

#[test]
fn a_value_may_have_exactly_the_limit() {
    let with_value = |len: usize| b"k\t".chain(io::repeat(b'v').take(len as u64));
    assert_eq!(measure(Format::Tsv, with_value(MAX_VALUE_LEN)).unwrap(), MAX_VALUE_LEN);
    assert_limit(measure(Format::Tsv, with_value(MAX_VALUE_LEN + 1)), 1);
}

#[test]
fn endless_input_ends() {
    for (format, start, byte, line) in [
        (Format::Lines, "a\n", b'k', 2),
        (Format::Null, "a\0", b'\n', 2),
        (Format::Tsv, "", b'k', 1),
        (Format::Csv, "", b'k', 1),
        (Format::Csv, "", b',', 1),
        (Format::Csv, "k,v\na", b',', 2),
        (Format::Csv, "k,v\na,\"", b'v', 2),
        (Format::Json, "{\"k\":", b'[', 1),
        (Format::Jsonl, "{\"", b'n', 1),
        (Format::Fields, "a 1\n", b'k', 2),
        (Format::Hosts, "a\n", b'k', 2),
        (Format::Vocab, "a\n", b'\r', 2),
        (Format::Cdb, "+1,", b'9', 1),
        (Format::Cdb, "+", b'0', 1),
    ] {
        assert_limit(measure(format, start.as_bytes().chain(io::repeat(byte))), line);
    }
}

#[test]
fn a_compressed_bomb_ends() {
    let sixteen_gib = zstd("k".repeat(4 << 20)).repeat(4096);
    assert_limit(measure(Format::Lines, Cursor::new(sixteen_gib)), 1);
}

#[test]
fn json_may_have_exactly_128_levels() {
    let nested = |levels: usize| {
        file("a.json", format!("{{\"k\":{}{}}}", "[".repeat(levels - 1), "]".repeat(levels - 1)))
    };
    assert_eq!(nested(128).read().entries.len(), 1);
    nested(129).fails(ErrorKind::Limit, 1, "limit of 128");
}

#[test]
fn long_values_arrive_whole() {
    let long = "é \"x\" ".repeat(400_000) + "end";
    let (csv, json) = (long.replace('"', "\"\""), long.replace('"', "\\\""));
    let rest = format!("\"{csv}\",2");
    let nested = format!("{{\"base64\":\"{json}\"}}");
    for (case, value) in [
        (file("a.tsv", format!("k\t{long}\r\n")), &long),
        (
            file("a.tsv", format!(" {long} \tk\t{long}"))
                .with(|o| o.key(column("2")).value(column("1")).trim(true)),
            &long,
        ),
        (file("a.csv", format!("k,\"{csv}\"")).with(|o| o.header(false)), &long),
        (file("a.csv", format!("a,b,c\nk,{rest}")), &rest),
        (file("a.jsonl", format!("{{\"value\":\"{json}\",\"key\":\"k\"}}")), &long),
        (file("a.json", format!("{{\"k\":{nested}}}")), &nested),
    ] {
        assert!(case.read().entries == [(b"k".to_vec(), Some(value.clone().into_bytes()))]);
    }
}

#[test]
fn what_is_too_long_to_guess_from_is_refused() {
    let long = "YWFh".repeat(600_000);
    file("a.csv", format!("k,{long},2")).with(|o| o.header(false)).fails(
        ErrorKind::Column,
        1,
        "Options::value",
    );
    file("a.jsonl", format!("{{\"key\":1,\"a\":\"{long}\",\"b\":2}}")).fails(
        ErrorKind::Column,
        1,
        "Options::value",
    );
    file("a.json", format!("{{\"k\":{{\"base64\":\"{long}\"}}}}")).fails(
        ErrorKind::Syntax,
        1,
        "base64",
    );
}
