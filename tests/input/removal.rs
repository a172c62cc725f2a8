//! The options for the inputs do not misread a list of keys to remove.

use fks::input::{Format, Options, Source};

use crate::support::{Outcome, column, file};

#[track_caller]
fn list(name: &'static str, text: &str, options: Options) -> Outcome {
    let source = Source::new(name, std::io::Cursor::new(text.to_owned())).unwrap();
    file(name, text).with(|_| fks::frontend::removal_options(&options, &source)).read()
}

#[test]
fn a_header_is_skipped_only_if_the_list_has_one() {
    let header = || Options::default().header(true);
    list("old.tsv", "fig\tgreen\nplum\tred\n", header()).has_keys(&["fig", "plum"]).noting(&[]);
    list("old.txt", "fig\nplum\n", header()).has_keys(&["fig", "plum"]).noting(&[]);
    list("old.tsv", "word\tcolour\nfig\tgreen\n", header())
        .has_keys(&["fig"])
        .noting(&["as the header"]);
    list("old.csv", "word,colour\nfig,green\n", header()).has_keys(&["fig"]).noting(&[]);
    list("old.csv", "fig,1\nplum,2\n", header()).has_keys(&["fig", "plum"]).noting(&["as data"]);
}

#[test]
fn a_delimiter_is_used_only_if_the_list_has_it() {
    let semicolon = || Options::default().delimiter(b';').header(false);
    for (name, text) in [
        ("old.tsv", "fig\ta;b\n"),
        ("old.tsv", "fig;a\n"),
        ("old.csv", "fig,a\n"),
        ("old.csv", "fig;a,b\n"),
    ] {
        list(name, text, semicolon()).has_keys(&["fig"]);
    }
    list("old.csv", "fig, dried\n", semicolon()).has_keys(&["fig, dried"]);
    list("old.txt", "fig;a\n", semicolon()).has_keys(&["fig;a"]);
}

#[test]
fn a_key_column_is_used_only_if_the_list_has_columns() {
    let key = |name| Options::default().key(column(name));
    list("old.csv", "n,code\n1,007\n", key("code")).has_keys(&["007"]);
    list("old.tsv", "1\t007\n", key("2")).has_keys(&["007"]);
    for (name, text) in [
        ("old.tsv", "fig\n"),
        ("old.csv", "fig\n"),
        ("old.csv", "word\nfig\n"),
        ("old.json", "[\"fig\"]"),
        ("old.json", "{\"fig\":1}"),
    ] {
        list(name, text, key("code")).has_keys(&["fig"]);
        list(name, text, key("2")).has_keys(&["fig"]);
    }
}

#[test]
fn a_block_list_takes_an_allow_list_of_either_form() {
    let hosts = Options::default().format(Format::Hosts);
    list("allow", "a.example # ours\n0.0.0.0 b.example\n", hosts)
        .has_keys(&["a.example", "b.example"]);
}

#[test]
fn no_advice_would_change_how_the_inputs_are_read() {
    let read = list("old", "fig 1\nplum 2\n", Options::default());
    assert_eq!(read.report.notes()[0].message().settings().count(), 0);
}
