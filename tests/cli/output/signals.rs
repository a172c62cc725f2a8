//! Builds that are killed, and builds that meet.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::Child;
use std::time::{Duration, Instant};

use libc::{SIGHUP, SIGINT, SIGKILL, SIGTERM};

use super::{BUILD, Rebuild};
use crate::support::{FKS, PATIENCE, Run, has, keys, spawn};

/// `env` undoes what a shell does to the signals of a job in the background.
const WITH_SIGNALS: &str = "--default-signal=HUP,INT,TERM";

fn send(rebuild: &Rebuild, child: &Child, signal: i32) {
    rebuild.aside.shell(&format!("kill -{signal} {}", child.id())).succeeds();
}

fn wait_until(condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < PATIENCE, "waited in vain");
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// Starts the build and holds its main thread on the way into `call`. Its other
/// threads run on, and ending strace lets it go.
fn held_at(rebuild: &Rebuild, system: &str, call: &str) -> Child {
    rebuild.aside.write("log", "");
    let traced =
        rebuild.traced(&format!("-I1 {system} -e inject=/^{call}:delay_enter=600s:when=1"));
    let mut command = rebuild.folder.command("env", WITH_SIGNALS);
    command.arg("strace").args(traced.get_args());
    let child = spawn(command);
    wait_until(|| rebuild.log().lines().any(|line| line.starts_with(call)));
    child
}

fn let_go(rebuild: &Rebuild, child: &Child) {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let tracer = status.lines().find_map(|line| line.strip_prefix("TracerPid:")).unwrap().trim();
    if tracer != "0" {
        rebuild.aside.shell(&format!("kill -KILL {tracer}"));
    }
}

/// Signals a held build and checks that it dies of that.
fn end_held(rebuild: &Rebuild, mut child: Child, signal: i32) {
    send(rebuild, &child, signal);
    wait_until(|| std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count() == 1);
    let_go(rebuild, &child);
    assert_eq!(child.wait().unwrap().signal(), Some(signal));
}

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
fn the_next_build_removes_a_temporary_name_that_a_kill_left() {
    if !has("strace") {
        return;
    }
    let rebuild = Rebuild::new(100);
    let fallback = rebuild.without_tmpfile();
    for (system, call) in [("", "/^rename"), (&fallback, "write"), (&fallback, "fsync")] {
        rebuild.folder.write("d.fks", &rebuild.old);
        rebuild.run_traced(&format!("{system} -e inject={call}:signal=KILL"));
        assert_eq!(rebuild.folder.names().len(), 3);
        assert_eq!(rebuild.folder.read("d.fks"), rebuild.old);
        rebuild.folder.run(BUILD).succeeds();
        rebuild.assert_holds(&rebuild.new);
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
