//! Keys on standard input.

use std::io::{self, Cursor, Read};

use fks::input::{ErrorKind, Format, Options, Queries, Source};

use crate::support::{Trickle, gzip, terminal, utf16};

fn queries(reader: impl Read + Send + 'static, options: &Options) -> Queries {
    Queries::new(Source::new("standard input", reader).unwrap(), options).unwrap()
}

fn all(mut queries: Queries) -> Vec<String> {
    let mut keys = Vec::new();
    while let Some(batch) = queries.next_batch().unwrap() {
        keys.extend(batch.iter().map(|key| String::from_utf8(key.to_vec()).unwrap()));
    }
    keys
}

#[test]
fn each_line_is_answered_before_the_next_is_typed() {
    for first in ["a", "P", "(", "BZh", "é"] {
        let (keyboard, typed) = terminal();
        keyboard.send(format!("{first}\r").into_bytes()).unwrap();
        let mut queries = queries(typed, &Options::default());
        assert_eq!(queries.next_batch().unwrap().unwrap(), [first.as_bytes()]);
        keyboard.send(b"\nb\nc".into()).unwrap();
        assert_eq!(queries.next_batch().unwrap().unwrap(), [b"b"]);
        keyboard.send(Vec::new()).unwrap();
        assert_eq!(queries.next_batch().unwrap().unwrap(), [b"c"]);
        assert_eq!(queries.next_batch().unwrap(), None);
    }
}

#[test]
fn piped_keys_come_in_large_batches() {
    let mut queries = queries(Cursor::new("key\n".repeat(100_000)), &Options::default());
    let sizes: Vec<_> = std::iter::from_fn(|| Some(queries.next_batch().unwrap()?.len())).collect();
    assert_eq!(sizes.iter().sum::<usize>(), 100_000);
    assert!(sizes.len() < 10, "{sizes:?}");
}

#[test]
fn queries_follow_the_rules_of_a_key_list() {
    let saved = gzip(utf16("\u{feff}é\r\n\r\n b\r\n", u16::to_le_bytes));
    let options = Options::default;
    assert_eq!(all(queries(Trickle::new(&saved, 1), &options())), ["é", " b"]);
    assert_eq!(all(queries(Trickle::new(&saved, 1), &options().trim(true))), ["é", "b"]);
    assert_eq!(all(queries(&b"a\n\0\0b"[..], &options().format(Format::Null))), ["a\n", "", "b"]);
}

#[test]
fn keys_before_an_error_are_answered() {
    let mut invalid = queries(&b"a\n\xff\n"[..], &Options::default());
    assert_eq!(invalid.next_batch().unwrap().unwrap(), [b"a"]);
    let error = invalid.next_batch().unwrap_err();
    assert_eq!((error.kind(), error.line()), (ErrorKind::Encoding, Some(2)));

    let mut endless = queries(io::repeat(b'a'), &Options::default());
    assert_eq!(endless.next_batch().unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn every_line_can_be_had_with_blank_and_invalid_ones_marked() {
    let source =
        Source::new("standard input", &b"\xef\xbb\xbfa\n\n\xff\r\n \nb\xc3\n"[..]).unwrap();
    let mut queries = fks::frontend::lenient_queries(source, &Options::default()).unwrap();
    let lines = fks::frontend::next_lines(&mut queries).unwrap().unwrap();
    assert_eq!(lines.keys, [&b"a"[..], b"", b"\xff", b" ", b"b\xc3"]);
    assert_eq!((lines.blank, lines.invalid, lines.first_line), (vec![1, 3], vec![2, 4], 1));
    assert_eq!(fks::frontend::next_lines(&mut queries).unwrap(), None);
}
