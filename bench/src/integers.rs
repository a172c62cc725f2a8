//! Keys of eight bytes, beside `HashSet<u64>`.

use anyhow::Result;
use fks::{BuildOptions, IntKey};
use hashbrown::HashSet;

use crate::data::{QUERIES, Random, grouped};
use crate::peers;
use crate::race::{self, Contestant, timed};

pub fn run() -> Result<()> {
    [100_000, 10_000_000].into_iter().try_for_each(one_set)
}

fn one_set(count: usize) -> Result<()> {
    let mut random = Random::new(4);
    // Keys are even and misses odd.
    let keys: Vec<u64> = (0..count).map(|_| random.word() & !1).collect();
    let hits: Vec<u64> = (0..QUERIES).map(|_| keys[random.below(count)]).collect();
    let misses: Vec<u64> = hits.iter().map(|key| key | 1).collect();

    let file = tempfile::NamedTempFile::new()?;
    let as_keys: Vec<IntKey> = keys.iter().map(|&key| key.into()).collect();
    let fks = timed(|| peers::fks(&as_keys, BuildOptions::new(), file.path()))?;
    let hashbrown = timed(|| Ok(keys.iter().copied().collect::<HashSet<u64>>()))?;
    let standard = timed(|| Ok(keys.iter().copied().collect::<std::collections::HashSet<u64>>()))?;

    let contestants = [
        Contestant::new("fks", &fks, fks.value.as_bytes().len(), |dict, key: u64| {
            dict.contains(IntKey::from(key))
        })
        .batched(|keys| {
            fks.value
                .contains_many(keys.iter().map(|&key| IntKey::from(key)))
                .filter(|&found| found)
                .count()
        }),
        Contestant::new("hashbrown", &hashbrown, hashbrown.value.allocation_size(), |set, key| {
            set.contains(&key)
        }),
        // It is the same table with another hash.
        Contestant::new(
            "std, SipHash",
            &standard,
            hashbrown.value.allocation_size(),
            |set, key| set.contains(&key),
        ),
    ];
    let times = race::race(&contestants, &hits, &misses, 0.0)?;
    println!("### Integers: {} keys of 8 bytes\n", grouped(count));
    race::print(&contestants, &times, "bytes a key beyond the keys", |bytes| {
        bytes as f64 / count as f64 - 8.0
    });
    Ok(())
}
