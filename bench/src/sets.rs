//! Sets of strings: fks beside every peer.

use anyhow::Result;
use fks::{BuildOptions, Dict, Family, Mapped};
use hashbrown::HashSet;
use lexindex::PerfectHashIndex;

use crate::data::{KeySet, Kind, TextQueries, for_each_set};
use crate::peers::{self, PtrHashSet};
use crate::race::{Contestant, Workload, race, timed};
use crate::results::Results;

pub const SETS: &[KeySet] = &[
    KeySet(Kind::German, None),
    KeySet(Kind::English, None),
    KeySet(Kind::Ukrainian, None),
    KeySet(Kind::Polish, Some(100_000)),
    KeySet(Kind::Polish, Some(1_000_000)),
    KeySet(Kind::Polish, None),
    KeySet(Kind::Urls, Some(100_000)),
    KeySet(Kind::Urls, Some(1_000_000)),
    KeySet(Kind::Urls, Some(3_000_000)),
];

const WORKLOADS: &[Workload] = &[
    Workload::HIT,
    Workload::MISS,
    Workload::MIXED,
    Workload::SKEWED,
    Workload::CHAINED,
    Workload::BATCHED_HIT,
    Workload::BATCHED_MISS,
    Workload::BATCHED_MIXED,
];

const PEERS: &[&str] =
    &["hashbrown", "ptr_hash", "lexindex", "lexindex, fingerprints", "fst", "cdb"];

/// The title of one set's table of times.
pub fn table_of(set: &str) -> String {
    format!("{set}: nanoseconds per query")
}

pub fn run(results: &mut Results) -> Result<()> {
    for_each_set(SETS, |name, keys| one_set(results, name, keys))
}

fn one_set(results: &mut Results, set: &str, keys: &[&str]) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let path = |name: &str| folder.path().join(name);

    // Each has a file of its own, so that none warms the cache for another.
    let packed = || peers::fks_of_keys(keys, BuildOptions::new());
    let fks = timed(packed)?;
    let (sse4, portable) =
        (peers::limited_to("sse4", packed)?, peers::limited_to("portable", packed)?);
    let compact = timed(|| peers::fks_of_keys(keys, BuildOptions::new().compact()))?;
    let classic =
        timed(|| peers::fks_of_keys(keys, BuildOptions::new().classic(Family::CarterWegman)))?;
    let hashbrown =
        timed(|| Ok(keys.iter().map(|key| key.as_bytes()).collect::<HashSet<&[u8]>>()))?;
    let ptr_hash = timed(|| PtrHashSet::new(keys))?;
    let lexindex = timed(|| peers::lexindex(keys, false, &path("lexindex")))?;
    let fingerprints = timed(|| peers::lexindex(keys, true, &path("fingerprints")))?;
    let fst = timed(|| peers::fst(keys))?;
    let cdb = timed(|| peers::cdb(keys, &path("cdb")))?;

    let text = TextQueries::new(keys);
    let contestants = [
        of_fks("fks", &fks.value),
        of_fks("fks, 128-bit vectors", &sse4),
        of_fks("fks, portable", &portable),
        of_fks("fks, compact layout", &compact.value),
        of_fks("fks, classic layout", &classic.value).slow(),
        Contestant::new("hashbrown", |key: &str| hashbrown.value.contains(key.as_bytes())),
        Contestant::new("ptr_hash", |key| ptr_hash.value.contains(key))
            .batched(|keys| ptr_hash.value.count_many(keys)),
        of_lexindex("lexindex", &lexindex.value),
        of_lexindex("lexindex, fingerprints", &fingerprints.value),
        Contestant::new("fst", |key: &str| fst.value.contains(key)).slow(),
        Contestant::new("cdb", |key: &str| cdb.value.get(key.as_bytes()).is_some()).slow(),
    ];
    let times = race(&contestants, WORKLOADS, &text.queries())?;
    for ours in ["fks", "fks, compact layout", "fks, 128-bit vectors", "fks, portable"] {
        times.record_ratios(results, &format!("{ours} ÷ the fastest peer"), set, ours, PEERS);
    }

    let table = table_of(set);
    times.record(results, &table);
    let key_bytes: usize = keys.iter().map(|key| key.len()).sum();
    let built = [
        ("fks", fks.value.as_bytes().len(), fks.seconds),
        ("fks, compact layout", compact.value.as_bytes().len(), compact.seconds),
        ("fks, classic layout", classic.value.as_bytes().len(), classic.seconds),
        ("hashbrown", hashbrown.value.allocation_size() + key_bytes, hashbrown.seconds),
        ("ptr_hash", ptr_hash.value.bytes(), ptr_hash.seconds),
        ("lexindex", lexindex.value.serialized_len()?, lexindex.seconds),
        ("lexindex, fingerprints", fingerprints.value.serialized_len()?, fingerprints.seconds),
        ("fst", fst.value.as_fst().size(), fst.seconds),
        ("cdb", path("cdb").metadata()?.len() as usize, cdb.seconds),
    ];
    for (name, bytes, seconds) in built {
        let overhead = (bytes as f64 - key_bytes as f64) / keys.len() as f64;
        results.add(&table, name, "extra bytes per key", overhead);
        results.add(&table, name, "build, s", seconds);
    }
    Ok(())
}

pub fn of_fks<'a, Q: AsRef<[u8]> + Copy>(
    name: &'static str,
    dict: &'a Dict<Mapped>,
) -> Contestant<'a, Q> {
    Contestant::new(name, |key| dict.contains(key))
        .batched(|keys| dict.contains_many(keys).filter(|&found| found).count())
}

fn of_lexindex<'a, 'q>(name: &'static str, index: &'a PerfectHashIndex) -> Contestant<'a, &'q str> {
    Contestant::new(name, |key| index.contains(key))
        .batched(|keys| index.ids_of(keys).iter().flatten().count())
}
