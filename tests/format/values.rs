//! Both readers on pools, compressed values, integer keys and named types.

use std::collections::BTreeSet;

use fks::{BuildOptions, Dict, IntKey};
use fks_testkit::agreement::assert_values;
use fks_testkit::reader::file::{File, POOL};
use fks_testkit::samples::values::{compressed, sentence};
use fks_testkit::samples::{self, Sample, crafted, numbered, valued};

use crate::agreement::agree;

const PAGE: &str = include_str!("../../format/values.md");

pub fn agree_on_decoding(sample: &Sample) {
    assert_values(&sample.name, &sample.bytes, &sample.entries);
}

fn named(samples: Vec<Sample>, name: &str) -> Sample {
    samples.into_iter().find(|sample| sample.name == name).unwrap()
}

#[test]
fn on_small_compressed_files_of_every_kind() {
    for sample in compressed() {
        agree_on_decoding(&sample);
        let is_too_small = matches!(&*sample.name, "compressed in vain" | "named type");
        assert_eq!(
            File::open(&sample.bytes).code_width().is_none(),
            is_too_small,
            "{}",
            sample.name
        );
    }
}

#[test]
fn on_codes_of_every_width() {
    (8..=14).map(crafted::with_code_width).for_each(|sample| agree_on_decoding(&sample));
}

#[test]
fn on_the_wider_codes_that_the_builder_gives_to_richer_text() {
    let word =
        |number: u64| format!("{:x} ", xxhash_rust::xxh3::xxh3_64(&number.to_le_bytes()) >> 40);
    let mut widths = BTreeSet::new();
    for (vocabulary, count) in [(20, 300), (300, 1000), (2000, 8000)] {
        let text = |i: u64| (0..12).map(|at| word((i * 12 + at).pow(2) / 7 % vocabulary)).collect();
        let values: Vec<String> = (0..count).map(text).collect();
        let entries = crafted::with_numbered_keys(&values);
        let sample = Sample::build("words", BuildOptions::new().compress(true), entries);
        agree_on_decoding(&sample);
        widths.insert(File::open(&sample.bytes).code_width().unwrap());
    }
    assert!(widths.len() > 1, "{widths:?}");
}

#[test]
fn on_a_value_of_many_codes() {
    let values = [(0..2000).flat_map(sentence).collect(), sentence(0)];
    let entries = crafted::with_numbered_keys(&values);
    agree_on_decoding(&Sample::build("long", BuildOptions::new().compress(true), entries));
}

#[test]
fn on_pools_with_references_of_up_to_three_bytes() {
    for (count, width) in [(256, 1), (257, 2), (65_537, 3)] {
        let values: Vec<_> = (0..count).map(|number| format!("{number}")).collect();
        let entries = crafted::with_numbered_keys(&values);
        let sample = Sample::build("pool", BuildOptions::new().share_values(true), entries);
        assert_eq!(sample.bytes[99], width);
        agree(&sample);
    }
}

#[test]
fn on_every_alignment_with_values_of_one_length_and_of_many() {
    for align in (1..=12).map(|log| 1 << log) {
        for (spread, ends) in [(1, 1), (9, 301)] {
            let entries = valued(&numbered(300), |i| [6 + i % spread]);
            let sample = Sample::build("aligned", BuildOptions::new().align(align), entries);
            let file = File::open(&sample.bytes);
            assert_eq!((file.alignment(), file.pool_ends().len()), (align as u64, ends));
            agree(&sample);
        }
    }
}

#[test]
fn on_the_numbers_that_integer_keys_are() {
    for (name, all_ones) in [("signed", -1), ("unsigned", u64::MAX.into())] {
        let Sample { bytes, entries, .. } = named(samples::dictionaries(), name);
        let file = File::open(&bytes);
        let kind = Dict::from_bytes(&bytes).unwrap().stats().integers.unwrap();
        assert_eq!(file.integer(&[0xff; 8]), Some(all_ones));
        for (key, _) in entries {
            assert_eq!(file.integer(&key), Some(kind.number(IntKey::try_from(&key[..]).unwrap())));
        }
    }
}

#[test]
fn on_the_name_of_a_type() {
    let sample = named(samples::dictionaries(), "named type");
    agree_on_decoding(&sample);
    assert_eq!(File::open(&sample.bytes).type_name(), Some("(u8, bool)"));
}

#[test]
fn the_example_of_a_pool_is_what_the_builder_writes() {
    assert!(PAGE.contains("with `A` = 4, have the ends 0, 3, 9 and 12"));
    // The builder puts the values of one key into the pool in the order of their insertion.
    let entries = vec![(b"key".to_vec(), ["red", "green", ""].map(Vec::from).into())];
    let options = BuildOptions::new().align(4).duplicates(fks::Duplicates::All);
    let sample = Sample::build("example", options, entries);
    let file = File::open(&sample.bytes);
    assert_eq!(file.pool_ends(), [0, 3, 9, 12]);
    assert_eq!(file.sections[POOL], b"red\0green\0\0\0");
    agree(&sample);
}

#[test]
fn the_example_of_a_row_of_codes_decodes() {
    assert!(PAGE.contains("is stored as `03 08 60 19 00`"));
    let parts = crafted::storing(&[[0x03, 0x08, 0x60, 0x19, 0x00]]);
    agree_on_decoding(&Sample {
        name: "example".into(),
        bytes: parts.with_tokens(9, &[(1, b"ab"), (2, b"c"), (300, b"!")]).assemble(0),
        entries: crafted::with_numbered_keys(&["abc!ab"]),
        given_ids: Vec::new(),
    });
}
