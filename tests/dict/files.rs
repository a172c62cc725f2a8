//! Paths, maps, and dictionaries as inputs.

#![allow(unsafe_code)]

use std::path::Path;

use fks::{BuildOptions, Builder, Dict, Duplicates, Error, Mapped, Take};

use crate::support::{key_builder, pair_builder, words};

fn open(path: &Path) -> fks::Result<Dict<Mapped>> {
    // SAFETY: the tests' files are private, and only ever replaced by rename.
    unsafe { Dict::open(path) }
}

#[test]
fn a_map_keeps_the_old_file_through_a_rebuild() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("dict.fks");
    key_builder(BuildOptions::new(), words(20_000)).write_to_path(&path).unwrap();
    let old = open(&path).unwrap();
    old.get_ref().advise_random();
    key_builder(BuildOptions::new(), ["new"]).write_to_path(&path).unwrap();
    old.get_ref().preload();
    assert!(words(20_000).all(|word| old.contains(word)) && !old.contains("new"));
    assert!(Dict::read(&path).unwrap().keys().eq([b"new"]));
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn what_is_no_dictionary_is_refused_with_the_cause() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("dict.fks");
    let both = || [open(&path).unwrap_err(), Dict::read(&path).unwrap_err()];
    assert!(
        both()
            .iter()
            .all(|error| matches!(error, Error::Io { path: Some(named), .. } if *named == path))
    );

    let whole = key_builder(BuildOptions::new(), words(100)).into_bytes().unwrap();
    let in_text_mode: Vec<u8> = whole.iter().copied().filter(|&byte| byte != b'\r').collect();
    let files: [(&[u8], &str); 5] = [
        (b"", "it is empty"),
        (b"apple\nbanana\n", "magic number"),
        (&whole[..50], "ends at byte 50"),
        (&whole[..1000], "ends at byte 1000 of"),
        (&in_text_mode, "text mode"),
    ];
    for (bytes, cause) in files {
        std::fs::write(&path, bytes).unwrap();
        both().iter().for_each(|error| assert!(error.to_string().contains(cause), "{error}"));
    }
}

#[test]
fn a_dictionary_copied_through_a_builder_has_the_same_bytes() {
    let rich = BuildOptions::new()
        .ids(true)
        .ignore_case(true)
        .duplicates(Duplicates::All)
        .seed(9)
        .meta("a", "b");
    for options in [rich.clone(), rich.classic(fks::Family::Matrix)] {
        let value = |number: usize| "v".repeat(if number == 7 { 3 << 20 } else { number % 70 });
        let pairs =
            words(3000).map(|word| word.to_uppercase()).chain(words(500)).zip((0..).map(value));
        let bytes = pair_builder(options, pairs).into_bytes().unwrap();
        let dict =
            Dict::from_bytes(Mapped::copy_of(&bytes[..], std::env::temp_dir()).unwrap()).unwrap();

        let mut copy = Builder::with_options(BuildOptions::like(&dict).unwrap()).unwrap();
        copy.add_dict("old", &dict, Take::Entries).unwrap();
        assert!(copy.into_bytes().unwrap() == bytes);
    }
}
