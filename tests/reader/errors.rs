//! Errors name their file, and chain their sources.

use std::error::Error as _;
use std::io;

use fks::{BuildOptions, Dict, Error, Reader};

use crate::fruit;

#[test]
fn a_reader_names_the_file_in_every_error() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let name = file.path().to_str().unwrap();
    let open = |bytes: &[u8]| {
        std::fs::write(&file, bytes).unwrap();
        Reader::read(&file)
    };
    let mut bytes = fruit(BuildOptions::new());
    let (empty, foreign) = (open(b"").unwrap_err(), open(b"some text").unwrap_err());
    let truncated = open(&bytes[..500]).unwrap_err();
    let value = bytes.windows(5).position(|window| window == b"green").unwrap();
    bytes[value] ^= 1;
    let damaged = open(&bytes).unwrap().get("lime").unwrap_err();

    assert!(matches!((empty.inner(), foreign.inner()), (Error::Empty, Error::Foreign)));
    assert!(matches!(truncated, Error::Truncated { len: 500, .. }));
    assert!(matches!(&damaged, Error::Damaged(damage) if damage.file() == Some(name)));
    for error in [empty, foreign, truncated, damaged] {
        assert!(error.to_string().starts_with(&format!("{name}: ")), "{error}");
        assert_eq!(error.message().to_string(), error.to_string());
    }
}

#[test]
fn a_dict_names_a_damaged_file_without_changing_the_variant() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let mut bytes = fruit(BuildOptions::new());
    bytes[30] ^= 1;
    std::fs::write(&file, bytes).unwrap();
    let error = Dict::read(&file).unwrap_err();
    assert!(matches!(error, Error::Damaged(_)));
    assert!(error.to_string().starts_with(file.path().to_str().unwrap()), "{error}");
}

#[test]
fn an_io_error_is_the_source() {
    let text = fks::input::Source::open("no such file").unwrap_err();
    for error in [Reader::read("no such file").unwrap_err(), text.into()] {
        let source = error.source().unwrap().downcast_ref::<io::Error>().unwrap();
        assert_eq!(source.kind(), io::ErrorKind::NotFound);
    }
}
