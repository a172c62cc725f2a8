//! A scratch folder to run the program in, and checks on how it ended.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;

pub use fks_testkit::compress::{gzip, zstd};

pub const FKS: &str = env!("CARGO_BIN_EXE_fks");

/// Only a program that hangs takes this long.
pub const PATIENCE: Duration = Duration::from_secs(120);

pub const COLOURS: &str = "apple\tred\nbanana\tyellow\nlime\tgreen\n";

/// A scratch folder, which is removed when the test ends.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap())
    }

    /// A folder whose `d.fks` is built from `input`.
    #[track_caller]
    pub fn with_dict(options: &str, input: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.pipe(&format!("build - -o d.fks {options}"), input).succeeds();
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> &Self {
        fs::write(self.path(name), bytes).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn copy_fixture(&self, name: &str) -> &Self {
        let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures");
        self.write(name, fs::read(fixtures.join(name)).unwrap())
    }

    /// Every name in the folder, sorted.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `program` with `arguments`, which are split at spaces. Temporary files
    /// go to this folder too, where litter would show.
    pub fn command(&self, program: &str, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env("TMPDIR", self.0.path()).env("LC_ALL", "C").env_remove("CLICOLOR_FORCE");
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.pipe(arguments, "")
    }

    pub fn pipe(&self, arguments: &str, input: impl AsRef<[u8]>) -> Run {
        Run::of(self.command(FKS, arguments), input)
    }

    pub fn spawn(&self, arguments: &str) -> Child {
        spawn(self.command(FKS, arguments))
    }

    /// Runs a shell script, in which `fks` is the program under test.
    pub fn shell(&self, script: &str) -> Run {
        let mut command = self.command("sh", "-c");
        command.arg(format!("fks() {{ \"$FKS\" \"$@\"; }}; {script}")).env("FKS", FKS);
        Run::of(command, "")
    }

    /// The bytes that `fks build` makes with these arguments.
    #[track_caller]
    pub fn built(&self, arguments: &str) -> Vec<u8> {
        self.run(&format!("build -o - {arguments}")).succeeds().stdout
    }

    /// The lines of `fks dump`, sorted.
    #[track_caller]
    pub fn entries(&self, name: &str) -> Vec<String> {
        let text = self.run(&format!("dump {name}")).succeeds().text();
        let mut lines: Vec<_> = text.lines().map(str::to_owned).collect();
        lines.sort();
        lines
    }

    #[track_caller]
    pub fn stats(&self, name: &str) -> Value {
        self.run(&format!("stats --json {name}")).succeeds().json()
    }
}

pub fn spawn(mut command: Command) -> Child {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// A program that has ended.
pub struct Run {
    what: String,
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Run {
    pub fn of(command: Command, input: impl AsRef<[u8]>) -> Self {
        let what = format!("{:?}", command.get_args());
        let mut command = assert_cmd::Command::from_std(command);
        Self::new(what, command.timeout(PATIENCE).write_stdin(input.as_ref()).output().unwrap())
    }

    pub fn wait(child: Child) -> Self {
        Self::new("a child".into(), child.wait_with_output().unwrap())
    }

    fn new(what: String, output: Output) -> Self {
        let stderr = String::from_utf8(output.stderr).expect("messages are UTF-8");
        Self { what, status: output.status.code(), stdout: output.stdout, stderr }
    }

    #[track_caller]
    pub fn exits(self, status: i32) -> Self {
        assert_eq!(self.status, Some(status), "{}: {}", self.what, self.stderr);
        self
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.exits(0)
    }

    /// Status 2, with a message that has all of `parts`.
    #[track_caller]
    pub fn fails(self, parts: &[&str]) -> Self {
        parts.iter().fold(self.exits(2).says("error: "), |run, part| run.says(part))
    }

    #[track_caller]
    pub fn prints(self, expected: impl AsRef<[u8]>) -> Self {
        let shown = |bytes: &[u8]| bytes.escape_ascii().to_string();
        assert_eq!(shown(&self.stdout), shown(expected.as_ref()), "{}", self.what);
        self
    }

    #[track_caller]
    pub fn says(self, part: &str) -> Self {
        assert!(self.stderr.contains(part), "{}: no {part:?} in: {}", self.what, self.stderr);
        self
    }

    #[track_caller]
    pub fn never_says(self, part: &str) -> Self {
        assert!(!self.stderr.contains(part), "{}: {part:?} in: {}", self.what, self.stderr);
        self
    }

    #[track_caller]
    pub fn says_nothing(self) -> Self {
        assert_eq!(self.stderr, "", "{}", self.what);
        self
    }

    pub fn text(&self) -> String {
        String::from_utf8(self.stdout.clone()).unwrap()
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.stdout).unwrap()
    }
}

/// Whether `tool` is installed. Where `CI` is set it must be.
pub fn has(tool: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let found = std::env::split_paths(&path).any(|folder| folder.join(tool).is_file());
    if !found {
        assert!(std::env::var_os("CI").is_none(), "{tool} is not installed");
        skip(&format!("{tool} is not installed"));
    }
    found
}

/// Says that the current test, or the rest of it, cannot run on this host.
pub fn skip(reason: &str) {
    let thread = std::thread::current();
    let test = thread.name().unwrap_or("a test");
    // The harness would hide the output of `eprintln!`, because the test passes.
    let _ = writeln!(std::io::stderr(), "skipped {test}: {reason}");
}

/// `key-0`, `key-1` and so on, one key per line.
pub fn keys(count: usize) -> String {
    (0..count).map(|n| format!("key-{n}\n")).collect()
}

/// Those keys with values, as TSV.
pub fn pairs(count: usize) -> String {
    (0..count).map(|n| format!("key-{n}\tvalue-{n}\n")).collect()
}

pub fn cdb_text(entries: &[(&[u8], &[u8])]) -> Vec<u8> {
    let mut text = Vec::new();
    for (key, value) in entries {
        write!(text, "+{},{}:", key.len(), value.len()).unwrap();
        text.extend([key, &b"->"[..], value, b"\n"].concat());
    }
    text.push(b'\n');
    text
}

/// Entries that most text formats cannot hold.
pub const AWKWARD: &[(&[u8], &[u8])] = &[
    (b"", b"the empty key"),
    (b"no value", b""),
    (b"a\0", b"\0"),
    (b"a\0\0", b"two\nlines\r\n"),
    (b"line\nbreak", b"tab\tand ->"),
    (b"\xff\xfe", b"\x80"),
];

pub fn utf16(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()
}
