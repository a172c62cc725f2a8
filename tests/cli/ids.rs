//! Vocabularies, and ids with gaps.

use crate::support::Folder;

const VOCABULARY: &str = r#"{"[PAD]":0,"two\nlines":13,"fig":5,"<|end|>":50256}"#;

fn with_vocabulary() -> Folder {
    let folder = Folder::new();
    folder.write("v.json", VOCABULARY).run("build v.json --format vocab -o d.fks").succeeds();
    folder
}

#[test]
fn a_dump_and_a_rebuild_keep_the_gaps() {
    let folder = with_vocabulary();
    let dump = folder.run("dump d.fks --format vocab").succeeds().says_nothing();
    assert_eq!(dump.json(), serde_json::from_str::<serde_json::Value>(VOCABULARY).unwrap());
    folder.write("again.json", dump.stdout);
    assert_eq!(folder.built("again.json --format vocab"), folder.read("d.fks"));
    folder.run("build d.fks -o -").never_says("note").prints(folder.read("d.fks"));
    folder.run("dump d.fks --format jsonl").succeeds().says("gaps").says("--format vocab");
}

#[test]
fn only_keys_with_ids_are_a_vocabulary() {
    Folder::with_dict("", "a\n").run("dump d.fks --format vocab").fails(&["has no ids"]);
    let folder = Folder::with_dict("--ids --format tsv", "a\t1\n");
    folder.run("dump d.fks --format vocab").fails(&["--keys-only"]);
    folder.run("dump d.fks --format vocab --keys-only").succeeds().prints("{\n\"a\":0\n}\n");
    let folder = Folder::with_dict("--ids --format null", b"\xff\0");
    folder.run("dump d.fks --format vocab").fails(&["not UTF-8"]);
}

#[test]
fn stats_show_the_gaps() {
    let folder = with_vocabulary();
    let stats = folder.stats("d.fks");
    assert_eq!((&stats["id_gaps"], &stats["largest_id"]), (&true.into(), &50256.into()));
    assert!(folder.run("stats d.fks").text().contains("up to 50256, with gaps: 50253 unused"));
}

#[test]
fn an_update_keeps_every_id_and_numbers_new_keys_after_the_largest() {
    let folder = with_vocabulary();
    folder.write("new.txt", "kiwi\nfig\n\nplum\n").write("old.txt", "[PAD]\nnever there\n");
    let run = folder.run("build d.fks new.txt --remove old.txt -o d.fks").succeeds();
    run.says("removed 1 key; 1 listed key matched nothing").never_says("ids");
    let expected = r#"{"fig":5,"two\nlines":13,"<|end|>":50256,"kiwi":50257,"plum":50258}"#;
    assert_eq!(folder.run("dump d.fks --format vocab").text().replace('\n', ""), expected);
}

#[test]
fn a_vocabulary_without_gaps_is_an_ordinary_file_and_can_get_gaps() {
    let folder = Folder::with_dict("--format vocab", "a\nb\nc\n");
    folder.pipe("build - --ids -o -", "a\nb\nc\n").prints(folder.read("d.fks"));
    folder.write("added.json", r#"{"z":100}"#).write("old.txt", "a\n");
    folder.run("build d.fks --format vocab --remove old.txt -o less.fks").succeeds();
    folder.run("dump less.fks --format vocab").prints("{\n\"b\":1,\n\"c\":2\n}\n");
    folder.run("build added.json d.fks --format vocab -o more.fks").succeeds().never_says("note");
    folder
        .run("dump more.fks --format vocab")
        .prints("{\n\"a\":0,\n\"b\":1,\n\"c\":2,\n\"z\":100\n}\n");
}

#[test]
fn conflicts_name_both_lines_and_keep_the_old_file() {
    let folder = with_vocabulary();
    let old = folder.read("d.fks");
    folder.write("shared.json", "{\"a\":1,\n\"b\":2,\n\"c\":1}").write("twice.txt", "a\nb\na\n");
    let run = folder.run("build shared.json --format vocab -o d.fks");
    run.fails(&["id 1", r#""a" at shared.json, line 1"#, r#""c" at shared.json, line 3"#]);
    let run = folder.run("build twice.txt --format vocab -o d.fks");
    run.fails(&["id 0 at twice.txt, line 1", "id 2 at twice.txt, line 3", "--duplicates first"]);
    assert_eq!(folder.read("d.fks"), old);
}

#[test]
fn only_a_duplicate_that_shifts_ids_gets_that_note() {
    let folder = Folder::new();
    let build =
        |options, input| folder.pipe(&format!("build - -o d.fks {options}"), input).succeeds();
    build("--ids", "a\na\nb\n").says("line 2").says("--format vocab with --duplicates first");
    build("--ids --duplicates last", "a\na\nb\n").says("--format vocab").never_says("--duplicates");
    build("--ids --trim", "a\na\nb\n").says("shifted").never_says("--format vocab");
    build("--ids", "a\nb\na\n").never_says("shifted");
    build("", "a\na\nb\n").never_says("shifted");
}
