//! 200 million keys into a file of over 4 GiB, under `--memory 1G`.

use std::io::{BufWriter, Write};
use std::process::Stdio;

use anyhow::{Context, Result, ensure};
use fks::Dict;

use crate::data::{Random, grouped};
use crate::race::timed;
use crate::shell::{self, with};

const KEYS: usize = 200_000_000;
const SAMPLES: usize = 1_000_000;

fn key(index: usize) -> String {
    format!("user-{index}@host-{}.test", index % 9973)
}

pub fn run() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("huge.fks");
    let built = timed(|| {
        let mut build =
            with(shell::fks()?, &[&"build", &"-q", &"-", &"--memory", &"1G", &"-o", &path]);
        let mut child = build.stdin(Stdio::piped()).spawn()?;
        let mut pipe = BufWriter::with_capacity(1 << 16, child.stdin.take().context("no pipe")?);
        (0..KEYS).try_for_each(|index| writeln!(pipe, "{}", key(index)))?;
        drop(pipe.into_inner()?);
        shell::wait(child)
    })?;
    let verified =
        timed(|| shell::succeed(with(shell::fks()?, &[&"verify", &path]).stdout(Stdio::null())))?;

    // SAFETY: the file is in a private folder, and nothing writes to it again.
    let dict = unsafe { Dict::open(&path) }?;
    let mut random = Random::new(5);
    let right = |index: usize| dict.contains(key(index)) && !dict.contains(key(KEYS + index));
    ensure!(
        dict.len() == KEYS && (0..SAMPLES).all(|_| right(random.below(KEYS))),
        "a sampled answer is wrong"
    );

    println!("### {} keys under `--memory 1G`\n", grouped(KEYS));
    println!(
        "| file, GiB | build, s | peak resident, MiB | verify, s | sampled |\n|{}",
        " ---: |".repeat(5)
    );
    let (gib, peak) =
        (dict.as_bytes().len() as f64 / f64::from(1 << 30), built.value.peak_kib / 1024);
    println!(
        "| {gib:.2} | {:.0} | {peak} | {:.0} | {} hits and as many misses, all right |\n",
        built.seconds,
        verified.seconds,
        grouped(SAMPLES)
    );
    Ok(())
}
