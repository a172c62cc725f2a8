//! JSON and JSON Lines.

#![no_main]

use fks::input::Format;
use fks_fuzz::{Choice, check, seed_texts};

const SEEDS: &[&[u8]] = &[
    include_bytes!("../../fixtures/colours.json"),
    include_bytes!("../../fixtures/colours.jsonl"),
    include_bytes!("../../fixtures/prices.json"),
    br#"{"key":{"base64":"/w=="},"value":"\ud83d\ude00\n\u00e9"}"#,
    br#"[["a",-1.5e+3,null],["b",{"a":[true,false]},""]]"#,
    br#"{"key":"a","value":"~b~\ud83d\ude00"}"#,
    br#"{"key":"a","value":{"base64":"~////~/w=="}}"#,
    include_bytes!("../../fixtures/tokenizer.json"),
    br#"{"b":NaN,"a":[0,{"key":["x"]}],"~/":{}}"#,
    br#"[["~a~",[1,"b"]]]"#,
    b"\"a\"\n1\n# b\n",
];

libfuzzer_sys::fuzz_target!(init: seed_texts("json", SEEDS), |data: &[u8]| {
    let Some(choice) = Choice::new(data, &[Format::Json, Format::Jsonl]) else { return };
    // The parser also reads the `NaN` and `Infinity` that Python writes.
    let has_extension = choice.text.iter().any(|byte| matches!(byte, b'N' | b'I'));
    let accepted = check(&choice).is_some() && !has_extension;
    // Without options, a mark or compression, what is accepted is JSON to serde_json too.
    if let (true, [_, 0, 0, b'[' | b'{', ..]) = (accepted, data) {
        let mut values = serde_json::Deserializer::from_slice(&choice.text).into_iter();
        values.try_for_each(|value| value.map(|serde::de::IgnoredAny| ())).unwrap();
    }
});
