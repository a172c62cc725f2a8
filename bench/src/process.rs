//! Whole processes: building, and looking keys up from a shell.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};

use crate::data::{Kind, Lines, POLISH};
use crate::results::Results;
use crate::shell::{self, with};

pub fn run(results: &mut Results) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = |name: &str| folder.path().join(name);
    let (dict, cdb) = (path("polish.fks"), path("polish.cdb"));
    let mut record = |row: &str, [first, second]: [f64; 2]| {
        const TABLE: &str = "Whole processes";
        results.add(TABLE, row, "first, ms", first * 1e3);
        results.add(TABLE, row, "second, ms", second * 1e3);
        results.add(TABLE, row, "ratio", first / second);
    };
    let build = |input: &Path, output: &Path| -> Result<Command> {
        Ok(with(shell::fks()?, &[&"build", &"-q", &input, &"-o", &output]))
    };

    let make_cdb = || Ok(with(Command::new("cdb"), &[&"-c", &"-m", &cdb, &POLISH]));
    record(
        "`fks build` of Polish; `cdb -c -m`",
        shell::race(11, [&|| build(POLISH.as_ref(), &dict), &make_cdb])?,
    );
    let (csv, jsonl) = (path("polish.csv"), path("polish.jsonl"));
    let words = Lines::keys(Kind::Polish, usize::MAX)?;
    let rows = |row: fn((usize, &str)) -> String| words.0.lines().enumerate().map(row).collect();
    let Lines(text) = rows(|(count, word)| format!("{word},{count}"));
    fs::write(&csv, format!("word,count\n{text}"))?;
    let Lines(text) = rows(|(count, word)| format!(r#"{{"word": "{word}", "count": {count}}}"#));
    fs::write(&jsonl, text)?;
    let columns = ["--key", "word", "--value", "count"];
    for (name, input, columns) in [
        ("that build", POLISH.as_ref(), &[][..]),
        ("from CSV", &*csv, &columns),
        ("from JSON Lines", &*jsonl, &columns),
    ] {
        let on_threads = |count: &str| {
            let mut command = build(input, &path("threads.fks"))?;
            command.args(columns).args(["--threads", count]);
            Ok(command)
        };
        let times = shell::race(7, [&|| on_threads("1"), &|| on_threads("2")])?;
        record(&format!("{name} on one thread; on two"), times);
    }

    let (tenth, output) = (path("tenth.txt"), path("tenth.fks"));
    fs::write(&tenth, Lines::keys(Kind::Polish, 432_770)?.0)?;
    let times = shell::race(5, [&|| build(POLISH.as_ref(), &dict), &|| build(&tenth, &output)])?;
    record("that build; one of a tenth of the keys", times);

    let quietly = |mut command: Command| {
        command.stdout(Stdio::null());
        Ok(command)
    };
    let ask_fks = || quietly(with(shell::fks()?, &[&"lookup", &dict, &"kot"]));
    let ask_cdb = || quietly(with(Command::new("cdb"), &[&"-q", &cdb, &"kot"]));
    record("`fks lookup` of one key; `cdb -q`", shell::race(301, [&ask_fks, &ask_cdb])?);

    let (ours, theirs) = (path("ours.txt"), path("theirs.txt"));
    let filter = |mut command: Command, output: &Path| {
        command.stdin(File::open(POLISH)?).stdout(File::create(output)?).env("LC_ALL", "C");
        Ok(command)
    };
    let lookup = || filter(with(shell::fks()?, &[&"lookup", &dict]), &ours);
    let cut = || filter(with(Command::new("cut"), &[&"-f1"]), &theirs);
    record("`fks lookup` of all Polish words; `cut -f1`", shell::race(11, [&lookup, &cut])?);
    ensure!(fs::read(&ours)? == fs::read(&theirs)?, "fks has not printed every word");
    Ok(())
}
