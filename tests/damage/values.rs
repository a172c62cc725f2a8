//! Pools, tokens, integer keys and types that break the specification, under correct checksums.

use fks::{BuildOptions, Builder, Error, Reader, Take, TypedReader, Unsupported};

use crate::allocation::largest_during;
use crate::refusal::refused;
use fks_testkit::reader::file::{POOL_ENDS, TOKENS, TYPE_NAME};
use fks_testkit::samples::crafted::{row, storing};
use fks_testkit::samples::parts::{Parts, repair};
use fks_testkit::samples::{Sample, bare, numbered};

/// The first of the keys that `storing` gives to its values.
const KEY: &str = "k0";
const LONGEST_TOKEN: [(u16, &[u8]); 1] = [(1, &[b'x'; 32])];

fn open(parts: &Parts) -> fks::Result<Reader> {
    Reader::from_bytes(parts.assemble(0))
}

#[track_caller]
fn assert_damage<T>(outcome: fks::Result<T>, words: &str) {
    let error = outcome.err().expect("an error");
    assert!(matches!(error.inner(), Error::Damaged(_)), "{error}");
    assert!(error.to_string().contains(words), "{error}");
}

/// No way to the value of [`KEY`] gives one, and `verify` says so too.
#[track_caller]
fn assert_value_is_damaged(parts: &Parts, words: &str) {
    let reader = open(parts).unwrap();
    assert_damage(reader.get(KEY), words);
    assert_damage(reader.get_many([KEY]).next().unwrap(), words);
    assert_damage(reader.iter().unwrap().next().unwrap(), words);
    assert_damage(reader.verify(), words);
    assert_damage(Builder::new().add_reader(&reader, Take::Entries), words);
    assert!(reader.as_dict().is_none_or(|dict| dict.get(KEY).is_none()));
}

#[test]
fn a_variant_that_is_unknown_makes_its_bit_unknown() {
    let variants: [(usize, &[[u8; 4]]); 3] = [
        (8, &[[0; 4], [3, 0, 0, 0]]),
        (9, &[[0; 4], [0, 3, 0, 0], [0, 1, 13, 0], [0, 2, 255, 0]]),
        (10, &[[0; 4], [0, 0, 0, 2], [0, 0, 0, 7], [0, 0, 0, 15], [0, 0, 0, 255]]),
    ];
    for (bit, variants) in variants {
        for variant in variants {
            let mut parts = storing(&["value"]);
            parts.set_feature(bit);
            [102, 103, 110, 111]
                .into_iter()
                .zip(variant)
                .for_each(|(at, &byte)| parts.head[at] = byte);
            let need = refused(&parts.assemble(0), &format!("{:#x}", 1 << bit));
            assert_eq!(need, Unsupported::Features(1 << bit));
        }
    }
}

#[test]
fn a_key_list_has_neither_a_pool_nor_tokens() {
    let list = || Parts::of(&Sample::build("", BuildOptions::new(), bare(&numbered(3))).bytes);
    refused(&list().with_pool(1, b"", &[0]).assemble(0), "0x200");
    refused(&list().with_tokens(8, &[]).assemble(0), "0x400");
}

#[test]
fn features_that_do_not_go_together() {
    let aligned = storing(&[[0]]).with_pool(8, b"\0a", &[2]);
    assert_damage(open(&aligned.with_tokens(8, &[])), "cannot be aligned");

    let options = BuildOptions::new().ignore_case(true);
    let mut folded = Parts::of(&Sample::build("", options, bare(&[vec![1; 8]])).bytes);
    folded.set_feature(8);
    folded.head[102] = 1;
    assert_damage(open(&folded), "cannot be folded");
}

#[test]
fn a_pool_without_whole_ends_or_out_of_place() {
    assert_damage(open(&storing(&[[0]]).with_pool(1, b"red", &[])), "missing or cut short");
    let mut parts = storing(&[[0]]).with_pool(1, b"red", &[0, 3]);
    let mut file = parts.assemble(1);
    file[110] = 1;
    repair(&mut file);
    assert_damage(Reader::from_bytes(file), "not aligned");
    parts.section(POOL_ENDS).pop();
    assert_damage(open(&parts), "missing or cut short");
}

#[test]
fn a_reference_that_leads_out_of_the_pool() {
    let huge =
        [u64::MAX, 1 << 63, 1 << 62, 1 << 61, 1 << 32].map(|number| number.to_le_bytes().to_vec());
    for reference in [vec![2], vec![255], vec![0, 1], vec![0; 9]].into_iter().chain(huge) {
        for ends in [&[4][..], &[0, 4, 8]] {
            assert_value_is_damaged(
                &storing(&[&reference]).with_pool(4, b"pinkblue", ends),
                "byte",
            );
        }
    }
}

#[test]
fn ends_that_go_back_or_past_the_pool() {
    // In the last of these, aligning the start takes it past the end.
    for ends in [&[5][..], &[u32::MAX], &[0, 4, 9], &[0, 8, 4], &[0, u32::MAX, 0], &[0, 1, 3]] {
        assert_value_is_damaged(&storing(&[[1]]).with_pool(4, b"pinkblue", ends), "byte");
    }
}

#[test]
fn verify_finds_damage_in_a_value_that_no_key_has() {
    let parts = storing(&[[0]]).with_pool(1, b"\0a\x02", &[0, 2, 3]).with_tokens(8, &[]);
    let reader = open(&parts).unwrap();
    assert_eq!(reader.get_str(KEY).unwrap().unwrap(), "a");
    assert_damage(reader.verify(), "malformed");
}

#[test]
fn a_compressed_value_that_starts_with_an_even_byte() {
    for first in [2, 0x80, 0xfe] {
        assert_value_is_damaged(&storing(&[[first, 0]]).with_tokens(8, &[]), "malformed");
    }
}

#[test]
fn tokens_that_leave_their_section() {
    let sound = || storing(&[row(8, &[1, 1])]).with_tokens(8, &[(1, b"a")]);
    assert_eq!(open(&sound()).unwrap().get_str(KEY).unwrap().unwrap(), "aa");
    let mut parts = sound();
    parts.section(TOKENS).pop();
    assert_value_is_damaged(&parts, "outside the table");
    let mut parts = sound();
    parts.section(TOKENS)[4..8].fill(0xff);
    assert_value_is_damaged(&parts, "outside the table");

    // There are too few entries for codes of 9 bits, and then none at all.
    let mut parts = sound();
    parts.head[111] = 9;
    assert_value_is_damaged(&parts, "byte");
    parts.sections.pop();
    assert_value_is_damaged(&parts, "byte");
}

#[test]
fn a_value_that_would_decode_to_more_than_256_mib_is_refused_before_any_is_allocated() {
    // With 8 bits each, this many bytes of 2 are as many codes 1, after the first byte's mark.
    let mut string = vec![2; (8 << 20) + 2];
    (string[0], *string.last_mut().unwrap()) = (3, 0);
    let reader = open(&storing(&[string]).with_tokens(8, &LONGEST_TOKEN)).unwrap();
    let ((), largest) = largest_during(|| {
        assert_damage(reader.get(KEY), "more than 256 MiB");
        assert_damage(reader.verify(), "more than 256 MiB");
    });
    assert!(largest < 4096, "{largest}");
    assert_damage(Builder::new().add_reader(&reader, Take::Entries), "more than 256 MiB");
}

/// Decoding the value for each key would go through a terabyte.
#[test]
fn verify_decodes_a_shared_value_once_and_allocates_nothing() {
    let string = row(8, &vec![1; 1 << 20]);
    let parts = storing(&vec![[0]; 1 << 15]).with_pool(1, &string, &[string.len() as u32]);
    let reader = open(&parts.with_tokens(8, &LONGEST_TOKEN)).unwrap();
    assert_eq!(largest_during(|| reader.verify().is_ok()), (true, 0));
    assert_eq!(reader.get(KEY).unwrap().unwrap().len(), 32 << 20);
}

#[test]
fn an_integer_key_of_another_length() {
    let mut parts = storing(&["value"]);
    parts.set_feature(8);
    parts.head[102] = 2;
    assert_damage(open(&parts).unwrap().verify(), "does not have 8 bytes");
}

#[test]
fn a_type_name_that_is_not_utf_8_or_has_no_codec() {
    let mut parts = storing(&[[7]]).with_type("u8");
    let error = TypedReader::<u8>::new(open(&parts).unwrap()).unwrap_err();
    assert!(matches!(error, Error::WrongType { found: None, .. }));

    parts.head[100] = 1;
    assert_eq!(TypedReader::<u8>::new(open(&parts).unwrap()).unwrap().get(KEY).unwrap(), Some(7));
    parts.section(TYPE_NAME).push(0xff);
    assert_damage(TypedReader::<u8>::new(open(&parts).unwrap()), "not UTF-8");
    assert_damage(open(&parts).unwrap().verify(), "not UTF-8");
}

#[test]
fn a_recorded_type_that_is_not_utf_8() {
    let reader = open(&storing(&[[7]]).with_type(b"u8\xff")).unwrap();
    assert_damage(reader.value_type(), "not UTF-8");
    assert_damage(reader.get_integer(KEY), "not UTF-8");
    assert_damage(reader.get_str(KEY), "not UTF-8");
    assert_damage(reader.verify(), "not UTF-8");
}

#[test]
fn an_unknown_type_is_no_damage_and_leaves_the_bytes() {
    // The long ones would overflow the stack of a parser without a limit.
    for text in ["u128", "u8>=0", &"list<".repeat(200_000), &"{a:".repeat(300_000)] {
        let reader = open(&storing(&[[7]]).with_type(text)).unwrap();
        reader.verify().unwrap();
        assert_eq!(*reader.get(KEY).unwrap().unwrap(), [7]);
        for error in [reader.value_type().unwrap_err(), reader.get_integer(KEY).unwrap_err()] {
            assert!(matches!(error, Error::Unsupported(Unsupported::ValueType)), "{text:.9}");
        }
    }
}

#[test]
fn a_value_that_does_not_have_its_type_is_refused_without_allocating_by_its_lengths() {
    const UNFIT: &str = "does not have the file's type";
    let huge = [&[0xff; 9][..], &[1]].concat();
    let cases: [(&str, &[u8]); 14] = [
        ("i64", &[]),
        ("u64", &[0; 9]),
        ("i8>=0", &[128]),
        ("i64>=0", &[0xff; 8]),
        ("f64", &[0; 4]),
        ("f32[2]", &[0; 4]),
        ("u8[,2147483647,2147483647,2147483647]", &[0]),
        ("{a: u8}", &[0, 1, 2]),
        ("{a: null}", &[0]),
        ("{a: text}", &[0, 1, 0xff]),
        ("{a: bytes}", &[&[0], &huge[..]].concat()),
        ("list<null>", &huge),
        ("list<null>", &[0x80; 11]),
        ("list<null, 2147483647>", &[0xff, 0xff, 0xff, 0xff, 7]),
    ];
    for (text, value) in cases {
        let reader = open(&storing(&[value]).with_type(text)).unwrap();
        let data_type = reader.value_type().unwrap().unwrap();
        let ((), largest) = largest_during(|| {
            assert_damage(reader.verify(), UNFIT);
            assert_damage(data_type.to_text(value), UNFIT);
        });
        assert!(largest < 4096, "{text}: {largest}");
        let errors = [reader.get_integer(KEY).unwrap_err(), reader.get_float(KEY).unwrap_err()];
        // A question of the wrong type is refused as that, whatever the value is.
        let fits = [matches!(text, "i64" | "u64") || text.ends_with(">=0"), text == "f64"];
        assert_eq!(errors.map(|error| matches!(error, Error::Damaged(_))), fits, "{text}");
    }
}

#[test]
fn an_empty_value_in_a_pool_must_have_its_type() {
    for (text, is_sound) in [("text", true), ("u8", false), ("f32[2]", false)] {
        let reader = open(&storing(&[[0]]).with_pool(1, &[], &[0]).with_type(text)).unwrap();
        assert_eq!(reader.verify().is_ok(), is_sound, "{text}");
    }
}
