//! `fks build` on text: formats, the options for reading, ids, folding and notes.

use crate::support::{COLOURS, Folder, gzip, utf16, zstd};

#[test]
fn prints_one_summary_line_and_no_progress_off_a_terminal() {
    let run = Folder::new().pipe("build - -o d.fks", "a\nb\n").succeeds().prints("");
    assert!(run.stderr.starts_with("d.fks: 2 keys, ") && run.stderr.ends_with(" s\n"));
    assert_eq!(run.stderr.lines().count(), 1);
}

#[test]
fn quiet_silences_notes_but_not_errors() {
    let folder = Folder::new();
    folder.pipe("build - -o d.fks", "a \na \n").says("--trim").says("1 duplicate");
    folder.pipe("build - -o d.fks --quiet", "a \na \n").succeeds().says_nothing();
    folder.run("build gone.txt -o d.fks --quiet").fails(&["gone.txt"]);
}

#[test]
fn every_format_gives_the_same_file() {
    let folder = Folder::new();
    let expected = folder.copy_fixture("colours.tsv").built("colours.tsv");
    for name in ["colours.csv", "colours.json", "colours.jsonl", "colours.cdbmake"] {
        assert_eq!(folder.copy_fixture(name).built(name), expected, "{name}");
    }
    folder.write("COLOURS.CSV.GZ", gzip(folder.read("colours.csv")));
    assert_eq!(folder.built("COLOURS.CSV.GZ"), expected);
    folder.write("colours.txt", folder.read("colours.json"));
    assert_eq!(folder.built("colours.txt --format json"), expected);
}

#[test]
fn a_list_as_people_save_it_gives_the_same_file() {
    let folder = Folder::new();
    let expected = folder.write("clean", "tea\nçay\n").built("clean");
    let forms = [
        "\u{feff}tea\r\nçay\r\n".into(),
        "çay\r\rtea".into(),
        utf16("tea\r\nçay\r\n"),
        [gzip("tea\n"), gzip("çay\n")].concat(),
        zstd("tea\nçay\n"),
    ];
    for form in forms {
        folder.pipe("build - -o -", form).succeeds().prints(&expected);
    }
    folder.pipe("build - -o - --format null", "tea\0çay\0").prints(&expected);
    folder.pipe("build - -o - --encoding latin1", b"tea\n\xe7ay\n").prints(&expected);
    folder.write("tea", "tea\n").pipe("build tea - -o -", "çay\n").prints(&expected);
}

#[test]
fn options_choose_columns_and_rows() {
    let table = "id,name,price\n007,pear,1.10\n";
    let cases: &[(&str, &str, &[&str])] = &[
        ("", table, &["007\tpear,1.10"]),
        ("--key NAME --value 3", table, &["pear\t1.10"]),
        ("--key 2 --keys-only", table, &["pear"]),
        ("--no-header --value 2", table, &["007\tpear", "id\tname"]),
        ("--delimiter |", "k|v\na,b|c\n", &["a,b\tc"]),
        ("--delimiter tab", "k\tv\na,b\tc\n", &["a,b\tc"]),
        ("--skip 1 --comment # --trim", "x,y,z\nk,v\n#no\n a , b \n", &["a\tb"]),
    ];
    for (options, input, expected) in cases {
        let folder = Folder::with_dict(&format!("--format csv {options}"), input);
        assert_eq!(folder.entries("d.fks"), *expected, "{options}");
    }
    assert_eq!(Folder::with_dict("--format tsv --header", COLOURS).stats("d.fks")["keys"], 2);
}

#[test]
fn a_refusal_names_the_file_the_line_and_the_remedy() {
    let cases: &[(&str, &[u8], &str, &[&str])] = &[
        ("a.txt", b"tea\n\xe7ay\n", "", &["line 2", "--encoding"]),
        ("a.csv", b"k,v\na,1\nb,2,3\n", "", &["line 3", "ragged"]),
        ("a.csv", b"code,price\na,1\n", "--key sku", &["\"sku\"", "\"code\"", "\"price\""]),
        ("a.csv", b"PK\x03\x04...", "", &["workbook", "CSV"]),
        ("a.json", b"{\n\"a\": 1,\n}", "", &["line 3", "trailing comma"]),
        ("a.gz", &gzip(COLOURS)[..20], "", &["cut off"]),
        ("a.txt", b"a\n", "--key 2", &["--key", "--format"]),
    ];
    for (name, input, options, parts) in cases {
        let folder = Folder::new();
        let run = folder.write(name, input).run(&format!("build {name} -o d.fks {options}"));
        run.fails(parts).says(name);
        assert_eq!(folder.names(), [*name]);
    }
}

#[test]
fn a_guess_gets_a_note_until_an_option_settles_it() {
    let folder = Folder::new();
    folder.write("a.csv", "k,v\na,1\n").write("a.txt", COLOURS);
    folder.run("build a.csv -o d.fks").succeeds().says("note: a.csv: ").says("--no-header");
    folder.run("build a.csv -o d.fks --header").succeeds().never_says("note");
    folder.run("build a.txt -o d.fks").succeeds().says("note: a.txt: ").says("--format tsv");
}

#[test]
fn no_keys_and_keys_that_look_alike_build() {
    Folder::with_dict("", "").run("lookup d.fks a").exits(1);
    let hundreds: String = (0..1000).map(|n| format!("{}\n", n * 100)).collect();
    let keys = hundreds + "c\nc2\nitem_10500_x\nitem_105000_x\n";
    for seed in 0..4 {
        let folder = Folder::with_dict(&format!("--seed {seed}"), &keys);
        folder.pipe("lookup d.fks", format!("{keys}1\nc1\n")).exits(1).prints(&keys);
    }
}

#[test]
fn keys_that_xxh3_cannot_tell_apart_are_both_found() {
    let key = |first: &[u8], second: &[u8]| {
        let mut key = [0; 241];
        key[..8].copy_from_slice(&[first, b"\x23\xa4\x4b\xbe"].concat());
        key[64..72].copy_from_slice(&[second, b"\xf7\x21\xad\x1c"].concat());
        [&key[..], b"\n"].concat()
    };
    let keys = [key(b"AAAA", b"BBBB"), key(b"BBBB", b"AAAA")].concat();
    let folder = Folder::with_dict("--encoding bytes --ids", &keys);
    folder.pipe("lookup d.fks --encoding bytes --id", keys).succeeds().prints("0\n1\n");
}

#[test]
fn ids_follow_first_appearance_across_inputs() {
    let folder = Folder::new();
    folder.write("a", "z\ny\nz\n").write("b", "y\nx\n").run("build a b --ids -o d.fks").succeeds();
    folder.run("lookup d.fks --id x y z").prints("2\n1\n0\n");
}

#[test]
fn folding_is_applied_to_queries_and_keeps_the_spelling() {
    let folder = Folder::with_dict("--ignore-case", "Größe\n");
    folder.run("lookup d.fks GRÖSSE").succeeds().prints("GRÖSSE\n");
    folder.run("dump d.fks").prints("Größe\n");
    let queries = "lookup d.fks e\u{301} fi";
    Folder::with_dict("--normalize nfc", "é\nﬁ\n").run(queries).exits(1).prints("e\u{301}\n");
    Folder::with_dict("--normalize nfkc", "é\nﬁ\n").run(queries).succeeds();
}

#[test]
fn inputs_keep_their_order_among_the_options() {
    let folder = Folder::new();
    for name in ["a", "b", "c", "d", "e", "f", "-g", "h"] {
        folder.write(name, format!("{name}\n"));
    }
    folder.pipe("build -o x.fks a b c --ids - d --seed 1 e f -- -g h", "in\n").succeeds();
    folder.run("dump x.fks").prints("a\nb\nc\nin\nd\ne\nf\n-g\nh\n");
    folder.run("build a b c gone d -o x.fks").fails(&["error: gone: "]);
}
