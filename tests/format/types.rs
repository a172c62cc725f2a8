//! Both readers on recorded types, with the examples of format/types.md.

use fks::frontend::values::kind;
use fks::{BuildOptions, DataType, Error, Reader, Unsupported};
use fks_testkit::agreement::{assert_values, decode_alike};
use fks_testkit::reader::file::File;
use fks_testkit::reader::types::Type;
use fks_testkit::samples::crafted::storing;
use fks_testkit::samples::types::{self, typed};

use crate::examples::vectors;
use crate::values::agree_on_decoding;

const PAGE: &str = include_str!("../../format/types.md");

fn unhex(digits: &str) -> Vec<u8> {
    let byte = |at| u8::from_str_radix(&digits[at..at + 2], 16).unwrap();
    (0..digits.len()).step_by(2).map(byte).collect()
}

fn test_vectors() -> impl Iterator<Item = [&'static str; 4]> {
    vectors(PAGE).into_iter().map(|row| row.map(|cell| cell.trim_matches('`')))
}

/// What the crate makes of a file that records this text.
fn recorded(text: &str) -> fks::Result<DataType> {
    let reader = Reader::from_bytes(storing(&[[0]]).with_type(text).assemble(0))?;
    Ok(reader.value_type()?.unwrap().clone())
}

#[test]
fn on_small_typed_files_of_every_kind() {
    let samples = types::all();
    samples.iter().for_each(agree_on_decoding);
    assert!(samples.iter().any(|sample| File::open(&sample.bytes).code_width().is_some()));
}

#[test]
fn the_worked_example_is_what_the_builder_writes() {
    let (prose, rest) =
        PAGE.split_once("## A worked example").unwrap().1.split_once("```hex").unwrap();
    let [_, data_type, _, row, _] = prose.split('`').collect::<Vec<_>>()[..] else { panic!() };
    let lines = rest.split("```").next().unwrap().lines();
    let digits: String =
        lines.map(|line| line.split("  ").next().unwrap().replace(' ', "")).collect();

    let sample = typed(BuildOptions::new(), data_type, &[row]);
    assert_values("example", &sample.bytes, &[(b"k0".to_vec(), vec![unhex(&digits)])]);
    assert_eq!(File::open(&sample.bytes).value_type(), Some(data_type));
    let decoded = Type::parse(data_type).unwrap().decode(&unhex(&digits)).unwrap().to_string();
    assert_eq!(decoded, r#"["fig", -125, null, [300, null, 7]]"#);
}

#[test]
fn the_test_vectors_hold() {
    assert_eq!(test_vectors().count(), 27);
    for [text, given, stored, decoded] in test_vectors() {
        let (second, stored) = (Type::parse(text).unwrap(), unhex(stored));
        assert_eq!(second.decode(&stored).unwrap().to_string(), decoded);
        assert_eq!(recorded(text).unwrap().to_text(&stored).unwrap(), given.as_bytes(), "{text}");

        // `insert` takes an array as its bytes.
        let value = if matches!(second, Type::Array(..)) { &stored } else { given.as_bytes() };
        let sample = typed(BuildOptions::new(), text.trim_end_matches(">=0"), &[value]);
        assert_eq!(File::open(&sample.bytes).value_type(), Some(text));
        assert_values(text, &sample.bytes, &[(b"k0".to_vec(), vec![stored])]);
    }
}

#[test]
fn on_which_changes_to_a_value_are_damage() {
    let mut counts = [0; 2];
    for [text, _, stored, _] in test_vectors() {
        let (second, data_type, stored) =
            (Type::parse(text).unwrap(), recorded(text).unwrap(), unhex(stored));
        let mut judge =
            |bytes: &[u8]| counts[usize::from(decode_alike(&second, &data_type, bytes))] += 1;
        let longer = [&stored[..], &[0x80; 9]].concat();
        (0..=longer.len()).for_each(|len| judge(&longer[..len]));
        for bit in 0..8 * stored.len() {
            let mut flipped = stored.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            judge(&flipped);
        }
    }
    assert!(counts.iter().all(|&count| count > 300), "{counts:?}");
}

#[test]
fn on_every_16_bit_float() {
    let (second, data_type) = (Type::parse("f16").unwrap(), "f16".parse().unwrap());
    assert!((0..=u16::MAX).all(|bits| decode_alike(&second, &data_type, &bits.to_le_bytes())));
}

#[test]
fn integers_have_the_fewest_bytes_that_hold_them() {
    for width in 1..=8 {
        let half = 1_i128 << (8 * width - 1);
        let mut cases = vec![([0, 2 * half - 1], width), ([-half, half - 1], width)];
        if width < 8 {
            cases.extend([[0, 2 * half], [-half - 1, 0], [-1, half]].map(|ends| (ends, width + 1)));
        }
        for (ends, width) in cases {
            let sample = typed(BuildOptions::new(), "integer", &ends.map(|end| end.to_string()));
            agree_on_decoding(&sample);
            assert!(File::open(&sample.bytes).has(1) && sample.bytes[99] == width, "{ends:?}");
            let reader = Reader::from_bytes(sample.bytes).unwrap();
            let found = sample.entries.iter().map(|entry| reader.get_integer(&entry.0).unwrap());
            assert!(found.eq(ends.map(Some)), "{ends:?}");
        }
    }
}

#[test]
fn on_the_limits_of_a_type() {
    let nested = |depth| format!("{}u8{}", "list<".repeat(depth), ">".repeat(depth));
    let dimensions = |count| format!("u8[{}]", ",1".repeat(count));
    let long = |len: usize| format!("{{{}: u8}}", "a".repeat(len - 6));
    let within_and_beyond: [[&str; 2]; 13] = [
        [&nested(32), &nested(33)],
        [&dimensions(32), &dimensions(33)],
        [&long(1 << 20), &long((1 << 20) + 1)],
        ["bytes(2147483647)", "bytes(2147483648)"],
        ["u8[0,1]", "u8[1,0]"],
        ["decimal(38, 38)", "decimal(39, 0)"],
        ["decimal(1, 0)", "decimal(0, 0)"],
        ["decimal(2, 2)", "decimal(2, 3)"],
        ["{a: u8, A: u8}", r#"{a: u8, "a": u8}"#],
        [r#"{"": u8}"#, "{}"],
        ["json", "list<json>"],
        ["u8[2]", "{a: u8[2]}"],
        ["i8>=0", "f32>=0"],
    ];
    for [within, beyond] in within_and_beyond {
        assert!(Type::parse(within).is_some() && Type::parse(beyond).is_none(), "{within:.40}");
        let written = kind(&recorded(within).unwrap()).to_string();
        assert!(written == within.trim_end_matches(">=0"), "{within:.40}");
        let is_unknown =
            matches!(recorded(beyond), Err(Error::Unsupported(Unsupported::ValueType)));
        assert!(is_unknown, "{beyond:.40}");
    }
}
