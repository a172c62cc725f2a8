//! Repeated and inline comments.

use fks::input::ErrorKind;

use crate::support::file;

#[test]
fn a_prefix_replaces_or_joins_the_earlier_ones() {
    let list = || file("a", "#a\n//b\nc\n");
    list().with(|o| o.comment("#").comment("//")).read().has_keys(&["#a", "c"]);
    list().with(|o| o.comment("#").add_comment("//")).read().has_keys(&["c"]);
    file("a.csv", "#a\n//b\nk,v\n#c\nd,e\n")
        .with(|o| o.comment("#").add_comment("//"))
        .read()
        .has_pairs(&[("d", "e")]);
}

#[test]
fn an_inline_comment_goes_with_the_space_before_it() {
    file("a", "a b \t# c\r\n  # d\r\ne//f\r\ng/h \r\ni#")
        .with(|o| o.inline_comment("#").inline_comment("//"))
        .read()
        .has_keys(&["a b", "e", "g/h ", "i"])
        .on_lines(&[1, 3, 4, 5]);
    file("a.tsv", "a\t1\t# c\n").with(|o| o.inline_comment("#")).read().has_pairs(&[("a", "1")]);
    file("a", "").with(|o| o.inline_comment("")).fails(ErrorKind::Options, None, "inline_comment");
}

#[test]
fn quoted_text_has_no_comments() {
    file("a.csv", "\"title\n;x,\"y\nk,v # names\na,\"1 \"\"#\n# 2\" # \"c\nb,5\" # d\n")
        .with(|o| o.skip(1).comment(";").inline_comment("#"))
        .read()
        .has_pairs(&[("a", "1 \"#\n# 2"), ("b", "5\"")]);
    file("a.json", "{ // \"c\n\"a\\\"//\": \"http://x\" // d\n}")
        .with(|o| o.inline_comment("//"))
        .read()
        .has_pairs(&[("a\"//", "http://x")]);
}

#[test]
fn kept_comments_get_a_note_for_each_prefix() {
    file("a", "// one\n! two\n!three four\nkey\n")
        .read()
        .noting(&["1 key starting with '//'", "2 keys starting with '!'"]);
    file("a", "# one\n; two\nkey\n")
        .with(|o| o.comment("#"))
        .read()
        .noting(&["add_comment(\";\")"]);
    file("a", "!\n!qaz\n//cdn.example/a\n#tag\n").read().noting(&[]);
}

#[test]
fn kept_inline_comments_get_a_note() {
    for text in ["pixel.example # why\n", "  # aside\nb\n", "a.example\t#why\n"] {
        file("a", text).read().noting(&["inline_comment(\"#\")"]);
        for trim in [false, true] {
            file("a", text)
                .with(|o| o.comment("#").trim(trim))
                .read()
                .noting(&["inline_comment(\"#\")"]);
        }
    }
    file("a", "192.0.2.0/24 ; SBL1\n").read().noting(&["inline_comment(\";\")"]);
    file("a.tsv", "a\t1 -- why\n")
        .with(|o| o.comment("--"))
        .read()
        .noting(&["inline_comment(\" --\")"]);
}

#[test]
fn the_advice_on_inline_comments_cuts_no_key_short() {
    for (text, prefix) in [("http://a.example/x // why\n", " //"), ("a.example/#x\t# why\n", "\t#")]
    {
        file("a", text).read().noting(&[&format!("inline_comment({prefix:?})")]);
        let key = text.split_whitespace().next().unwrap();
        file("a", text).with(|o| o.inline_comment(prefix)).read().has_keys(&[key]).noting(&[]);
    }
    for prefix in ["//", "#"] {
        let cut =
            file("a", "b # c\nhttp://a.example/#x\n").with(|o| o.inline_comment(prefix)).read();
        assert!(
            cut.report.notes().last().unwrap().to_string().contains("cut 1 URL short (line 2)")
        );
    }
}
