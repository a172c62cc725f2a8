//! Dictionaries as inputs: adding, merging and removing without a source list.

use serde_json::json;

use crate::support::{AWKWARD, COLOURS, Folder, cdb_text, gzip, keys, pairs, zstd};

#[test]
fn a_dictionary_alone_is_rebuilt_to_the_same_bytes() {
    let cases = [
        ("", keys(2000).into_bytes()),
        ("--format cdb", cdb_text(AWKWARD)),
        ("--ids --ignore-case --normalize nfkc --seed 5 --meta a=b", "Größe\nﬁn\nz\n".into()),
        ("--format tsv --duplicates all --ids", (pairs(300) + &pairs(20)).into()),
        ("--format tsv --layout classic --family toeplitz", COLOURS.into()),
        ("--format tsv", format!("big\t{}\n", "v".repeat(3 << 20)).into()),
        ("--format cdb", b"\n".into()),
    ];
    for (options, input) in cases {
        let folder = Folder::with_dict(options, input);
        let run = folder.run("build d.fks -o -").succeeds().never_says("note");
        assert!(run.stdout == folder.read("d.fks"), "{options}");
    }
}

#[test]
fn it_is_known_by_its_bytes_also_when_piped_or_compressed() {
    let folder = Folder::with_dict("--format tsv --ids --meta a=b", COLOURS);
    let dict = folder.read("d.fks");
    for form in [dict.clone(), gzip(&dict), zstd(&dict)] {
        assert_eq!(folder.write("copy.txt", &form).built("copy.txt"), dict);
        folder.pipe("build - -o -", form).succeeds().prints(&dict);
    }
}

#[test]
fn adding_in_place_equals_building_from_both_lists() {
    let options = "--ids --ignore-case --seed 3 --meta a=b";
    let folder = Folder::with_dict(options, keys(500));
    folder.write("old", keys(500)).write("new", "Fig\nKEY-7\n");
    folder.run("build d.fks new -o d.fks").succeeds().never_says("d.fks: its");
    assert_eq!(folder.read("d.fks"), folder.built(&format!("old new {options}")));
    folder.run("lookup d.fks --id key-499 FIG").prints("499\n500\n");
}

#[test]
fn a_changed_value_needs_a_policy() {
    let folder = Folder::with_dict("--format tsv", COLOURS);
    folder.write("new.tsv", "apple\tgreen\n");
    folder.run("build d.fks new.tsv -o d.fks").fails(&["d.fks, entry", "new.tsv, line 1"]);
    folder.run("lookup d.fks apple").prints("red\n");
    folder.run("build d.fks new.tsv -o d.fks --duplicates last").succeeds();
    folder.run("lookup d.fks apple lime").prints("green\ngreen\n");
}

#[test]
fn merging_keeps_what_either_has() {
    let folder = Folder::with_dict("--ids --meta a=1 --meta b=1", "z\ny\n");
    folder.pipe("build - -o e.fks --ids --ignore-case --meta b=2 --meta c=2", "X\ny\n").succeeds();
    let run = folder.run("build d.fks e.fks -o both.fks --meta c=3").succeeds();
    run.says("e.fks: its ids change").says("d.fks: its keys are now compared");
    folder.run("lookup both.fks --id Z y x").prints("0\n1\n2\n");
    assert_eq!(folder.stats("both.fks")["meta"], json!({"a": "1", "b": "1", "c": "3"}));
}

#[test]
fn keys_to_remove_come_in_any_format() {
    let folder = Folder::with_dict("--format tsv --ignore-case", COLOURS);
    folder.write("a.txt", "APPLE\r\nfig\r\n").write("a.csv", "k,v\napple,any\n");
    folder.write("a.json", "[\"apple\"]").pipe("build - -o a.fks", "apple\n").succeeds();
    for list in ["a.txt", "a.csv", "a.json", "a.fks", "-"] {
        let run = folder.pipe(&format!("build d.fks --remove {list} -o less.fks"), "apple\n");
        run.succeeds().says(if list == "a.txt" {
            "1 key; 1 listed key matched nothing\n"
        } else {
            "removed 1 key\n"
        });
        assert_eq!(folder.entries("less.fks"), ["banana\tyellow", "lime\tgreen"], "{list}");
    }
}

#[test]
fn a_list_to_remove_takes_the_options_for_reading() {
    let folder = Folder::with_dict("", "çay\ntea\nmate\n");
    folder.write("a.json", b"[\"\xe7ay\"]").write("b", " tea \n");
    folder
        .run("build d.fks --remove a.json --remove b --encoding latin1 --trim -o d.fks")
        .succeeds();
    assert_eq!(folder.entries("d.fks"), ["mate"]);
}

#[test]
fn removing_closes_the_gaps_in_ids_and_says_so() {
    let folder = Folder::with_dict("--ids", "c\nb\na\n");
    folder.pipe("build d.fks --remove - -o d.fks", "b\n").succeeds().says("d.fks: its ids change");
    folder.run("lookup d.fks --id c a").prints("0\n1\n");
    folder.run("build d.fks --remove d.fks -o d.fks").says("0 keys").never_says("not kept");
}

#[test]
fn what_is_not_kept_gets_a_note() {
    let folder = Folder::with_dict("--format tsv --ids --duplicates all", "a\t1\na\t2\nA\t3\n");
    let cases = [
        ("--keys-only", "its values are left out"),
        ("--duplicates first", "its keys keep one value each"),
        ("--ignore-case", "its ids change where keys became equal"),
        ("--layout classic", "its layout is not kept"),
        ("--keys-only --bloom 0.1", "its ids are not kept"),
    ];
    for (options, note) in cases {
        let run = folder.run(&format!("build d.fks -o x.fks {options}"));
        run.succeeds().says(&format!("note: d.fks: {note}"));
    }
}

#[test]
fn a_classic_file_keeps_its_family_unless_another_is_named() {
    let folder = Folder::with_dict("--layout classic --family matrix", "a\n");
    assert_eq!(folder.built("d.fks --layout classic"), folder.read("d.fks"));
    folder.run("build d.fks --family toeplitz -o d.fks").succeeds();
    assert_eq!(folder.stats("d.fks")["family"], "toeplitz");
}
