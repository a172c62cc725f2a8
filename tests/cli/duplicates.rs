//! One key that comes more than once.

use crate::support::{Folder, pairs};

const REPEATS: &str = "a\t1\nb\t2\na\t3\na\t1\na\t4\n";

#[test]
fn a_repeated_key_or_pair_is_kept_once_and_counted() {
    let folder = Folder::new();
    let run = folder.pipe("build - -o d.fks", "same\n".repeat(1_000_000));
    run.succeeds().says("999999 duplicates").says("1 key,");
    folder.pipe("build - --format tsv -o d.fks", "a\t1\na\t1\n").succeeds().says("1 duplicate");
    assert_eq!(folder.entries("d.fks"), ["a\t1"]);
}

#[test]
fn each_policy_keeps_its_values() {
    for (policy, values) in [("first", "1\n"), ("last", "4\n"), ("all", "1\n3\n1\n4\n")] {
        let folder = Folder::with_dict(&format!("--format tsv --duplicates {policy}"), REPEATS);
        folder.run("lookup d.fks a").succeeds().prints(values);
    }
    let run = Folder::new().pipe("build - -o - --format tsv --duplicates first", REPEATS);
    run.says("2 conflicting values");
}

#[test]
fn a_conflict_names_the_key_both_lines_and_the_option() {
    let folder = Folder::new();
    let run = folder.write("a.tsv", REPEATS).run("build a.tsv -o -");
    run.fails(&["\"a\"", "a.tsv, line 1 and a.tsv, line 3", "--duplicates"]).prints("");
}

#[test]
fn a_spilled_build_names_the_same_conflict() {
    let folder = Folder::new();
    folder.write("a.tsv", pairs(100_000)).write("b.tsv", "\nkey-77777\tx\nkey-5\ty\n");
    for resources in ["", "--memory 1M", "--memory 16M --threads 2"] {
        let run = folder.run(&format!("build a.tsv b.tsv -o d.fks {resources}"));
        run.fails(&["\"key-77777\"", "a.tsv, line 77778 and b.tsv, line 2"]);
    }
}

#[test]
fn a_quoted_key_is_escaped_and_cut() {
    let key = format!("\x1b[2J{}", "x".repeat(5000));
    let run = Folder::new().pipe("build - --format tsv -o -", format!("{key}\t1\n{key}\t2\n"));
    let run = run.fails(&["\\u{1b}[2J", "5004 bytes"]).never_says("\x1b");
    assert!(run.stderr.len() < 400);
}

#[test]
fn keys_that_become_equal_follow_the_same_rules() {
    let cases = [
        ("", "Tea\ntea\nTEA\n", "tea\n"),
        ("", "tea\nTEA\nTea\n", "tea\n"),
        ("--ids", "Tea\ntea\nTEA\n", "Tea\n"),
        ("--duplicates first", "Tea\ntea\nTEA\n", "Tea\n"),
        ("--duplicates last", "Tea\ntea\nTEA\n", "TEA\n"),
        ("--duplicates all --format tsv", "Tea\t1\ntea\t2\n", "Tea\t1\nTea\t2\n"),
    ];
    for (options, input, kept) in cases {
        let folder = Folder::with_dict(&format!("--ignore-case {options}"), input);
        folder.run("dump d.fks").prints(kept);
    }
    let run = Folder::new().pipe("build - --format tsv --ignore-case -o -", "Tea\t1\nTEA\t2\n");
    run.fails(&["\"TEA\"", "line 1", "line 2"]);
}
