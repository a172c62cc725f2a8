//! The benchmark. It prints Markdown tables; `bench/run` starts it.
//!
//! `RUNS=1` makes one run instead of three, and `SETS=Polish,German` leaves out the key sets
//! whose names contain none of those words.

mod batches;
mod bloom;
mod checked;
mod codecs;
mod cold;
mod compile;
mod data;
mod fingerprints;
mod floor;
mod folding;
mod huge;
mod ids;
mod integers;
mod keywords;
mod peers;
mod plot;
mod process;
mod race;
mod records;
mod results;
mod sets;
mod shards;
mod shell;
mod sizes;
mod storage;
mod values;

use anyhow::{Context, Result, bail};

use results::Results;

type RepeatedPart = (&'static str, fn(&mut Results) -> Result<()>);
type SinglePart = (&'static str, fn() -> Result<()>);

/// These run several times, and each figure is given as the median and the range of the runs.
const REPEATED: &[RepeatedPart] = &[
    ("sets", sets::run),
    ("batches", batches::run),
    ("checked", checked::run),
    ("folding", folding::run),
    ("ids", ids::run),
    ("values", values::run),
    ("storage", storage::run),
    ("codecs", codecs::run),
    ("integers", integers::run),
    ("keywords", keywords::run),
    ("bloom", bloom::run),
    ("fingerprints", fingerprints::run),
    ("shards", shards::run),
    ("process", process::run),
    ("sizes", sizes::run),
];

/// These run once, and only when they are named. `huge` needs 25 GB of disk.
const ON_REQUEST: &[SinglePart] =
    &[("floor", floor::run), ("cold", cold::run), ("compile", compile::run), ("huge", huge::run)];

fn main() -> Result<()> {
    let names: Vec<String> = std::env::args().skip(1).collect();
    let known: Vec<_> =
        REPEATED.iter().map(|part| part.0).chain(ON_REQUEST.iter().map(|part| part.0)).collect();
    if let Some(unknown) = names.iter().find(|name| !known.contains(&name.as_str())) {
        bail!("there is no part {unknown}; the parts are {}", known.join(", "));
    }
    let is_named = |part: &str| names.iter().any(|name| name == part);
    let runs: usize = std::env::var("RUNS").map_or(Ok(3), |runs| runs.parse()).context("RUNS")?;

    let mut results = Results::default();
    for run in 1..=runs {
        for (name, part) in REPEATED.iter().filter(|part| names.is_empty() || is_named(part.0)) {
            eprintln!("run {run} of {runs}: {name}");
            part(&mut results)?;
        }
    }
    results.print();
    if (names.is_empty() || is_named("sets")) && std::env::var_os("SETS").is_none() {
        plot::draw(&results, concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/lookup-time.svg"))?;
    }
    ON_REQUEST.iter().filter(|part| is_named(part.0)).try_for_each(|(_, part)| part())
}
