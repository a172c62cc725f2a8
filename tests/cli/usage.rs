//! Arguments that make no sense are refused before any input is read.

use crate::support::{COLOURS, Folder, Run};

#[test]
fn options_that_do_not_go_together_are_refused_without_waiting_for_input() {
    let cases = [
        ("--bloom 0", "between 0 and 1"),
        ("--bloom 1", "between 0 and 1"),
        ("--bloom -0.5", "between 0 and 1"),
        ("--bloom nan", "between 0 and 1"),
        ("--bloom 0.1 --ids", "--ids"),
        ("--bloom 0.1 --value 2", "--value"),
        ("--bloom 0.1 --layout classic", "--layout"),
        ("--bloom 0.1 --duplicates all", "--duplicates"),
        ("--family matrix --layout packed", "--layout classic"),
        ("--family md5", "tabulation"),
        ("--keys-only --value 2", "--keys-only"),
        ("--format xml", "jsonl"),
        ("--encoding klingon", "--encoding"),
        ("--delimiter ab", "one ASCII character"),
        ("--meta name", "NAME=VALUE"),
        ("--memory lots", "64M"),
        ("--memory 1K", "at least 1 MiB"),
        ("--threads 0", "from 1"),
        ("--temp-dir gone", "gone"),
    ];
    let folder = Folder::new();
    for (options, part) in cases {
        let mut child = folder.spawn(&format!("build - -o d.fks {options}"));
        let _idle = child.stdin.take();
        Run::wait(child).fails(&[part]);
    }
    assert!(folder.names().is_empty());
}

#[test]
fn an_output_that_cannot_be_made_is_refused_without_waiting_for_input() {
    let folder = Folder::new();
    for output in ["gone/d.fks", "gone/", "gone/.", "."] {
        let mut child = folder.spawn(&format!("build - -o {output}"));
        let _idle = child.stdin.take();
        Run::wait(child).fails(&[&format!("cannot create {output}")]);
    }
}

#[test]
fn other_slips_are_errors() {
    let folder = Folder::with_dict("--format tsv", COLOURS);
    let cases = [
        ("bulid", "build"),
        ("build d.fks", "--output"),
        ("build - - -o x.fks", "only once"),
        ("build - --family matrix -o x.fks", "--layout classic"),
        ("build d.fks --key 2 -o x.fks", "fks dump"),
        ("lookup", "<FILE>"),
        ("lookup d.fks -v --id a", "--id"),
        ("lookup d.fks -c --json a", "--json"),
        ("lookup d.fks --trim a", "--trim"),
        ("dump d.fks --format csv", "tsv"),
        ("analyze d.fks --trials 0", "from 1"),
        ("completions dos", "bash"),
    ];
    for (command, part) in cases {
        folder.run(command).fails(&[part]).prints("");
    }
    folder.run("").exits(2).says("Usage");
}

#[test]
fn keys_with_and_without_values_do_not_mix() {
    let folder = Folder::new();
    folder.write("a.txt", "fig\n").write("b.tsv", COLOURS);
    folder.run("build a.txt b.tsv -o d.fks").fails(&["b.tsv, line 1", "--keys-only"]);
    folder.run("build a.txt b.tsv -o d.fks --keys-only").succeeds().says("4 keys");
}

#[test]
fn a_source_list_is_not_overwritten() {
    let folder = Folder::with_dict("", "a\n");
    folder.write("list", "a\n");
    folder.run("build list -o ./list").fails(&["overwritten"]);
    folder.run("build d.fks --remove list -o list").fails(&["overwritten"]);
    assert_eq!(folder.read("list"), b"a\n");
}

#[test]
#[cfg_attr(not(unix), ignore = "needs a POSIX shell")]
fn a_source_list_on_standard_input_is_not_overwritten() {
    let folder = Folder::new();
    folder.write("list", "a\n");
    folder.shell("fks build - -o list < list").fails(&["overwritten"]);
    assert_eq!(folder.read("list"), b"a\n");
}
