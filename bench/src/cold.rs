//! Lookups in a file that is not in the page cache.

use std::fs::File;
use std::os::fd::AsRawFd;
use std::path::Path;

use anyhow::{Result, ensure};
use fks::{BuildOptions, Dict, Mapped};

use crate::data::{Kind, Lines};
use crate::race::timed;
use crate::results::median;
use crate::{peers, shell};

type Hint = fn(&Mapped);

pub fn run() -> Result<()> {
    let lines = Lines::keys(Kind::Polish, usize::MAX)?;
    let keys = lines.all();
    let file = tempfile::NamedTempFile::new()?;
    peers::write_fks(&keys, BuildOptions::new(), file.path())?;

    println!("### A cold file, Polish\n");
    println!(
        "| hint | lookups | major faults | minor faults | KiB read | ms |\n| --- |{}",
        " ---: |".repeat(5)
    );
    let hints: [(&str, Hint); 3] = [
        ("none", |_| ()),
        ("`advise_random`", Mapped::advise_random),
        ("`preload`", Mapped::preload),
    ];
    for count in [1, 10_000] {
        let queries = Lines::hits(&keys, count);
        for (name, hint) in hints {
            let runs: Vec<_> =
                (0..5).map(|_| once(file.path(), hint, &queries.all())).collect::<Result<_>>()?;
            let column = |index: usize| {
                median(&runs.iter().map(|run| run[index]).collect::<Vec<_>>()).unwrap_or_default()
            };
            println!(
                "| {name} | {count} | {} | {} | {} | {:.1} |",
                column(0),
                column(1),
                column(2),
                column(3)
            );
        }
    }
    println!();
    Ok(())
}

fn once(path: &Path, hint: Hint, queries: &[&str]) -> Result<[f64; 4]> {
    let file = File::open(path)?;
    // SAFETY: the descriptor is open, and the call touches no memory of ours.
    ensure!(
        unsafe { libc::posix_fadvise(file.as_raw_fd(), 0, 0, libc::POSIX_FADV_DONTNEED) } == 0,
        "cannot evict the file"
    );
    let before = shell::own_usage();
    let found = timed(|| {
        // SAFETY: the file is private, and nothing writes to it again.
        let map = unsafe { Mapped::open(path) }?;
        hint(&map);
        let dict = Dict::from_bytes(map)?;
        Ok(queries.iter().all(|key| dict.contains(key)))
    })?;
    let after = shell::own_usage();
    ensure!(found.value, "a key is missing");
    let used = |count: fn(&shell::Usage) -> i64| (count(&after) - count(&before)) as f64;
    Ok([
        used(|usage| usage.major_faults),
        used(|usage| usage.minor_faults),
        used(|usage| usage.read_kib),
        found.seconds * 1e3,
    ])
}
