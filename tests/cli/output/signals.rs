//! Builds that are killed, and builds that run at the same time.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;

use libc::{SIGHUP, SIGINT, SIGKILL, SIGTERM};

use super::held::{WITH_SIGNALS, end_held, held_at, let_go, send};
use super::{BUILD, Rebuild};
use crate::support::{FKS, Run, has, keys, spawn};

#[test]
fn a_signal_while_reading_and_spilling_leaves_nothing() {
    let rebuild = Rebuild::new(1);
    for signal in [SIGKILL, SIGINT, SIGTERM, SIGHUP] {
        let mut command = rebuild.folder.command("env", WITH_SIGNALS);
        command.arg(FKS).args("build - --memory 1M -o d.fks".split(' '));
        let mut child = spawn(command);
        let mut input = child.stdin.take().unwrap();
        input.write_all(keys(200_000).as_bytes()).unwrap();
        send(&rebuild, &child, signal);
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        rebuild.assert_holds(&rebuild.old);
    }
}

#[test]
fn a_signal_that_was_ignored_stays_ignored() {
    let rebuild = Rebuild::new(50_000);
    let mut command = rebuild.folder.command("nohup", "");
    command.arg(FKS).args("build - -o d.fks".split(' '));
    let mut child = spawn(command);
    child.stdin.as_mut().unwrap().write_all(keys(50_000).as_bytes()).unwrap();
    send(&rebuild, &child, SIGHUP);
    Run::wait(child).succeeds();
    rebuild.assert_holds(&rebuild.new);
}

#[test]
fn a_kill_at_each_step_leaves_the_old_file_or_the_new() {
    if !has("strace") {
        return;
    }
    let rebuild = Rebuild::new(100);
    let (old, new) = (&rebuild.old, &rebuild.new);
    let steps = [("write", 1, old), ("fsync", 1, old), ("linkat", 2, old), ("fsync", 2, new)];
    for (call, when, expected) in steps {
        let run = rebuild.run_traced(&format!("-e inject={call}:signal=KILL:when={when}"));
        assert_eq!(run.status, None);
        rebuild.assert_holds(expected);
    }
}

#[test]
fn an_interruption_removes_a_temporary_name() {
    if !has("strace") {
        return;
    }
    let rebuild = Rebuild::new(100);
    let fallback = rebuild.without_tmpfile();
    for (system, call) in [("", "rename"), (&fallback, "write"), (&fallback, "fsync")] {
        for signal in [SIGINT, SIGTERM] {
            let child = held_at(&rebuild, system, call);
            assert_eq!(rebuild.folder.names().len(), 3);
            end_held(&rebuild, child, signal);
            rebuild.assert_holds(&rebuild.old);
        }
    }
}

#[test]
fn a_build_that_is_overtaken_still_ends_whole() {
    if !has("strace") {
        return;
    }
    let rebuild = Rebuild::new(100);
    let fallback = rebuild.without_tmpfile();
    for (system, call) in [("", "rename"), (&fallback, "write")] {
        let child = held_at(&rebuild, system, call);
        let other = rebuild.folder.pipe("build - -o d.fks", "other\n");
        let_go(&rebuild, &child);
        other.succeeds();
        Run::wait(child).succeeds();
        rebuild.assert_holds(&rebuild.new);
    }
}

#[test]
fn of_many_builds_to_one_path_one_wins() {
    let rebuild = Rebuild::new(5000);
    let folder = &rebuild.folder;
    let children: Vec<_> =
        (0..6).map(|seed| folder.spawn(&format!("{BUILD} --seed {seed}"))).collect();
    for child in children {
        folder.run("verify d.fks").succeeds();
        Run::wait(child).succeeds();
    }
    rebuild.assert_holds(&folder.built(&format!("in --seed {}", folder.stats("d.fks")["seed"])));
}
