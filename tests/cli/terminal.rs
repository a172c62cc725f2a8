//! What differs on a terminal, which util-linux's `script` provides.

use crate::support::{Folder, has};

/// What the terminal receives.
fn screen(folder: &Folder, command: &str, status: i32) -> String {
    let script = format!("SHELL=/bin/sh TERM=xterm script -qec '{command}' /dev/null");
    folder.shell(&script).exits(status).text()
}

#[test]
fn stored_control_characters_reach_a_pipe_but_not_a_terminal() {
    let folder = Folder::with_dict("--format tsv", "k\t\x1b[2J\u{9b}§\n");
    folder.run("lookup d.fks k").prints("\x1b[2J\u{9b}§\n");
    if has("script") {
        assert_eq!(screen(&folder, "\"$FKS\" lookup d.fks k", 0), "\\x1b[2J\\u{9b}§\r\n");
        assert_eq!(screen(&folder, "\"$FKS\" dump d.fks", 0), "k\t\\x1b[2J\\u{9b}§\r\n");
    }
}

#[test]
fn json_on_a_terminal_is_still_json() {
    if has("script") {
        let folder = Folder::with_dict("--format tsv --meta a=\x7f\u{9b}", "k\t\x7f\u{9b}\n");
        for command in ["lookup d.fks --json k", "dump d.fks --format jsonl", "stats d.fks --json"]
        {
            let screen = screen(&folder, &format!("\"$FKS\" {command}"), 0);
            assert!(screen.contains(r#""\u007f\u009b""#), "{screen}");
        }
    }
}

#[test]
fn a_dictionary_is_not_written_to_a_terminal() {
    if has("script") {
        let screen = screen(&Folder::with_dict("", "a\n"), "\"$FKS\" build d.fks -o -", 2);
        assert!(screen.contains("terminal"), "{screen}");
    }
}

#[test]
fn a_long_build_shows_progress_only_on_a_terminal() {
    let folder = Folder::new();
    // The pause starts once fks has emptied the pipe, so the build surely lasts that long.
    let slow = "{ seq 50000; sleep 1; } | \"$FKS\" build - -o d.fks";
    assert_eq!(folder.shell(slow).succeeds().stderr.split(['\r', '\n']).count(), 2);
    if has("script") {
        let screen = screen(&folder, slow, 0);
        assert!(screen.contains('%') && screen.contains("d.fks: 50000 keys"), "{screen}");
    }
}
