//! Programs at the other end of a pipe that wait, or leave.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::Child;
use std::sync::mpsc;

use crate::support::{FKS, Folder, PATIENCE, Run, keys};

/// Sends a query, and waits for one answer with the input still open.
fn ask(child: &mut Child, query: &str, end: u8) -> String {
    child.stdin.as_mut().unwrap().write_all(query.as_bytes()).unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap());
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || {
        let mut answer = Vec::new();
        answers.read_until(end, &mut answer).unwrap();
        sender.send((answer, answers.into_inner())).unwrap();
    });
    let (answer, stdout) = receiver.recv_timeout(PATIENCE).expect("the answer is held back");
    child.stdout = Some(stdout);
    String::from_utf8(answer).unwrap()
}

#[test]
fn answers_are_not_held_back_while_input_is_idle() {
    let folder = Folder::with_dict("", "a\nP\nbc\n");
    let mut child = folder.spawn("lookup d.fks");
    // `P` could start a magic number, CR could be half of CRLF, and `b` is half a line.
    for (query, answer) in [("P\n", "P\n"), ("a\r", "a\n"), ("\na\nb", "a\n"), ("c\n", "bc\n")] {
        assert_eq!(ask(&mut child, query, b'\n'), answer);
    }
    Run::wait(child).succeeds().prints("");

    let mut child = folder.spawn("lookup d.fks --default none");
    assert_eq!(ask(&mut child, "\n", b'\n'), "none\n");
    Run::wait(child).exits(1);

    let mut child = folder.spawn("lookup d.fks --key 2");
    assert_eq!(ask(&mut child, "1\tbc\n", b'\n'), "1\tbc\n");
    Run::wait(child).succeeds();

    let mut child = folder.spawn("lookup d.fks -z");
    assert_eq!(ask(&mut child, "a\0", 0), "a\0");
    Run::wait(child).succeeds();
}

#[test]
fn a_reader_that_leaves_early_ends_the_program_quietly() {
    let folder = Folder::with_dict("", keys(100_000));
    for command in ["dump d.fks", "dump d.fks --format jsonl", "build d.fks -o -"] {
        let mut child = folder.spawn(command);
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        Run::wait(child).succeeds().says_nothing();
    }
}

#[test]
fn every_command_is_quiet_about_a_closed_pipe() {
    let folder = Folder::with_dict("", "a\nb\n");
    let commands = [
        "lookup d.fks a",
        "lookup d.fks --json a",
        "stats d.fks",
        "stats d.fks --json",
        "verify d.fks",
        "analyze d.fks --scheme fks --json",
        "completions bash",
        "man",
        "--help",
    ];
    for arguments in commands {
        let (_, writer) = std::io::pipe().unwrap();
        let output = folder.command(FKS, arguments).stdout(writer).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{arguments}: {output:?}");
    }
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn a_running_lookup_keeps_the_old_file_after_a_rebuild() {
    let folder = Folder::with_dict("", keys(50_000));
    let mut child = folder.spawn("lookup d.fks");
    assert_eq!(ask(&mut child, "key-1\n", b'\n'), "key-1\n");
    folder.pipe("build - -o d.fks", "new\n").succeeds();
    assert_eq!(ask(&mut child, "new\nkey-49999\n", b'\n'), "key-49999\n");
    Run::wait(child).exits(1);
    folder.run("lookup d.fks new").succeeds();
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn a_file_cut_short_under_a_running_lookup_is_an_error() {
    let folder = Folder::with_dict("", keys(50_000));
    let mut child = folder.spawn("lookup d.fks");
    assert_eq!(ask(&mut child, "key-1\n", b'\n'), "key-1\n");
    folder.write("d.fks", "");
    child.stdin.as_mut().unwrap().write_all(b"key-2\n").unwrap();
    Run::wait(child).fails(&["cut short"]).prints("");
}

#[test]
#[cfg_attr(not(unix), ignore = "needs Unix")]
fn named_pipes_may_be_fed_one_after_the_other() {
    let folder = Folder::with_dict("--meta by=me", "last\n");
    folder.write("keys", keys(30_000));
    let script = "mkfifo a b; { cat keys > a; cat d.fks > b; } & fks build a b -o both.fks";
    folder.shell(script).succeeds().says("30001 keys").says("b: its metadata is not kept");
}
