//! Sinks, readers and assertions that the tests share.

use std::io::{self, Cursor, Read, Write};
use std::{fs, process::Command, sync::mpsc};

use fks::input::{Column, Error, ErrorKind, Options, Report, Source};

use crate::advice;

pub use fks_testkit::collected::{Collected, Entry};
pub use fks_testkit::compress::{gzip, zstd};

/// Gives at most `step` bytes a read.
pub struct Trickle {
    bytes: Cursor<Vec<u8>>,
    step: usize,
}

impl Trickle {
    pub fn new(bytes: &[u8], step: usize) -> Self {
        Self { bytes: Cursor::new(bytes.into()), step }
    }
}

impl Read for Trickle {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let len = out.len().min(self.step);
        self.bytes.read(&mut out[..len])
    }
}

/// A keyboard, and input that fails the test where a terminal would keep the user waiting.
pub fn terminal() -> (mpsc::Sender<Vec<u8>>, impl Read + Send) {
    struct Terminal(mpsc::Receiver<Vec<u8>>);
    impl Read for Terminal {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            self.0.try_recv().expect("waited for more input").as_slice().read(out)
        }
    }
    let (keyboard, typed) = mpsc::channel();
    (keyboard, Terminal(typed))
}

/// Whether tinycdb is installed. If not, it says so, and in CI it fails.
pub fn has_tinycdb() -> bool {
    let found = Command::new("cdb").arg("-h").output().is_ok();
    if !found {
        assert!(std::env::var_os("CI").is_none(), "tinycdb's `cdb` is not installed");
        // The harness would hide `eprintln!` for a test that passes.
        let _ = writeln!(io::stderr(), "skipped: tinycdb's `cdb` is not installed");
    }
    found
}

/// The database that `cdb` makes of `text` with these flags, if it is installed.
pub fn tinycdb(flags: &[&str], text: &[u8]) -> Option<Vec<u8>> {
    has_tinycdb().then(|| {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("text"), text).unwrap();
        let status =
            Command::new("cdb").args(flags).args(["db", "text"]).current_dir(&folder).status();
        assert!(status.unwrap().success());
        fs::read(folder.path().join("db")).unwrap()
    })
}

pub fn read_in_steps(
    name: &str,
    bytes: &[u8],
    options: &Options,
    step: usize,
) -> Result<(Collected, Report), Error> {
    let mut sink = Collected::default();
    let report = Source::new(name, Trickle::new(bytes, step))?.read_into(options, &mut sink)?;
    Ok((sink, report))
}

/// An input to read, with a name that gives its format.
#[derive(Clone)]
pub struct Case {
    name: &'static str,
    bytes: Vec<u8>,
    options: Options,
    counts_ids: bool,
}

pub fn file(name: &'static str, bytes: impl AsRef<[u8]>) -> Case {
    Case { name, bytes: bytes.as_ref().into(), options: Options::default(), counts_ids: false }
}

impl Case {
    pub fn with(self, change: impl FnOnce(Options) -> Options) -> Self {
        Self { options: change(self.options), ..self }
    }

    /// Says that ids will count positions, so that no advice may move an entry.
    pub fn counting_ids(self) -> Self {
        Self { counts_ids: true, ..self.with(fks::frontend::with_positions_as_ids) }
    }

    /// Reads the input at once and in small steps, which must agree.
    #[track_caller]
    fn try_read(&self) -> Result<(Collected, Report), Error> {
        let step = if self.bytes.len() < 100_000 { 1 } else { 4093 };
        let whole = read_in_steps(self.name, &self.bytes, &self.options, usize::MAX);
        let stepped = read_in_steps(self.name, &self.bytes, &self.options, step);
        match (&whole, &stepped) {
            (Ok(whole), Ok(stepped)) => assert!(whole == stepped, "small reads change the result"),
            (Err(a), Err(b)) => assert_eq!((a.kind(), a.line()), (b.kind(), b.line())),
            _ => panic!("small reads turn {:?} into {:?}", whole.err(), stepped.err()),
        }
        whole
    }

    #[track_caller]
    pub fn read(&self) -> Outcome {
        let (Collected { entries, lines, ids, .. }, report) = self.try_read().unwrap();
        Outcome { entries, lines, ids, report, case: self.clone() }
    }

    /// Expects an error whose message has the input's name and `words`.
    #[track_caller]
    pub fn fails(&self, kind: ErrorKind, line: impl Into<Option<u64>>, words: &str) {
        let error = self.try_read().map(drop).expect_err("the input was accepted");
        let message = error.to_string();
        assert_eq!((error.kind(), error.line()), (kind, line.into()), "{message}");
        assert!(message.starts_with(self.name) && message.contains(words), "{message}");
    }
}

pub struct Outcome {
    pub entries: Vec<Entry>,
    pub lines: Vec<u64>,
    pub ids: Vec<u64>,
    pub report: Report,
    case: Case,
}

impl Outcome {
    #[track_caller]
    pub fn has_keys(self, keys: &[&str]) -> Self {
        assert!(!self.report.has_values());
        assert_eq!(self.as_text(), keys.iter().map(|&key| (key, None)).collect::<Vec<_>>());
        self
    }

    #[track_caller]
    pub fn has_pairs(self, pairs: &[(&str, &str)]) -> Self {
        assert!(self.report.has_values());
        assert_eq!(
            self.as_text(),
            pairs.iter().map(|&(key, value)| (key, Some(value))).collect::<Vec<_>>()
        );
        self
    }

    #[track_caller]
    pub fn on_lines(self, lines: &[u64]) -> Self {
        assert_eq!(self.lines, lines);
        self
    }

    #[track_caller]
    pub fn with_ids(self, ids: &[u64]) -> Self {
        assert_eq!(self.ids, ids);
        self
    }

    /// Expects one note for each of `words`, in order, and no other. Their advice must work.
    #[track_caller]
    pub fn noting(self, words: &[&str]) {
        let notes: Vec<_> = self.report.notes().iter().map(ToString::to_string).collect();
        let all_found = notes.iter().zip(words).all(|(note, words)| note.contains(words));
        assert!(all_found && notes.len() == words.len(), "{notes:#?}");
        self.follow_advice();
    }

    /// Reads the input again with each option that a note offers, which must settle the note.
    #[track_caller]
    fn follow_advice(&self) {
        for note in self.report.notes() {
            for offer in advice::offers(&note.message()) {
                let case =
                    self.case.clone().with(|options| offer.iter().fold(options, advice::apply));
                let (sink, report) =
                    case.try_read().unwrap_or_else(|error| panic!("{note}\n{}: {error}", offer[0]));
                let is_settled = !report.notes().contains(note) || offer[0].name() == "ignore_case";
                assert!(is_settled, "{} does not settle: {note}", offer[0]);
                self.assert_no_worse(&sink.entries, &offer[0]);
                // A vocabulary brings its own ids, which are the right ones.
                if case.counts_ids && sink.ids.is_empty() {
                    let distinct = |entries: &[Entry]| {
                        entries
                            .iter()
                            .map(|(key, _)| key)
                            .collect::<std::collections::HashSet<_>>()
                            .len()
                    };
                    let (before, after) = (
                        (&self.lines, distinct(&self.entries)),
                        (&sink.lines, distinct(&sink.entries)),
                    );
                    assert_eq!(before, after, "{} shifts ids: {note}", offer[0]);
                }
            }
        }
    }

    /// Advice may drop comments, a title or a header, but not all keys or the heart of one.
    #[track_caller]
    fn assert_no_worse(&self, entries: &[Entry], advice: &fks::Setting) {
        let drops_rows = ["comment", "inline_comment", "header", "skip"].contains(&advice.name());
        let keeps_rows = entries.len() >= self.entries.len().min(1);
        assert!(drops_rows || keeps_rows, "{advice} leaves no keys");
        let count = |entries: &[Entry], is_bad: fn(&[u8]) -> bool| {
            entries.iter().filter(|(key, _)| is_bad(key)).count()
        };
        let faults: [fn(&[u8]) -> bool; 3] =
            [<[u8]>::is_empty, |key| key.ends_with(b":"), |key| key.starts_with(b"\"")];
        for is_bad in faults.into_iter().filter(|_| entries.len() <= self.entries.len()) {
            assert!(count(entries, is_bad) <= count(&self.entries, is_bad), "{advice} cuts keys");
        }
    }

    fn as_text(&self) -> Vec<(&str, Option<&str>)> {
        let text = |bytes| str::from_utf8(bytes).unwrap();
        self.entries.iter().map(|(key, value)| (text(key), value.as_deref().map(text))).collect()
    }
}

pub fn column(text: &str) -> Column {
    text.parse().unwrap()
}

pub fn fixture(name: &str) -> String {
    std::fs::read_to_string(format!("{}/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

pub fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}
