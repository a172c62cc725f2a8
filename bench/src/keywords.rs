//! A tiny table, such as a lexer's keywords.

use anyhow::Result;
use fks::BuildOptions;
use hashbrown::HashSet;

use crate::data::TextQueries;
use crate::peers;
use crate::race::{Contestant, Workload, race};
use crate::results::Results;
use crate::sets::of_fks;

const KEYWORDS: &str = "abstract as async await become box break const continue crate default do dyn \
    else enum extern false final fn for gen if impl in let loop macro macro_rules match mod move mut \
    override priv pub raw ref return safe self static struct super trait true try type typeof union \
    unsafe unsized use virtual where while yield bool char str usize";

pub fn run(results: &mut Results) -> Result<()> {
    let keys: Vec<&str> = KEYWORDS.split(' ').collect();
    let dict = peers::fks_of_keys(&keys, BuildOptions::new())?;
    let set: HashSet<&str> = keys.iter().copied().collect();
    let text = TextQueries::new(&keys);
    let contestants =
        [of_fks("fks", &dict), Contestant::new("hashbrown", |key: &str| set.contains(key))];
    let workloads = [Workload::HIT, Workload::MISS, Workload::MIXED, Workload::BATCHED_MIXED];
    let times = race(&contestants, &workloads, &text.queries())?;
    let name = format!("{} keywords", keys.len());
    times.record_ratios(results, "A tiny table ÷ hashbrown", &name, "fks", &["hashbrown"]);
    times.record(results, &format!("{name}: nanoseconds per query"));
    Ok(())
}
