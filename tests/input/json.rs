//! JSON and JSON Lines.

use fks::input::ErrorKind;
use proptest::prelude::*;

use crate::support::{column, file, fixture, read_in_steps};

#[test]
fn an_object_gives_its_members_with_values_as_written() {
    let text = "{\"a\": 1.10, \"b\":-1e+3,\r\n\"a\":null, \"\\u00e9\\ud83d\\ude00\\/\":\"x\\n\",\r\n\"c\": [1,\r\n {\"d\" : \"\\u0041\"}]}";
    file("a.json", text)
        .read()
        .has_pairs(&[
            ("a", "1.10"),
            ("b", "-1e+3"),
            ("a", "null"),
            ("é😀/", "x\n"),
            ("c", "[1,\n {\"d\" : \"\\u0041\"}]"),
        ])
        .on_lines(&[1, 1, 2, 2, 3])
        .noting(&[]);
}

#[test]
fn arrays_give_keys_or_pairs() {
    file("a.json", r#"["a", 12, ""]"#).read().has_keys(&["a", "12", ""]).noting(&[]);
    file("a.json", r#"[["a", -0.5], ["b", 2]]"#)
        .read()
        .has_pairs(&[("a", "-0.5"), ("b", "2")])
        .noting(&["Options::key"]);
    file("a.jsonl", "[\"a\", 1, \"x\"]").read().has_pairs(&[("a", "[1,\"x\"]")]);
    file("a.json", "[]").read().has_keys(&[]);
    file("a.json", "{}").read().has_pairs(&[]);
}

#[test]
fn fields_go_by_name_whatever_their_order() {
    file("a.jsonl", "{\"word\":\"a\",\"n\":1}\n{\"n\":2,\"word\":\"b\"}")
        .read()
        .has_pairs(&[("a", "1"), ("b", "2")])
        .noting(&["\"word\" as the key"]);
    file("a.jsonl", "{\"value\":1,\"key\":\"a\"}").read().has_pairs(&[("a", "1")]).noting(&[]);
    let expected = [("007", "1.10"), ("012", "4.00"), ("103", "2.50"), ("220", "12.75")];
    for (key, value) in [("Code", "price"), ("1", "3")] {
        file("a.json", fixture("prices.json"))
            .with(|o| o.key(column(key)).value(column(value)))
            .read()
            .has_pairs(&expected)
            .noting(&[]);
    }
}

#[test]
fn several_other_fields_become_an_object() {
    file("a.jsonl", r#"{"a\"\n": 1.0, "key": "k", "b": "\t"}"#)
        .read()
        .has_pairs(&[("k", r#"{"a\"\u000a":1.0,"b":"\t"}"#)]);
}

#[test]
fn options_reach_into_members() {
    let text = r#"{" a ": {"n": 1, "c": " red "}}"#;
    file("a.json", text)
        .with(|o| o.value(column("c")).trim(true))
        .read()
        .has_pairs(&[("a", "red")])
        .noting(&[]);
    file("a.json", text)
        .with(|o| o.keys_only(true))
        .read()
        .has_keys(&[" a "])
        .noting(&["only member", "Options::trim"]);
    file("a.json", text).with(|o| o.key(column("c"))).fails(ErrorKind::Options, 1, "Options::key");
    file("a.jsonl", "x\n// a\n\"a\"\n// b\n\"b\"")
        .with(|o| o.skip(1).comment("//"))
        .read()
        .has_keys(&["a", "b"])
        .on_lines(&[3, 5]);
}

#[test]
fn records_of_another_shape_are_refused() {
    for (second, words) in [
        (r#"{"key":"b"}"#, "no field \"value\""),
        (r#"{"value":1}"#, "no field \"key\""),
        (r#"{"key":"b","value":1,"x":2}"#, "\"x\""),
        (r#"{"key":"b","key":"c","value":1}"#, "twice"),
        (r#""b""#, "plain value"),
    ] {
        file("a.jsonl", format!("{{\"key\":\"a\",\"value\":1}}\n{second}")).fails(
            ErrorKind::Ragged,
            2,
            words,
        );
    }
    file("a.jsonl", r#"{"a":1,"b":2}"#).with(|o| o.key(column("c"))).fails(
        ErrorKind::Column,
        1,
        "\"a\", \"b\"",
    );
}

#[test]
fn broken_json_is_refused_with_its_line() {
    for (name, text, words) in [
        ("a.json", "{\"a\":1}\n{\"b\":2}", "Format::Jsonl"),
        ("a.json", "[\"a\",\n]", "trailing commas"),
        ("a.json", "[\"a\"\n", "cut off"),
        ("a.json", "[\n\"\\ud800\"]", "surrogate"),
        ("a.json", "[\n\"C:\\x\"]", "escape"),
        ("a.json", "[\nnull]", "a key must be"),
        ("a.jsonl", "1\n007", "leading zeros"),
        ("a.jsonl", "1\n2-3", "end of the line"),
        ("a.jsonl", "\n[{\"key\":1}]", "Format::Json"),
    ] {
        file(name, text).fails(ErrorKind::Syntax, 2, words);
    }
}

#[test]
fn only_the_exact_base64_shape_of_binary_data_is_decoded() {
    let decoded =
        file("a.jsonl", r#"{"key": { "base64" : "/w==" }, "value":{"base64":"ww=="}}"#).read();
    assert_eq!(decoded.entries, [(vec![0xff], Some(vec![0xc3]))]);
    for kept in [
        r#"{"base64":"YQ=="}"#,
        r#"{"base64":"/w==","a":1}"#,
        r#"{"base64":"/w"}"#,
        r#"{"base64":1}"#,
    ] {
        file("a.json", format!("{{\"k\":{kept}}}")).read().has_pairs(&[("k", kept)]);
    }
}

fn near_json() -> impl Strategy<Value = String> {
    let leaf = prop::sample::select(
        &[
            "0",
            "-1.5e3",
            "true",
            "null",
            "\"é\\n\"",
            "\"\"",
            "01",
            "1.",
            "\"\\q\"",
            "nul",
            "",
            "1 2",
        ][..],
    );
    leaf.prop_map(String::from).prop_recursive(4, 12, 3, |inner| {
        let items = prop::collection::vec(inner, 0..3);
        (items, any::<bool>()).prop_map(|(items, object)| match object {
            true => format!(
                "{{ {}}}",
                items.iter().map(|item| format!("\"k\" :{item}")).collect::<Vec<_>>().join(",\n")
            ),
            false => format!("[{} ]", items.join(", ")),
        })
    })
}

proptest! {
    #[test]
    fn the_grammar_is_that_of_serde_json(value in near_json()) {
        let text = format!("{{\"k\":[{value}]}}");
        let ours = read_in_steps("a.json", text.as_bytes(), &Default::default(), 3).ok();
        let valid = serde_json::from_str::<serde_json::Value>(&text).is_ok();
        let expected = valid.then(|| vec![(b"k".to_vec(), Some(format!("[{value}]").into_bytes()))]);
        prop_assert_eq!(ours.map(|(sink, _)| sink.entries), expected);
    }
}
