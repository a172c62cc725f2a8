//! JSON pointers, and the note that suggests one.

use fks::input::ErrorKind;

use crate::support::{column, file, fixture};

#[test]
fn a_pointer_chooses_the_value_to_read() {
    let text = r#"{"a/b":{"x":1},"m~":[0,["y"]],"":{"":{"z":2}},"~1":{"w":3}}"#;
    let at = |pointer| file("-", text).with(|o| o.pointer(pointer)).read();
    at("/a~1b").has_pairs(&[("x", "1")]).noting(&[]);
    at("/m~0/1").has_keys(&["y"]);
    at("//").has_pairs(&[("z", "2")]);
    at("/~01").has_pairs(&[("w", "3")]);
    assert_eq!(at("").entries.len(), 4);
    file("a.jsonl", "{\"r\":{\"key\":1,\"value\":2}}\n{\"x\":0,\"r\":{\"key\":3,\"value\":4}}")
        .with(|o| o.pointer("/r"))
        .read()
        .has_pairs(&[("1", "2"), ("3", "4")]);
}

#[test]
fn a_pointer_that_leads_nowhere_is_refused() {
    let at = |pointer| {
        file("a.json", "{\"a\":[[]],\n\"b\":1,\"c\":{},\"c\":{}}").with(|o| o.pointer(pointer))
    };
    at("/x").fails(ErrorKind::Column, 1, "\"a\", \"b\"");
    at("/a/1").fails(ErrorKind::Column, 1, "the array has 1");
    at("/a/00").fails(ErrorKind::Column, 1, "no item");
    at("/b/x").fails(ErrorKind::Column, 2, "plain value");
    at("/b").fails(ErrorKind::Syntax, 2, "Options::pointer");
    at("/c").fails(ErrorKind::Column, 2, "repeated");
    at("a").fails(ErrorKind::Options, None, "must start with '/'");
    at("/a~").fails(ErrorKind::Options, None, "~0");
    file("a.json", "{\"a\":[1],\"b\":").with(|o| o.pointer("/a")).fails(
        ErrorKind::Syntax,
        1,
        "cut off",
    );
    file("a.csv", "").with(|o| o.pointer("/a")).fails(ErrorKind::Options, None, "csv format");
}

#[test]
fn a_wrapper_gets_a_note_with_its_pointer() {
    let big = format!("{{\"pad\":\"{}\",\"n\":1,\"a/b\":[\"x\"]}}", "p".repeat(200_000));
    for (text, pointer) in [
        (r#"{"version":"1","model":{"vocab":{"fig":0}}}"#, "/model/vocab"),
        (r#"{"count":2,"results":[{"key":"a"},{"key":"b"}]}"#, "/results"),
        (r#"{"meta":{"page":1},"data":{"a":1}}"#, "/data"),
        (r#"{"ok":true,"fruit":{"fig":"green"}}"#, "/fruit"),
        (r#"{"reply":{"fruit":["fig"]}}"#, "/reply/fruit"),
        (&fixture("tokenizer.json"), "/model/vocab"),
        (&big, "/a~1b"),
    ] {
        file("a.json", text).read().noting(&[&format!("pointer({pointer:?})")]);
    }
    file("a.json", r#"{"count":1,"results":[{"id":1}]}"#).with(|o| o.key(column("id"))).fails(
        ErrorKind::Options,
        1,
        "Options::pointer",
    );
}

#[test]
fn a_map_of_nested_values_is_no_wrapper() {
    for text in [
        r#"{"fig":{"n":1},"plum":{"n":2}}"#,
        r#"{"fig":["a","b"],"plum":["c"],"data":["d"],"kiwi":[]}"#,
        r#"{"fig":{"n":1},"plum":{"n":2},"kiwi":null,"lime":{"n":3}}"#,
    ] {
        file("a.json", text).read().noting(&[]);
    }
}

#[test]
fn pythons_numbers_are_read_as_written() {
    file("a.json", r#"{"a":NaN,"b":-Infinity,"c":[Infinity]}"#).read().has_pairs(&[
        ("a", "NaN"),
        ("b", "-Infinity"),
        ("c", "[Infinity]"),
    ]);
    file("a.json", "[NaN]").fails(ErrorKind::Syntax, 1, "a key must be");
}
