//! What the program does differently on Windows. `.ci/platforms` runs these under Wine.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

/// A scratch folder with the lists `old.txt` and `new.txt`, and `d.fks` built from the first.
struct Folder(TempDir);

impl Folder {
    const FILES: [&str; 3] = ["d.fks", "new.txt", "old.txt"];

    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        fs::write(folder.path("old.txt"), "old\n").unwrap();
        fs::write(folder.path("new.txt"), "new\n").unwrap();
        folder.succeeds("build old.txt -o d.fks");
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_fks"));
        command.args(arguments.split(' ')).current_dir(&self.0).env("TMP", self.0.path());
        command
    }

    /// Returns what the program prints.
    #[track_caller]
    fn succeeds(&self, arguments: &str) -> String {
        let output = self.command(arguments).output().unwrap();
        assert!(output.status.success(), "{arguments}: {output:?}");
        String::from_utf8(output.stdout).unwrap()
    }

    /// Checks that `d.fks` holds just `key`, and that nothing else was left in the folder.
    #[track_caller]
    fn assert_holds(&self, key: &str) {
        assert_eq!(self.succeeds("dump d.fks").trim_end(), key);
        let entries = fs::read_dir(&self.0).unwrap();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name()).collect();
        names.sort();
        assert_eq!(names, Self::FILES);
    }
}

#[track_caller]
fn assert_fails(output: &Output, words: &str) {
    let says_so = String::from_utf8_lossy(&output.stderr).contains(words);
    assert!(output.status.code() == Some(2) && says_so, "{output:?}");
}

#[test]
#[cfg_attr(not(windows), ignore = "needs Windows")]
fn a_source_is_not_overwritten() {
    let folder = Folder::new();
    for arguments in ["build - -o new.txt", "build - -o NEW.TXT", "build new.txt -o .\\NEW.txt"] {
        let source = File::open(folder.path("new.txt")).unwrap();
        assert_fails(&folder.command(arguments).stdin(source).output().unwrap(), "is an input");
        assert_eq!(fs::read(folder.path("new.txt")).unwrap(), b"new\n");
    }
    folder.assert_holds("old");
}

#[test]
#[cfg_attr(not(windows), ignore = "needs Windows")]
fn the_null_device_is_written_to() {
    let folder = Folder::new();
    for device in ["NUL", "nul", r"\\.\NUL"] {
        folder.succeeds(&format!("build new.txt -o {device}"));
    }
    folder.assert_holds("old");
}

#[test]
#[cfg_attr(not(windows), ignore = "needs Windows")]
fn a_read_only_output_is_replaced_and_stays_read_only() {
    let folder = Folder::new();
    let permissions = || fs::metadata(folder.path("d.fks")).unwrap().permissions();
    let (writable, mut read_only) = (permissions(), permissions());
    read_only.set_readonly(true);
    fs::set_permissions(folder.path("d.fks"), read_only).unwrap();
    folder.succeeds("build new.txt -o d.fks");
    folder.assert_holds("new");
    assert!(permissions().readonly());
    // Otherwise the scratch folder could not be removed.
    fs::set_permissions(folder.path("d.fks"), writable).unwrap();
}

#[test]
#[cfg_attr(not(windows), ignore = "needs Windows")]
fn a_closed_pipe_ends_a_command_quietly() {
    let folder = Folder::new();
    let commands =
        ["build new.txt -q -o -", "lookup d.fks old", "dump d.fks", "stats d.fks", "man"];
    for arguments in commands {
        let (_, writer) = std::io::pipe().unwrap();
        let output = folder.command(arguments).stdout(writer).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{arguments}: {output:?}");
    }
}

/// Whether a mapped file can be replaced depends on the version of Windows and on the
/// file system. Either way the reader goes on, and the output is whole.
#[test]
#[cfg_attr(not(windows), ignore = "needs Windows")]
fn a_rebuild_under_a_reader_succeeds_or_keeps_the_old_file() {
    let folder = Folder::new();
    let mut lookup = folder.command("lookup d.fks");
    let mut reader = lookup.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut answers = BufReader::new(reader.stdout.take().unwrap()).lines();
    let mut assert_finds_old = || {
        reader.stdin.as_mut().unwrap().write_all(b"old\n").unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), "old");
    };
    assert_finds_old();
    let rebuild = folder.command("build new.txt -o d.fks").output().unwrap();
    assert_finds_old();
    assert!(reader.wait().unwrap().success());

    if !rebuild.status.success() {
        assert_fails(&rebuild, "another program may have it open");
        folder.assert_holds("old");
        folder.succeeds("build new.txt -o d.fks");
    }
    folder.assert_holds("new");
}

#[test]
#[cfg_attr(not(windows), ignore = "needs Windows")]
fn a_leftover_is_removed_and_a_live_temporary_file_is_not() {
    let folder = Folder::new();
    let build = || folder.command("build new.txt -o d.fks").env("COMPUTERNAME", "HOST").output();
    let name = format!(".fks-{:016x}-0.tmp", xxhash_rust::xxh3::xxh3_64(b"HOST"));
    let live = File::create(folder.path(&name)).unwrap();
    assert!(build().unwrap().status.success());
    drop(live);
    assert!(folder.path(&name).exists());
    assert!(build().unwrap().status.success());
    folder.assert_holds("new");
}
