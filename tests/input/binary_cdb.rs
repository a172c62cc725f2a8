//! Binary cdb files, as tinycdb makes them.

use fks::input::{ErrorKind, Format, Options, Source};

use crate::round_trip::export;
use crate::support::{Entry, column, file, gzip, read_in_steps, tinycdb, zstd};

fn database(entries: &[Entry]) -> Option<Vec<u8>> {
    tinycdb(&["-c"], &export(entries, Format::Cdb).unwrap())
}

fn entries(pairs: &[(&[u8], &[u8])]) -> Vec<Entry> {
    pairs.iter().map(|&(key, value)| (key.into(), Some(value.into()))).collect()
}

#[test]
fn a_database_is_known_by_its_contents() {
    let entries =
        entries(&[(b"a", b"1"), (b"", b""), (b"\xff\0\n", b"\r\n"), (b"a", &[0; 3 << 20])]);
    let Some(bytes) = database(&entries) else { return };
    for (name, form) in [("a.cdb", bytes.clone()), ("a.csv", gzip(&bytes)), ("-", zstd(&bytes))] {
        let read = file(name, form).read().on_lines(&[1, 2, 3, 4]);
        assert!(read.entries == entries, "{name}");
        read.noting(&[]);
    }
    let source = Source::new("a.txt", std::io::Cursor::new(bytes.clone())).unwrap();
    assert_eq!(source.format(&Options::default()), Format::Cdb);
    file("a", &bytes).with(|o| o.key(column("1"))).fails(ErrorKind::Options, None, "cdb format");
    file("a", &bytes).with(|o| o.format(Format::Vocab)).fails(ErrorKind::Options, None, "no ids");
    file("a", database(&[]).unwrap()).read().has_pairs(&[]);
}

#[test]
fn a_first_position_that_equals_a_magic_number_is_no_magic_number() {
    // These are the byte-order marks of UTF-16, and the start of a gzip file.
    for position in [0xfeff, 0xfffe, 0x08_8b1f] {
        let entries = entries(&[(b"k", &vec![b'v'; position - 2048 - 9])]);
        let Some(bytes) = database(&entries) else { return };
        assert_eq!(bytes[..4], (position as u32).to_le_bytes());
        assert!(file("db", bytes).read().entries == entries);
    }
}

#[test]
fn truncation_and_damage_outside_the_values_are_refused() {
    let Some(bytes) = database(&entries(&[(b"apple", b""), (b"pear", b"")])) else { return };
    let read = |bytes: &[u8]| read_in_steps("db", bytes, &Options::default(), 1000);
    for len in 16..bytes.len() {
        let error = read(&bytes[..len]).unwrap_err().to_string();
        assert!(error.contains("cut off"), "{len} bytes: {error}");
    }
    for at in 0..bytes.len() {
        let mut damaged = bytes.clone();
        damaged[at] ^= 1;
        // The hash in an empty slot means nothing.
        if let Ok((sink, _)) = read(&damaged) {
            assert_eq!(sink, read(&bytes).unwrap().0, "byte {at}");
            assert!(at >= bytes.len() - 32, "byte {at}");
        }
    }
    file("db", bytes.repeat(2)).fails(ErrorKind::Syntax, None, "bytes follow");
}

#[test]
fn other_input_with_nul_is_not_taken_for_cdb() {
    let zeros = file("a", [0; 3000]).with(|o| o.format(Format::Null)).read();
    assert_eq!(zeros.entries.len(), 3000);
    file("a", "aaaa\0\0\0\0aaaa\0\0\0\0").with(|o| o.format(Format::Null)).read().noting(&[]);
}
