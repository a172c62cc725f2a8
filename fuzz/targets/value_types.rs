//! The text of a type, a line feed, and a value, which is taken both as stored bytes and as text.

#![no_main]

use std::sync::LazyLock;

use fks::frontend::values::kind;
use fks::frontend::{ValueForm, stored_form};
use fks::{DataType, Reader};
use fks_testkit::agreement::decode_alike;
use fks_testkit::exercise::{Fate, exercise_reader};
use fks_testkit::reader::types::Type;
use fks_testkit::samples::{crafted, parts::Parts};

/// A file whose one value is a reference. A pool can then hold any value without a build.
static FILE: LazyLock<Parts> = LazyLock::new(|| crafted::storing(&[[0]]));

/// The test vectors of the specification, as text and as stored bytes.
fn seed() {
    let page = include_str!("../../format/types.md").split_once("## Test vectors").unwrap().1;
    for line in page.lines().filter(|line| line.starts_with("| `")) {
        let cells: Vec<_> = line.split('`').collect();
        let bytes = cells[5].as_bytes().chunks(2).map(|pair| str::from_utf8(pair).unwrap());
        let stored: Vec<_> = bytes.map(|pair| u8::from_str_radix(pair, 16).unwrap()).collect();
        let inputs =
            [cells[3].as_bytes(), &stored].map(|value| [cells[1].as_bytes(), value].join(&b'\n'));
        fks_fuzz::seed("value_types", inputs);
    }
}

fn as_stored(text: &str, stored: &[u8]) {
    let file =
        FILE.clone().with_pool(1, stored, &[stored.len() as u32]).with_type(text).assemble(0);
    let fate = exercise_reader(&file, &[]);
    // The crate accepts more spellings than the second reader does.
    if let Some(second) = Type::parse(text) {
        let reader = Reader::from_bytes(file).unwrap();
        let is_sound = decode_alike(&second, reader.value_type().unwrap().unwrap(), stored);
        assert_eq!(is_sound, fate == Fate::Verified);
    }
}

fn as_text(data_type: &DataType, value: &[u8]) {
    let recorded = kind(data_type).to_string();
    assert_eq!(kind(&recorded.parse().unwrap()), kind(data_type));
    let second = Type::parse(&recorded).unwrap();

    let parse = |text: &[u8]| stored_form(kind(data_type), text, ValueForm::Text);
    if let Ok(stored) = parse(value) {
        assert!(decode_alike(&second, data_type, &stored));
        let text = data_type.to_text(&stored).unwrap();
        // The text of a NaN has no sign.
        assert!(parse(&text).unwrap() == stored || text.windows(3).any(|word| word == b"NaN"));
    }
    // Stored bytes may break a rule that no reader checks, and their text is then refused.
    if let Ok(text) = data_type.to_text(value)
        && recorded != "json"
    {
        match parse(&text) {
            Ok(stored) => assert_eq!(data_type.to_text(&stored).unwrap(), text),
            Err(fault) => assert!(
                fault.contains("no decimal") || matches!(second, Type::Text | Type::Bytes(_)),
                "{fault}"
            ),
        }
    }
}

libfuzzer_sys::fuzz_target!(init: seed(), |data: &[u8]| {
    let Some(end) = data.iter().position(|&byte| byte == b'\n') else { return };
    let (Ok(text), value) = (str::from_utf8(&data[..end]), &data[end + 1..]) else { return };
    as_stored(text, value);
    if let Ok(data_type) = text.parse() {
        as_text(&data_type, value);
    }
});
