//! `Builder::add_files`.

#![allow(unsafe_code)]

use std::fs;
use std::path::PathBuf;

use fks::input::{Note, Options};
use fks::{BuildOptions, Builder, Error, InputFiles, Loss, Warning};
use fks_testkit::compress::gzip;
use tempfile::{TempDir, tempdir};

use crate::support::{finish, of_keys, of_pairs, verified};

fn write(folder: &TempDir, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
    let path = folder.path().join(name);
    fs::write(&path, bytes).unwrap();
    path
}

fn add(builder: &mut Builder, files: InputFiles) -> fks::Result<()> {
    // SAFETY: the tests' files are private, and are not changed while they are read.
    unsafe { builder.add_files(files) }
}

#[test]
fn options_come_from_all_dictionaries_wherever_they_stand() {
    let folder = tempdir().unwrap();
    let first = of_keys(BuildOptions::new().seed(3).ids(true).meta("a", "1"), ["b"]);
    let second_options = BuildOptions::new().ignore_case(true).meta("a", "2").meta("b", "2");
    let inputs = [
        write(&folder, "new.txt.gz", gzip("A\nold\n")),
        write(&folder, "first.fks", first.as_bytes()),
        write(&folder, "second", gzip(of_keys(second_options, ["c"]).as_bytes())),
    ];
    let mut builder = Builder::new();
    add(&mut builder, InputFiles::new(inputs).remove([write(&folder, "old", "OLD\n")])).unwrap();
    let (dict, summary) = finish(builder);

    let options = BuildOptions::new().seed(3).ids(true).ignore_case(true);
    let expected = of_keys(options.meta("a", "1").meta("b", "2"), ["A", "b", "c"]);
    assert!(dict.as_bytes() == expected.as_bytes());
    assert!(
        matches!(
            summary.warnings[..],
            [
                Warning::NotKept { loss: Loss::IdsAfterOtherInputs, .. },
                Warning::NotKept { loss: Loss::Folding, .. },
                Warning::NotKept { loss: Loss::MetadataOverridden, .. },
                Warning::Removed { count: 1, .. },
            ]
        ),
        "{:?}",
        summary.warnings
    );
}

#[test]
fn keys_only_applies_to_dictionaries_too() {
    let folder = tempdir().unwrap();
    let old = write(&folder, "old.fks", of_pairs(BuildOptions::new(), [("a", "1")]).as_bytes());
    let files = InputFiles::new([old, write(&folder, "new.tsv", "b\t2\n")]);
    let mut builder = Builder::new();
    add(&mut builder, files.options(Options::default().keys_only(true))).unwrap();
    assert!(verified(builder).as_bytes() == of_keys(BuildOptions::new(), ["a", "b"]).as_bytes());
}

#[test]
fn notes_are_counted_across_calls_and_survive_a_failure() {
    let folder = tempdir().unwrap();
    let mut builder = Builder::new();
    let warnings = builder.warnings();
    for number in 0..3 {
        let path = write(&folder, &format!("{number}.csv"), format!("name,price\nfig,{number}\n"));
        add(&mut builder, InputFiles::new([path])).unwrap();
    }
    assert!(matches!(builder.into_bytes(), Err(Error::Conflict { .. })));
    let warnings = warnings.to_vec();
    let [warning @ Warning::Input { input, note, other_inputs: 2, .. }] = &warnings[..] else {
        panic!("{warnings:?}")
    };
    assert!(input.ends_with("0.csv") && matches!(note, Note::Header { .. }));
    assert!(warning.to_string().ends_with("(likewise in 2 more inputs)"), "{warning}");
}

#[test]
fn a_refusal_leaves_the_builder_as_it_was() {
    let folder = tempdir().unwrap();
    let text = write(&folder, "list", "a\n");
    let dict = write(&folder, "d.fks", of_keys(BuildOptions::new().ids(true), ["b"]).as_bytes());
    let mut builder = Builder::new();
    let mut refusal = |files| add(&mut builder, files).unwrap_err();

    let missing = refusal(InputFiles::new([&text, &dict, &folder.path().join("gone")]));
    assert!(missing.to_string().contains("gone"), "{missing}");
    let trimmed = InputFiles::new([&dict]).options(Options::default().trim(true));
    assert!(matches!(refusal(trimmed), Error::TextOptionsWithoutText));
    let replaced = InputFiles::new([&dict]).remove([&text]).output(folder.path().join("./list"));
    assert!(matches!(refusal(replaced), Error::OutputIsInput { .. }));
    assert!(matches!(refusal(InputFiles::new(["-", "-"])), Error::StandardInputTwice));

    let empty = verified(builder);
    assert!(empty.is_empty() && !empty.has_ids());
}

#[test]
fn a_text_input_is_not_overwritten_but_another_link_to_it_may_be() {
    let folder = tempdir().unwrap();
    let (text, link) = (write(&folder, "list", "a\n"), folder.path().join("link"));
    let build_to = |output: &PathBuf| {
        let mut builder = Builder::new();
        add(&mut builder, InputFiles::new([&text])).unwrap();
        builder.write_to_path(output)
    };
    assert!(matches!(build_to(&text), Err(Error::OutputIsInput { path, .. }) if path == text));
    fs::hard_link(&text, &link).unwrap();
    assert!(matches!(build_to(&text), Err(Error::OutputIsInput { .. })));
    assert_eq!(build_to(&link).unwrap().stats.keys, 1);
    assert_eq!(fs::read(&text).unwrap(), b"a\n");
}
