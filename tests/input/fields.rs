//! Columns that are separated by runs of spaces and tabs.

use fks::input::{ErrorKind, Format};

use crate::support::{Case, column, file, tinycdb};

fn fields(text: &str) -> Case {
    file("map", text).with(|o| o.format(Format::Fields))
}

#[test]
fn the_value_is_the_rest_of_the_line() {
    fields("alpha one  two \nbeta\tthree\n\n \t\n  gamma   four\nlone")
        .read()
        .has_pairs(&[("alpha", "one  two"), ("beta", "three"), ("gamma", "four"), ("lone", "")])
        .on_lines(&[1, 2, 5, 6])
        .noting(&[]);
    fields("a 1\nb\u{a0}2\n").read().noting(&["no-break space"]);
    fields("a 1\nb\n").with(|o| o.keys_only(true)).read().has_keys(&["a", "b"]);
}

#[test]
fn entries_are_those_of_tinycdb() {
    let map = "alpha one two\nbeta\tthree\n# a comment\n  # another\n\n\
               gamma \t four\u{a0}\nlone\n  é #x\nalpha 2\n";
    let Some(database) = tinycdb(&["-c", "-m"], map.as_bytes()) else { return };
    let ours = fields(map).with(|o| o.comment("#")).read().entries;
    assert_eq!(ours.len(), 6);
    assert_eq!(ours, file("db", database).read().entries);
}

#[test]
fn columns_are_chosen_by_number_or_name() {
    let counts = || fields("  30 fig  a  b\n 200 plum\n");
    counts().with(|o| o.key(column("2"))).read().has_pairs(&[("fig", "30 a  b"), ("plum", "200")]);
    counts().with(|o| o.value(column("3"))).read().has_pairs(&[("30", "a"), ("200", "")]);
    counts().with(|o| o.key(column("3"))).fails(ErrorKind::Column, 2, "no column 3");
    counts().with(|o| o.value(column("5"))).fails(ErrorKind::Column, None, "only 4");
    fields("\nword  n  kind\nfig 30 fruit\n")
        .with(|o| o.key(column("word")).value(column("kind,n")))
        .read()
        .has_pairs(&[("fig", "fruit 30")]);
}

#[test]
fn comments_are_data_until_they_are_named() {
    let services =
        || fields("# Network services\nssh\t\t22/tcp\t\t# Remote login\nhttp 80/tcp www\n");
    services().read().noting(&["comment(\"#\")", "inline_comment(\"#\")"]);
    services().with(|o| o.comment("#")).read().noting(&["inline_comment(\"#\")"]);
    services()
        .with(|o| o.inline_comment("#"))
        .read()
        .has_pairs(&[("ssh", "22/tcp"), ("http", "80/tcp www")])
        .noting(&[]);
    fields("# 12\n! 7\n").read().has_pairs(&[("#", "12"), ("!", "7")]).noting(&[]);
}

#[test]
fn a_long_value_streams() {
    let long = "x y".repeat(1_000_000);
    fields(&format!("k  {long}  \n")).read().has_pairs(&[("k", &long)]);
}

#[test]
fn lines_that_look_like_continuations_get_a_note() {
    fields("team ann\n  cy dee\n")
        .read()
        .noting(&["1 indented line as rows, not as continuations"]);
    for lined_up in ["1000 the\n  50 fig\n", "  team ann\n  cy dee\n"] {
        fields(lined_up).read().noting(&[]);
    }
}
