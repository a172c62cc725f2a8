//! Keys of eight bytes, beside `HashSet<u64>`.

use anyhow::{Context, Result};
use fks::{BuildOptions, Dict, IntKey, Mapped};
use hashbrown::HashSet;

use crate::data::{QUERIES, Queries, Random, grouped};
use crate::peers;
use crate::race::{Contestant, Workload, race};
use crate::results::Results;

pub fn run(results: &mut Results) -> Result<()> {
    for count in [100_000, 10_000_000] {
        let mut random = Random::new(4);
        // Keys are even and misses odd.
        let keys: Vec<u64> = (0..count).map(|_| random.word() & !1).collect();
        let hits: Vec<u64> = (0..QUERIES).map(|_| keys[random.below(count)]).collect();
        let misses = hits.iter().map(|key| key | 1).collect();

        let as_keys: Vec<IntKey> = keys.iter().map(|&key| key.into()).collect();
        let packed = peers::fks_of_keys(&as_keys, BuildOptions::new())?;
        let compact = peers::fks_of_keys(&as_keys, BuildOptions::new().compact())?;
        let set: HashSet<u64> = keys.iter().copied().collect();
        let contestants = [
            of_fks("packed", &packed)?,
            of_fks("compact", &compact)?,
            Contestant::new("hashbrown", |key| set.contains(&key)),
        ];
        let workloads = [Workload::USUAL, &[Workload::MIXED]].concat();
        let times = race(&contestants, &workloads, &Queries::new(&keys, hits, misses))?;
        for layout in ["packed", "compact"] {
            let row = format!("{}, {layout}", grouped(count));
            times.record_ratios(
                results,
                "Keys of 8 bytes ÷ hashbrown",
                &row,
                layout,
                &["hashbrown"],
            );
        }
        times
            .record(results, &format!("{} keys of 8 bytes: nanoseconds per query", grouped(count)));
    }
    Ok(())
}

fn of_fks<'a>(name: &'static str, dict: &'a Dict<Mapped>) -> Result<Contestant<'a, u64>> {
    let dict = dict.as_integers().context("the keys are integers")?;
    Ok(Contestant::new(name, move |key| dict.contains(key))
        .batched(move |keys| dict.contains_many(keys).filter(|&found| found).count()))
}
