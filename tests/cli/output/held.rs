//! Holding a build at a system call, and sending it signals.

use std::os::unix::process::ExitStatusExt;
use std::process::Child;
use std::time::{Duration, Instant};

use super::Rebuild;
use crate::support::{PATIENCE, spawn};

/// A shell makes background jobs ignore some signals. This option of `env` undoes that.
pub const WITH_SIGNALS: &str = "--default-signal=HUP,INT,TERM";

pub fn send(rebuild: &Rebuild, child: &Child, signal: i32) {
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
pub fn held_at(rebuild: &Rebuild, system: &str, call: &str) -> Child {
    rebuild.aside.write("log", "");
    let traced =
        rebuild.traced(&format!("-I1 {system} -e inject=/^{call}:delay_enter=600s:when=1"));
    let mut command = rebuild.folder.command("env", WITH_SIGNALS);
    command.arg("strace").args(traced.get_args());
    let child = spawn(command);
    wait_until(|| rebuild.log().lines().any(|line| line.starts_with(call)));
    child
}

/// Lets a held build go on.
pub fn let_go(rebuild: &Rebuild, child: &Child) {
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    let tracer = status.lines().find_map(|line| line.strip_prefix("TracerPid:")).unwrap().trim();
    if tracer != "0" {
        rebuild.aside.shell(&format!("kill -KILL {tracer}"));
    }
}

/// Signals a held build and checks that it dies of that.
pub fn end_held(rebuild: &Rebuild, mut child: Child, signal: i32) {
    send(rebuild, &child, signal);
    wait_until(|| std::fs::read_dir(format!("/proc/{}/task", child.id())).unwrap().count() == 1);
    let_go(rebuild, &child);
    assert_eq!(child.wait().unwrap().signal(), Some(signal));
}
