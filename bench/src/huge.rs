//! 200 million keys into files of up to 6 GiB, under `--memory 1G`.

use std::io::{BufWriter, Write};
use std::process::Stdio;

use anyhow::{Context, Result, ensure};
use fks::Reader;

use crate::data::{Random, grouped};
use crate::race::timed;
use crate::shell::{self, with};

const KEYS: usize = 200_000_000;
const SAMPLES: usize = 1_000_000;

fn key(index: usize) -> String {
    format!("user-{index}@host-{}.test", index % 9973)
}

pub fn run() -> Result<()> {
    println!("### {} keys under `--memory 1G`\n", grouped(KEYS));
    println!("| options | file, GiB | build, s | peak resident, MiB | verify, s |");
    println!("| --- |{}", " ---: |".repeat(4));
    for options in ["--layout=packed", "--layout=compact", "--fingerprint=32"] {
        build_and_check(options)?;
    }
    println!("\nIn each file, {} hits and as many misses were right.\n", grouped(SAMPLES));
    Ok(())
}

fn build_and_check(options: &str) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("huge.fks");
    // A child starts with its parent's peak, which reading the last file has raised. This resets it.
    std::fs::write("/proc/self/clear_refs", "5")?;
    let built = timed(|| {
        let mut build = with(
            shell::fks()?,
            &[&"build", &"-q", &"-", &options, &"--memory", &"1G", &"-o", &path],
        );
        let mut child = build.stdin(Stdio::piped()).spawn()?;
        let mut pipe = BufWriter::with_capacity(1 << 16, child.stdin.take().context("no pipe")?);
        (0..KEYS).try_for_each(|index| writeln!(pipe, "{}", key(index)))?;
        drop(pipe.into_inner()?);
        shell::wait(child)
    })?;
    let verified =
        timed(|| shell::succeed(with(shell::fks()?, &[&"verify", &path]).stdout(Stdio::null())))?;

    // SAFETY: the file is in a private folder, and nothing writes to it again.
    let reader = unsafe { Reader::open(&path) }?;
    ensure!(reader.len() == KEYS as u64, "keys are missing");
    let mut random = Random::new(5);
    for index in (0..SAMPLES).map(|_| random.below(KEYS)) {
        let is_right = reader.may_contain(key(index))? && !reader.may_contain(key(KEYS + index))?;
        ensure!(is_right, "a sampled answer is wrong");
    }

    let gib = reader.stats().file_bytes as f64 / f64::from(1 << 30);
    let peak = built.value.peak_kib / 1024;
    println!(
        "| `{options}` | {gib:.2} | {:.0} | {peak} | {:.0} |",
        built.seconds, verified.seconds
    );
    Ok(())
}
