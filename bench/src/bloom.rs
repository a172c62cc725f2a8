//! Bloom filters at 1%, beside fastbloom.

use anyhow::Result;
use fastbloom::BloomFilter;
use fks::{BuildOptions, Filter};

use crate::data::{Kind, Lines, QUERIES, grouped};
use crate::peers;
use crate::race::{self, Contestant, timed};

const RATE: f64 = 0.01;

pub fn run() -> Result<()> {
    [(Kind::English, usize::MAX), (Kind::Polish, usize::MAX)]
        .into_iter()
        .try_for_each(|(kind, count)| one_set(kind, count))
}

fn one_set(kind: Kind, count: usize) -> Result<()> {
    let lines = Lines::keys(kind, count)?;
    let keys = lines.all();
    let file = tempfile::NamedTempFile::new()?;
    let fks = timed(|| {
        peers::write_fks(&keys, BuildOptions::new().bloom(RATE), file.path())?;
        // SAFETY: the file is private, and nothing writes to it again.
        Ok(unsafe { Filter::open(&file) }?)
    })?;
    // Its authors advise a faster hasher than the default, SipHash.
    let fastbloom = timed(|| {
        Ok(BloomFilter::with_false_pos(RATE)
            .hasher(foldhash::fast::RandomState::default())
            .items(&keys))
    })?;

    let (hits, misses) = (Lines::hits(&keys, QUERIES), Lines::misses(&keys, QUERIES));
    let contestants = [
        Contestant::new("fks", &fks, fks.value.as_bytes().len(), |filter, key: &str| {
            filter.may_contain(key)
        })
        .batched(|keys| fks.value.may_contain_many(keys).filter(|&passes| passes).count()),
        Contestant::new(
            "fastbloom",
            &fastbloom,
            fastbloom.value.num_bits() / 8,
            |filter, key: &str| filter.contains(key),
        ),
    ];
    let misses = misses.all();
    let times = race::race(&contestants, &hits.all(), &misses, 1.15 * RATE)?;
    println!("### Bloom filters at 1%, {kind:?}: {} keys\n", grouped(keys.len()));
    race::print(&contestants, &times, "bits a key", |bytes| 8.0 * bytes as f64 / keys.len() as f64);
    let percent = |passes: &dyn Fn(&str) -> bool| {
        100.0 * misses.iter().filter(|key| passes(key)).count() as f64 / misses.len() as f64
    };
    let (ours, theirs) =
        (percent(&|key| fks.value.may_contain(key)), percent(&|key| fastbloom.value.contains(key)));
    println!("False positives: fks {ours:.2}%, fastbloom {theirs:.2}%.\n");
    Ok(())
}
