//! What is exported reads back as the same entries.

use fks::{
    MAX_KEY_LEN,
    export::{Error, Writer},
    input::{Format, Options},
};
use proptest::{collection::vec, prelude::*, sample::select};

use crate::support::{Entry, file, fixture, read_in_steps};

const WRITTEN: &[Format] = &[Format::Lines, Format::Null, Format::Tsv, Format::Jsonl, Format::Cdb];

#[rustfmt::skip]
const AWKWARD: &[&[u8]] = &[
    b"a", b"b", b"1", b" ", b"\t", b"\n", b"\r", b"\0", b"\"", b"\\", b",", b"#", b"\xff", b"\xc3", b"\xc3\xa9",
    b"\xc2\xa0", b"\xef\xbb\xbf", b"\xff\xfe", b"\x1f\x8b\x08", b"P*M\x18", b"PK\x03\x04", b"%PDF-",
    b"\x89FKS\r\n\x1a\n", b"sep=", b"{\"base64\":\"/w==\"}",
];

pub fn export(entries: &[Entry], format: Format) -> Result<Vec<u8>, Error> {
    let mut text = Vec::new();
    let mut writer = Writer::new(&mut text, format)?;
    for (key, value) in entries {
        writer.entry(key, value.as_deref())?;
    }
    writer.finish()?;
    Ok(text)
}

fn import(text: &[u8], format: Format) -> Vec<Entry> {
    read_in_steps("dump", text, &Options::default().format(format), usize::MAX).unwrap().0.entries
}

fn bytes() -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![4 => vec(select(AWKWARD), 0..3).prop_map(|parts| parts.concat()), 1 => vec(any::<u8>(), 0..6)]
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(2000))]

    #[test]
    fn accepted_entries_read_back(format in select(WRITTEN), pairs in vec((bytes(), bytes()), 0..8), has_values: bool) {
        let (mut text, mut accepted) = (Vec::new(), Vec::new());
        let mut writer = Writer::new(&mut text, format).unwrap();
        for (key, value) in pairs {
            let value = has_values.then_some(value);
            match writer.entry(&key, value.as_deref()) {
                Ok(()) => accepted.push((key, value)),
                Err(_) => prop_assert!(!matches!(format, Format::Jsonl | Format::Cdb)),
            }
        }
        writer.finish().unwrap();
        prop_assert_eq!(import(&text, format), accepted);
    }
}

#[test]
fn the_fixtures_are_written_as_they_are() {
    for (name, format) in [
        ("words.txt", Format::Lines),
        ("colours.tsv", Format::Tsv),
        ("colours.jsonl", Format::Jsonl),
        ("colours.cdbmake", Format::Cdb),
    ] {
        let text = fixture(name);
        assert_eq!(export(&file(name, &text).read().entries, format).unwrap(), text.as_bytes());
    }
}

#[test]
fn the_longest_keys_and_long_values_read_back() {
    let mut binary_at_the_end = vec![b'a'; 3 << 20];
    binary_at_the_end.push(0xff);
    for key_byte in [0x01, 0xff] {
        let entries = [(vec![key_byte; MAX_KEY_LEN], Some(binary_at_the_end.clone()))];
        for format in [Format::Jsonl, Format::Cdb] {
            assert!(import(&export(&entries, format).unwrap(), format) == entries);
        }
    }
}

#[test]
fn a_refusal_names_the_key_and_a_format_that_works() {
    for (format, key, value, words) in [
        (Format::Lines, "a\nb", None, r#""a\nb": it has a line break"#),
        (Format::Lines, "a", Some(""), "has a value"),
        (Format::Lines, " ", None, "blank"),
        (Format::Lines, "\u{feff}a", None, "byte-order mark"),
        (Format::Null, "a\0", None, "NUL"),
        (Format::Tsv, "a\tb", Some("1"), "tab"),
        (Format::Tsv, "sep=", Some(""), "delimiter"),
    ] {
        let message =
            export(&[(key.into(), value.map(Vec::from))], format).unwrap_err().to_string();
        assert!(message.contains(words) && message.contains("Format::Jsonl"), "{message}");
    }
}

#[test]
fn mixed_entries_and_formats_that_are_only_read_are_refused() {
    let mixed = [(b"a".to_vec(), None), (b"b".to_vec(), Some(Vec::new()))];
    assert!(matches!(export(&mixed, Format::Jsonl), Err(Error::Invalid { .. })));
    assert!(matches!(export(&[], Format::Csv), Err(Error::Unwritable(Format::Csv))));
}
