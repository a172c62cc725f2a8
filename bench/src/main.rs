//! The benchmark. Each part prints a Markdown table; `bench/run` starts it.

mod bloom;
mod cold;
mod compile;
mod data;
mod floor;
mod huge;
mod integers;
mod lookup;
mod peers;
mod plot;
mod process;
mod race;
mod shell;
mod values;

use anyhow::{Context, Result};

type Part = (&'static str, fn() -> Result<()>);

const USUAL: &[Part] = &[
    ("floor", floor::run),
    ("lookup", lookup::run),
    ("values", values::run),
    ("integers", integers::run),
    ("bloom", bloom::run),
    ("process", process::run),
    ("cold", cold::run),
];
/// These take many minutes, and `huge` 25 GB of disk.
const ON_REQUEST: &[Part] = &[("compile", compile::run), ("huge", huge::run)];

fn main() -> Result<()> {
    let names: Vec<String> = std::env::args().skip(1).collect();
    if names.is_empty() {
        return USUAL.iter().try_for_each(|(_, run)| run());
    }
    let parts = || USUAL.iter().chain(ON_REQUEST);
    for name in names {
        let known = || parts().map(|part| part.0).collect::<Vec<_>>().join(", ");
        let part = parts().find(|part| part.0 == name);
        part.with_context(|| format!("no part {name}; there are {}", known()))?.1()?;
    }
    Ok(())
}
