//! Whole processes: building, one lookup, and a million.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Result, ensure};

use crate::data::{Kind, Lines, POLISH};
use crate::shell::{self, with};

pub fn run() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = |name: &str| folder.path().join(name);
    let (dict, cdb) = (path("polish.fks"), path("polish.cdb"));
    let build = |input: &Path, output: &Path| {
        Ok(with(shell::fks()?, &[&"build", &"-q", &input, &"-o", &output]))
    };
    let row = |what: &str, against: &str, [ours, theirs]: [f64; 2]| {
        println!(
            "| {what} | {:.2} | {against} | {:.2} | **{:.3}** |",
            ours * 1e3,
            theirs * 1e3,
            ours / theirs
        );
    };
    println!(
        "### Whole processes\n\n| fks | ms | against | ms | ratio |\n| --- | ---: | --- | ---: | ---: |"
    );

    let make_cdb = || Ok(with(Command::new("cdb"), &[&"-c", &"-m", &cdb, &POLISH]));
    row(
        "`build`, Polish, synced",
        "`cdb -c -m`, not synced",
        shell::race(15, [&|| build(POLISH.as_ref(), &dict), &make_cdb])?,
    );

    let (small, large) = (path("small.txt"), path("large.txt"));
    for (kind, count) in [(Kind::Polish, 430_000), (Kind::Urls, 1_000_000)] {
        fs::write(&small, Lines::keys(kind, count)?.0)?;
        fs::write(&large, Lines::keys(kind, 10 * count)?.0)?;
        let times = shell::race(
            7,
            [&|| build(&large, &path("large.fks")), &|| build(&small, &path("small.fks"))],
        )?;
        row(
            &format!("`build`, {kind:?}, {:.1} million", count as f64 / 1e5),
            "a tenth of the keys",
            times,
        );
    }

    let quietly = |mut command: Command| {
        command.stdout(Stdio::null());
        Ok(command)
    };
    let query_cdb = || quietly(with(Command::new("cdb"), &[&"-q", &cdb, &"kot"]));
    let url = Lines::keys(Kind::Urls, 10_000_000)?.0.lines().next().unwrap_or_default().to_owned();
    for (file, key) in [(&dict, "kot"), (&path("large.fks"), &url)] {
        let times = shell::race(
            1001,
            [&|| quietly(with(shell::fks()?, &[&"lookup", &file, &key])), &query_cdb],
        )?;
        row(
            &format!("`lookup` of one key, {} MiB", file.metadata()?.len() >> 20),
            "`cdb -q`, Polish",
            times,
        );
    }

    let (queries, ours, theirs) = (path("queries.txt"), path("ours.txt"), path("theirs.txt"));
    fs::write(&queries, Lines::hits(&Lines::keys(Kind::Polish, usize::MAX)?.all(), 1_000_000).0)?;
    let filter = |mut command: Command, output: &Path| {
        command.stdin(File::open(&queries)?).stdout(File::create(output)?).env("LC_ALL", "C");
        Ok(command)
    };
    let lookup = || filter(with(shell::fks()?, &[&"lookup", &dict]), &ours);
    let times = shell::race(
        3,
        [&lookup, &|| filter(with(Command::new("grep"), &[&"-Fxf", &POLISH]), &theirs)],
    )?;
    ensure!(fs::read(&ours)? == fs::read(&theirs)?, "fks and grep print different lines");
    row("`lookup` of a million keys, Polish", "`grep -Fxf`", times);
    println!();
    Ok(())
}
