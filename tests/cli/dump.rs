//! `fks dump`, and `fks build` reading it back.

use crate::support::{AWKWARD, COLOURS, Folder, cdb_text, keys, pairs};

/// Dumps `d.fks` and builds that with the options that it was built with.
#[track_caller]
fn assert_round_trip(folder: &Folder, format: &str, options: &str) {
    let text = folder.run(&format!("dump d.fks --format {format}")).succeeds().stdout;
    let again = folder.pipe(&format!("build - -o - --format {format} {options}"), text).succeeds();
    assert!(again.stdout == folder.read("d.fks"), "{format} {options}");
}

#[test]
fn a_key_list_comes_back_as_the_same_bytes() {
    for options in ["", "--ids", "--ignore-case", "--layout classic --seed 9"] {
        let folder = Folder::with_dict(options, keys(500) + "Größe\n# no comment\n");
        for format in ["lines", "null", "tsv", "jsonl"] {
            assert_round_trip(&folder, format, options);
        }
        assert_round_trip(&folder, "cdb", &format!("{options} --keys-only"));
    }
}

#[test]
fn values_come_back_as_the_same_bytes() {
    let input = pairs(500) + "empty\t\ntabs\ta\tb\nlong\t" + &"v".repeat(70_000) + "\n";
    for options in ["", "--ids", "--duplicates all", "--duplicates all --ids --ignore-case"] {
        let more = if options.contains("all") { "key-7\tagain\nKEY-8\tloud\n" } else { "" };
        let folder = Folder::with_dict(&format!("--format tsv {options}"), input.clone() + more);
        for format in ["tsv", "jsonl", "cdb"] {
            assert_round_trip(&folder, format, options);
        }
    }
}

#[test]
fn jsonl_and_cdb_carry_any_bytes() {
    let folder = Folder::with_dict("--format cdb --ids", cdb_text(AWKWARD));
    folder.run("dump d.fks --format cdb").prints(cdb_text(AWKWARD));
    assert_round_trip(&folder, "jsonl", "--ids");
}

#[test]
fn ids_give_input_order() {
    Folder::with_dict("--ids", keys(300)).run("dump d.fks").succeeds().prints(keys(300));
    Folder::with_dict("--ids --format tsv", COLOURS).run("dump d.fks").prints(COLOURS);
}

#[test]
fn keys_only_prints_each_key_once() {
    let folder = Folder::with_dict("--format tsv --ids --duplicates all", "b\t1\na\t2\nb\t3\n");
    folder.run("dump d.fks --keys-only").succeeds().prints("b\na\n");
}

#[test]
fn an_entry_that_does_not_fit_names_a_format_that_takes_it() {
    let list = Folder::with_dict("--format null", "two\nlines\0");
    list.run("dump d.fks").fails(&["\"two\\nlines\"", "jsonl"]).prints("");
    let values = Folder::with_dict("--format tsv", COLOURS);
    for format in ["lines", "null"] {
        values.run(&format!("dump d.fks --format {format}")).fails(&["has a value", "jsonl"]);
    }
}
