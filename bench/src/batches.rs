//! A batch beside a loop of single lookups, down to files that fit in the first cache.

use anyhow::Result;
use fks::BuildOptions;

use crate::data::{KeySet, Kind, TextQueries, for_each_set};
use crate::peers;
use crate::race::{Contestant, Workload, race};
use crate::results::Results;

const SETS: &[KeySet] = &[
    KeySet(Kind::English, Some(1_000)),
    KeySet(Kind::Ukrainian, Some(1_000)),
    KeySet(Kind::Polish, Some(10_000)),
    KeySet(Kind::Polish, Some(100_000)),
    KeySet(Kind::Urls, Some(1_000)),
    KeySet(Kind::Urls, Some(10_000)),
];

pub fn run(results: &mut Results) -> Result<()> {
    for_each_set(SETS, |set, keys| {
        let dict = peers::fks_of_keys(keys, BuildOptions::new())?;
        let text = TextQueries::new(keys);
        let single = |key: &str| dict.contains(key);
        let contestants = [
            Contestant::new("batch", single)
                .batched(|keys| dict.contains_many(keys).filter(|&found| found).count()),
            Contestant::new("loop", single)
                .batched(|keys| keys.iter().filter(|&&key| single(key)).count()),
        ];
        let workloads = [Workload::BATCHED_HIT, Workload::BATCHED_MISS, Workload::BATCHED_MIXED];
        let times = race(&contestants, &workloads, &text.queries())?;
        times.record_ratios(results, "A batch ÷ a loop of single lookups", set, "batch", &["loop"]);
        Ok(())
    })
}
