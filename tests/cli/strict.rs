//! Lists that must not fail open: the notes of `lookup`, and `--strict`.

use crate::support::Folder;

#[test]
fn a_listed_row_passes_only_with_a_note() {
    let folder = Folder::with_dict("", "bad\n");
    for (table, flags, note, cure) in [
        ("n,user\nz,\"bad\"\n", "--key user --delimiter ,", "quotes", "--format csv"),
        ("user,n\nbad,x\n", "--key 1", "split alike", "--format csv with --no-header"),
        ("user,n\n\"bad\",x\n", "--key 1", "split alike", "--format csv with --no-header"),
        ("id, user\n1, bad\n", "--format csv --key user", "surrounding space", "--trim"),
        ("n\tuser\n1\t2\tbad\n", "--key user", "ragged", ""),
        ("n\tuser\nbad\n", "--key user", "ends before", ""),
    ] {
        let lookup = |more: &str| folder.pipe(&format!("lookup d.fks -v {flags} {more}"), table);
        assert!(lookup("").says(note).says(cure).never_says("--delimiter").text().contains("bad"));
        lookup("--strict").exits(2).prints("");
        lookup("--strict -q").fails(&[note, "--strict"]);
        if !cure.is_empty() {
            let cured = lookup(&format!("--strict {}", cure.replace(" with", ""))).says_nothing();
            assert!(!cured.text().contains("bad"));
        }
    }
    folder.pipe("lookup d.fks -v --strict", "ok\nbad \n").fails(&["line 2", "--trim"]);
    folder.pipe("lookup d.fks -v --strict --key k", "n\tk\n1\t\n").exits(1).says("empty key");
    folder.pipe("lookup d.fks --key 1", "<html><body>Bad gateway</body></html>\n").fails(&["HTML"]);
}

#[test]
fn a_guessed_header_lets_nothing_through_an_allow_list() {
    let folder = Folder::with_dict("", "good\n");
    for (row, status) in [("evil,x\n", 1), ("name,x\n", 1), ("good,x\n", 0), ("", 0)] {
        folder.pipe("lookup d.fks -q --key 1 --format csv", row).exits(status);
    }
}

#[test]
fn a_joined_value_lands_in_the_new_column() {
    let folder = Folder::with_dict("--format tsv", "x\tv\n");
    let joined = folder.pipe("lookup d.fks --key k --format csv", "k,n,z\nx,1\nx,1,2\n");
    joined.prints("k,n,z,value\nx,1,,v\nx,1,2,v\n").says("ragged");
    let short = folder.pipe("lookup d.fks --key n --default -", "k\tn\tz\nx\n");
    short.prints("k\tn\tz\tvalue\nx\t\t\t-\n");
}

#[test]
fn formulas_get_a_note_or_stay_text() {
    let folder = Folder::with_dict("--format tsv", "a\t=1+1\nb\t-5\nc\t@x,y\nd\t1\t+A1\n");
    let join = |flags: &str, rows| folder.pipe(&format!("lookup d.fks --key k {flags}"), rows);
    join("--format csv", "k\na\n").prints("k,value\na,=1+1\n").says("--escape-formulas");
    join("--format csv --strict", "k\na\n").exits(2).prints("k,value\n");
    join("--format csv", "k\nb\n").says_nothing();
    join("--format csv --escape-formulas --default -", "k\na\nb\nc\nz\n")
        .prints("k,value\na,'=1+1\nb,-5\nc,\"'@x,y\"\nz,-\n")
        .says_nothing();
    join("--escape-formulas", "k\nd\n").prints("k\tvalue\nd\t1\t'+A1\n");
}

#[test]
fn every_line_gets_an_answer() {
    let folder = Folder::with_dict("--format vocab", "a\n \n");
    let by_id = folder.pipe("lookup d.fks --by-id --json", "x\n0\n").exits(1).says("line 1");
    by_id.prints("{\"key\":null,\"found\":false}\n{\"key\":\"a\",\"found\":true,\"id\":0}\n");
    folder.pipe("lookup d.fks --by-id --json --strict", "x\n").fails(&["not an id"]);
    let blank = folder.pipe("lookup d.fks --json", " \n").succeeds().says_nothing();
    blank.prints("{\"key\":\" \",\"found\":true,\"id\":1}\n");
    folder.pipe("lookup d.fks --id --default -", " \n\t\n").prints("1\n-\n");
    folder.pipe("lookup d.fks", "a\n \n").prints("a\n").says("line 2: skipped a blank line");
    folder.pipe("lookup d.fks", "a\n\t\n").says_nothing();
}

#[test]
fn a_strict_build_keeps_the_old_output() {
    let folder = Folder::with_dict("", "old\n");
    let old = folder.read("d.fks");
    for (input, flags, note) in [
        ("a,b\nc,d\n", "--format csv", "as the header"),
        ("a \n", "", "surrounding space"),
        ("a.example\nnot found\n", "--format hosts --shards 2", "no plain names"),
        ("A.example\n", "--format hosts", "--ignore-case"),
        ("a\na\nb\n", "--ids", "shifted"),
        ("", "", "no keys"),
    ] {
        let run = folder.pipe(&format!("build - -o d.fks -q --strict {flags}"), input);
        assert_eq!(run.fails(&[note, "--strict"]).stderr.lines().count(), 1);
        assert_eq!((folder.read("d.fks"), folder.names()), (old.clone(), vec!["d.fks".into()]));
    }
    let list = "127.0.0.1 localhost\n0.0.0.0 0.0.0.0\n0.0.0.0 A.example a.example\n";
    let run = folder.pipe("build - -o d.fks --strict --format hosts --ignore-case", list);
    run.succeeds().says("machine itself").says("1 duplicate");
}
