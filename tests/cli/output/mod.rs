//! The output is the old file or the whole new one, and nothing else is left.

mod access;
mod faults;
mod held;
mod hosts;
mod kinds;
mod leftovers;
mod signals;

use std::process::Command;

use crate::support::{FKS, Folder, Run, keys};

const BUILD: &str = "build in -q -o d.fks";

/// A folder with an old `d.fks`, and a list `in` to replace it from.
struct Rebuild {
    folder: Folder,
    /// A second folder for strace's log, so that the log is not taken for litter.
    aside: Folder,
    old: Vec<u8>,
    new: Vec<u8>,
}

impl Rebuild {
    fn new(count: usize) -> Self {
        let folder = Folder::with_dict("", "old\n");
        let (old, new) = (folder.read("d.fks"), folder.write("in", keys(count)).built("in"));
        Self { folder, aside: Folder::new(), old, new }
    }

    #[track_caller]
    fn assert_holds(&self, expected: &[u8]) {
        assert!(self.folder.read("d.fks") == expected, "d.fks is not the expected file");
        assert_eq!(self.folder.names(), ["d.fks", "in"]);
    }

    /// The temporary files in the folder.
    fn temporary_names(&self) -> Vec<String> {
        self.folder.names().into_iter().filter(|name| name.starts_with(".fks-")).collect()
    }

    /// The build under strace with `options`. `-D` makes strace a grandchild, so that
    /// the child process is the build itself, and signals and exit statuses are its own.
    fn traced(&self, options: &str) -> Command {
        let mut command = self.folder.command("strace", &format!("-D -qq -y {options} -o"));
        command.arg(self.aside.path("log")).arg(FKS).args(BUILD.split(' '));
        command
    }

    fn run_traced(&self, options: &str) -> Run {
        Run::of(self.traced(options), "")
    }

    fn log(&self) -> String {
        String::from_utf8_lossy(&self.aside.read("log")).into_owned()
    }

    /// The options with which strace fails the opening of the output with
    /// `O_TMPFILE`, as a file system without it would.
    fn without_tmpfile(&self) -> String {
        self.run_traced("-e trace=/^open").succeeds();
        self.folder.write("d.fks", &self.old);
        let log = self.log();
        let last = log.lines().rfind(|line| line.contains("O_TMPFILE")).unwrap();
        let call = &last[..=last.find('(').unwrap()];
        let calls: Vec<_> = log.lines().filter(|line| line.starts_with(call)).collect();
        let nth = calls.iter().rposition(|line| *line == last).unwrap() + 1;
        format!("-e inject={}:error=EOPNOTSUPP:when={nth}", call.trim_end_matches('('))
    }
}
