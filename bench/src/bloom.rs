//! Bloom filters at 1%, beside fastbloom.

use anyhow::Result;
use fastbloom::BloomFilter;
use fks::{BuildOptions, Filter};

use crate::data::{KeySet, Kind, TextQueries, for_each_set};
use crate::peers;
use crate::race::{Contestant, Workload, race};
use crate::results::Results;

const RATE: f64 = 0.01;
const SETS: &[KeySet] = &[KeySet(Kind::English, None), KeySet(Kind::Polish, None)];

pub fn run(results: &mut Results) -> Result<()> {
    for_each_set(SETS, |set, keys| {
        let file = tempfile::NamedTempFile::new()?;
        peers::write_fks(keys, BuildOptions::new().bloom(RATE), file.path())?;
        // SAFETY: the file is private, and nothing writes to it again.
        let filter = unsafe { Filter::open(&file) }?;
        // Its authors advise a faster hasher than the default, SipHash.
        let fastbloom = BloomFilter::with_false_pos(RATE)
            .hasher(foldhash::fast::RandomState::default())
            .items(keys);

        let text = TextQueries::new(keys);
        let contestants = [
            Contestant::new("fks", |key: &str| filter.may_contain(key))
                .batched(|keys| filter.may_contain_many(keys).filter(|&passes| passes).count()),
            Contestant::new("fastbloom", |key: &str| fastbloom.contains(key)),
        ];
        let contestants =
            contestants.map(|contestant| contestant.with_false_positives(1.15 * RATE));
        let times = race(&contestants, Workload::USUAL, &text.queries())?;
        times.record_ratios(results, "Bloom filters at 1% ÷ fastbloom", set, "fks", &["fastbloom"]);
        let table = format!("Bloom filters, {set}: nanoseconds per query");
        times.record(results, &table);
        for (name, bits) in
            [("fks", 8 * filter.as_bytes().len()), ("fastbloom", fastbloom.num_bits())]
        {
            results.add(&table, name, "bits per key", bits as f64 / keys.len() as f64);
        }
        Ok(())
    })
}
