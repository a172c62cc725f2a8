//! Values that are made of several chosen columns.

use fks::input::ErrorKind;

use crate::support::{Case, column, file};

fn choosing(value: &str, name: &'static str, text: &str) -> Case {
    file(name, text).with(|o| o.value(column(value)))
}

#[test]
fn columns_come_in_the_order_that_was_asked_for() {
    let csv = "k;a;b;c\nx;1;\"2;3\";\n";
    choosing("b,a", "t.csv", csv).read().has_pairs(&[("x", "\"2;3\";1")]).noting(&[]);
    choosing("c, K,2", "t.csv", csv).read().has_pairs(&[("x", ";x;1")]);
    choosing("4,2", "t.tsv", "x\t1\t2\t3\n").read().has_pairs(&[("x", "3\t1")]).noting(&[]);
    choosing(
        "b,key,a",
        "t.jsonl",
        "{\"key\":\"x\",\"a\":1.0,\"b\":\"\\n\",\"c\":0}\n{\"b\":2,\"a\":[],\"key\":7}",
    )
    .read()
    .has_pairs(&[("x", r#"{"b":"\n","key":"x","a":1.0}"#), ("7", r#"{"b":2,"key":7,"a":[]}"#)]);
    choosing("3,2", "t.json", r#"{"x":[1,2,3]}"#).read().has_pairs(&[("x", "[3,2]")]);
}

#[test]
fn a_column_with_the_whole_name_wins() {
    choosing("a,b", "t.csv", "k,a,b,\"a,b\"\nx,1,2,3\n").read().has_pairs(&[("x", "3")]);
    choosing("1,5", "t.tsv", "k\t1,5\nx\t3\n").read().has_pairs(&[("x", "3")]);
    choosing("a,b", "t.jsonl", r#"{"key":"x","a":1,"b":2,"a,b":3}"#)
        .read()
        .has_pairs(&[("x", "3")]);
}

#[test]
fn missing_and_repeated_columns_are_refused() {
    choosing("a,z", "t.csv", "k,a\n").fails(ErrorKind::Column, 1, "no column \"z\"");
    choosing("a,2", "t.csv", "k,a\n").fails(ErrorKind::Column, None, "twice");
    choosing("2,5", "t.tsv", "x\t1\n").fails(ErrorKind::Column, 1, "no column 5");
    let first = "{\"key\":1,\"a\":1,\"b\":2}\n";
    choosing("b,a", "t.jsonl", &format!("{first}{{\"key\":2,\"a\":1}}")).fails(
        ErrorKind::Ragged,
        2,
        "no field \"b\"",
    );
    choosing("b,a", "t.jsonl", &format!("{first}{{\"a\":1,\"a\":1}}")).fails(
        ErrorKind::Ragged,
        2,
        "twice",
    );
}

#[test]
fn only_columns_that_must_wait_are_limited() {
    let long = "v".repeat(5 << 20);
    let row = format!("x\t{long}\t2\n");
    choosing("2,3", "t.tsv", &row).read().has_pairs(&[("x", &format!("{long}\t2"))]);
    choosing("3,2", "t.tsv", &row).fails(ErrorKind::Limit, 1, "input's order");
}
