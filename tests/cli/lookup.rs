//! `fks lookup`.

use crate::support::{AWKWARD, COLOURS, Folder, cdb_text, gzip, keys, utf16, zstd};

fn colours() -> Folder {
    Folder::with_dict("--format tsv --ids", COLOURS)
}

#[test]
fn prints_keys_of_a_list_and_values_of_a_dictionary() {
    let list = Folder::with_dict("", "a\n-1\n--x\n");
    list.run("lookup d.fks -1 a -- --x").succeeds().prints("-1\na\n--x\n").says_nothing();
    colours().run("lookup d.fks lime apple").succeeds().prints("green\nred\n");
}

#[test]
fn only_an_absent_argument_is_mentioned() {
    let folder = colours();
    let run = folder.run("lookup d.fks fig lime \x1b[2J").exits(1).prints("green\n");
    assert_eq!(run.stderr, "not found: fig\nnot found: \\u{1b}[2J\n");
    folder.pipe("lookup d.fks", "fig\nlime\n").exits(1).prints("green\n").says_nothing();
    folder.pipe("lookup d.fks", "").succeeds().prints("");
}

#[test]
fn flags_shape_the_answers_and_not_the_status() {
    let folder = colours();
    let cases = [
        ("--with-key", "lime\tgreen\napple\tred\n"),
        ("--id", "2\n0\n"),
        ("--id --with-key", "lime\t2\napple\t0\n"),
        ("-v", "fig\n"),
        ("--count", "2\n"),
        ("-c --invert", "1\n"),
        ("-q", ""),
        ("--quiet -c", ""),
        ("-v --json", "{\"key\":\"fig\",\"found\":false}\n"),
    ];
    for (flags, expected) in cases {
        let command = format!("lookup d.fks {flags}");
        folder.pipe(&command, "lime\nfig\napple\n").exits(1).prints(expected).says_nothing();
        folder.run(&format!("{command} lime fig apple")).exits(1).prints(expected);
        folder.run(&format!("{command} lime")).succeeds();
    }
    folder.run("lookup d.fks -q fig").says_nothing();
}

#[test]
fn by_id_changes_only_the_queries() {
    let folder = colours();
    folder.run("lookup d.fks --by-id 2 3").exits(1).prints("green\n").says("not found: 3");
    folder.pipe("lookup d.fks --by-id --with-key", "1\n").succeeds().prints("banana\tyellow\n");
    folder.run("lookup d.fks --by-id --json 3").prints("{\"key\":null,\"found\":false,\"id\":3}\n");
    folder.run("lookup d.fks --by-id lime").fails(&["\"lime\" is not an id"]);
    Folder::with_dict("--ids", "z\ny\n").run("lookup d.fks --by-id 1 0").prints("y\nz\n");
}

#[test]
fn ids_must_have_been_built() {
    let folder = Folder::with_dict("", "a\n");
    for flag in ["--id", "--by-id"] {
        folder.run(&format!("lookup d.fks {flag} 0")).fails(&["d.fks", "--ids"]);
    }
}

#[test]
fn json_has_the_fields_that_apply() {
    let json = |options, input| Folder::with_dict(options, input).run("lookup d.fks --json a");
    json("", "a\n").prints("{\"key\":\"a\",\"found\":true}\n");
    json("", "b\n").exits(1).prints("{\"key\":\"a\",\"found\":false}\n").says_nothing();
    json("--format tsv --ids", "a\t007\n")
        .prints("{\"key\":\"a\",\"found\":true,\"value\":\"007\",\"id\":0}\n");
    json("--format tsv --duplicates all", "a\t1\na\t2\n")
        .prints("{\"key\":\"a\",\"found\":true,\"value\":\"1\",\"values\":[\"1\",\"2\"]}\n");
}

#[test]
fn any_bytes_come_back_exactly() {
    let folder = Folder::with_dict("--format cdb", cdb_text(AWKWARD));
    let run = folder.pipe("lookup d.fks -z", b"\0no value\0line\nbreak\0\xff\xfe\0");
    run.succeeds().prints(b"the empty key\0\0tab\tand ->\0\x80\0");
    folder.pipe("lookup d.fks --null", "a\0").exits(1);

    let object = folder.pipe("lookup d.fks --json --encoding bytes", b"\xff\xfe\n").json();
    assert_eq!(object["key"]["base64"], "//4=");
    assert_eq!(object["value"]["base64"], "gA==");
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn an_argument_may_be_empty_or_not_utf_8() {
    let folder = Folder::with_dict("--format cdb", cdb_text(AWKWARD));
    let run = folder.shell(r#"fks lookup d.fks '' "$(printf '\377\376')""#);
    run.succeeds().prints(b"the empty key\n\x80\n");
}

#[test]
fn queries_are_decoded_like_a_key_list() {
    let folder = Folder::with_dict("", "tea\nçay\n");
    let forms = [
        ("", "\u{feff}tea\r\n\r\nçay".into()),
        ("", utf16("tea\rçay\r")),
        ("", gzip("tea\nçay\n")),
        ("--trim", " tea\nçay\u{a0}\n".into()),
        ("--encoding latin1", b"tea\n\xe7ay\n".into()),
    ];
    for (flags, queries) in forms {
        folder.pipe(&format!("lookup d.fks {flags}"), queries).succeeds().prints("tea\nçay\n");
    }
}

#[test]
fn a_bad_query_ends_the_answers_and_names_an_option_of_lookup() {
    let folder = colours();
    folder.pipe("lookup d.fks", b"lime\n\xe7\n").fails(&["line 2", "--encoding"]).prints("green\n");
    folder.pipe("lookup d.fks", "lime\0apple\0").fails(&["--null"]).never_says("--format");
}

#[test]
fn many_queries_are_answered_in_order() {
    let folder = Folder::with_dict("", keys(30_000));
    let run = folder.pipe("lookup d.fks", keys(60_000)).exits(1);
    assert!(run.text() == keys(30_000));
}

#[test]
fn the_dictionary_may_be_piped_or_compressed() {
    let folder = colours();
    let dict = folder.read("d.fks");
    folder.pipe("lookup - lime", &dict).succeeds().prints("green\n");
    folder.pipe("lookup -", &dict).fails(&["standard input"]);
    for packed in [gzip(&dict), zstd(&dict)] {
        folder.write("packed", packed).run("lookup packed lime").succeeds().prints("green\n");
    }
}
