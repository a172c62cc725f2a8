//! Files without keys: the minimal perfect hash function and the filter, beside their peers.

use anyhow::{Context, Result, anyhow, ensure};
use fks::{BuildOptions, Builder, Filter, Mapped};
use ph::GetSize;
use ph::phast::{self, Function};
use ptr_hash::hash::NoHash;
use ptr_hash::{DefaultPtrHash, PtrHashParams};
use xorf::{BinaryFuse16, Filter as _};
use xxhash_rust::xxh3::xxh3_64;

use crate::data::{KeySet, Kind, Random, TextQueries, for_each_set};
use crate::peers;
use crate::race::{Contestant, Workload, race, timed};
use crate::results::{Results, median};

const SETS: &[KeySet] = &[
    KeySet(Kind::German, None),
    KeySet(Kind::Polish, Some(1_000_000)),
    KeySet(Kind::Polish, None),
];

pub fn run(results: &mut Results) -> Result<()> {
    for_each_set(SETS, |set, keys| {
        let hashes: Vec<u64> = keys.iter().map(|key| xxh3_64(key.as_bytes())).collect();
        let text = TextQueries::new(keys);
        functions(results, set, keys, &hashes, &text)?;
        filters(results, set, keys, &hashes, &text)?;
        build_times(results, set, keys)
    })?;
    counted_hashes(results)
}

fn filter_of(keys: &[&str], options: BuildOptions) -> Result<Filter<Mapped>> {
    let file = tempfile::NamedTempFile::new()?;
    peers::write_fks(keys, options, file.path())?;
    // SAFETY: the file is private, and nothing writes to it again.
    Ok(unsafe { Filter::open(&file) }?)
}

/// Both peers get XXH3 of each key, which is their fastest string hash that needs no `target-cpu`.
fn functions(
    results: &mut Results,
    set: &str,
    keys: &[&str],
    hashes: &[u64],
    text: &TextQueries,
) -> Result<()> {
    let fks = filter_of(keys, BuildOptions::new().fingerprint(0).unordered_ids(true))?;
    let ptr_hash = DefaultPtrHash::<NoHash, u64>::new(hashes, PtrHashParams::default());
    let params = phast::Params::new(ph::seeds::Bits8, phast::bits_per_seed_to_100_bucket_size(8));
    let phast: Function<_, phast::SeedOnly, phast::DefaultCompressedArray, _> =
        Function::with_slice_p_hash_sc(keys, &params, peers::Xxh3(0), phast::SeedOnly);

    // The comparison makes each contestant compute its number.
    let count = keys.len();
    let hash = |key: &str| xxh3_64(key.as_bytes());
    let is_id = |id: Option<u64>| id.is_some_and(|id| id < count as u64);
    let contestants = [
        Contestant::new("fks", |key: &str| is_id(fks.probable_id(key)))
            .batched(|keys| fks.probable_id_many(keys).filter(|&id| is_id(id)).count()),
        Contestant::new("ptr_hash", |key| ptr_hash.index(&hash(key)) < count).batched(|keys| {
            let ids = ptr_hash.index_stream::<32, _>(keys.iter().map(|key| hash(key)));
            ids.fold(0, |found, id| found + usize::from(id < count))
        }),
        Contestant::new("PHast", |key: &str| phast.get(&key) < count),
    ];
    let workloads = [Workload::HIT, Workload::CHAINED, Workload::BATCHED_HIT];
    let times = race(&contestants, &workloads, &text.queries())?;
    const RATIOS: &str = "A minimal perfect hash function ÷ the fastest peer";
    times.record_ratios(results, RATIOS, set, "fks", &["ptr_hash", "PHast"]);
    let table = format!("Minimal perfect hash functions, {set}: nanoseconds per query");
    times.record(results, &table);
    let (pilots, remap) = ptr_hash.bits_per_element();
    results.add(&table, "ptr_hash", "bits per key", pilots + remap);
    for (name, bytes) in [("fks", fks.as_bytes().len()), ("PHast", phast.size_bytes())] {
        results.add(&table, name, "bits per key", 8.0 * bytes as f64 / count as f64);
    }
    Ok(())
}

fn filters(
    results: &mut Results,
    set: &str,
    keys: &[&str],
    hashes: &[u64],
    text: &TextQueries,
) -> Result<()> {
    let fks = filter_of(keys, BuildOptions::new().fingerprint(16))?;
    let fuse = BinaryFuse16::try_from(hashes).map_err(|error| anyhow!(error))?;
    let contestants = [
        Contestant::new("fks", |key: &str| fks.may_contain(key))
            .batched(|keys| fks.may_contain_many(keys).filter(|&passes| passes).count()),
        Contestant::new("binary fuse", |key: &str| fuse.contains(&xxh3_64(key.as_bytes()))),
    ];
    let contestants = contestants.map(|contestant| contestant.with_false_positives(5e-4));
    let times = race(&contestants, Workload::USUAL, &text.queries())?;
    const RATIOS: &str = "Fingerprints of 16 bits ÷ a binary fuse filter";
    times.record_ratios(results, RATIOS, set, "fks", &["binary fuse"]);
    times.record(results, &format!("Filters of 16 bits, {set}: nanoseconds per query"));
    let wider = filter_of(keys, BuildOptions::new().fingerprint(32))?;
    for (name, bytes) in [
        ("fks, 16 bits", fks.as_bytes().len()),
        ("binary fuse, 16 bits", 2 * fuse.len()),
        ("fks, 32 bits", wider.as_bytes().len()),
    ] {
        results.add("Filters: bits per key", set, name, 8.0 * bytes as f64 / keys.len() as f64);
    }
    Ok(())
}

fn build_times(results: &mut Results, set: &str, keys: &[&str]) -> Result<()> {
    let (file, new) = (tempfile::NamedTempFile::new()?, BuildOptions::new);
    let variants =
        [("packed", new()), ("compact", new().compact()), ("fingerprints", new().fingerprint(16))];
    let mut samples = [const { Vec::new() }; 3];
    for _ in 0..5 {
        for ((_, options), samples) in variants.iter().zip(&mut samples) {
            samples.push(timed(|| peers::write_fks(keys, options.clone(), file.path()))?.seconds);
        }
    }
    let seconds = samples.map(|samples| median(&samples).unwrap_or_default());
    for ((name, _), time) in variants.iter().zip(seconds).skip(1) {
        results.add("Build time ÷ the packed layout's", set, name, time / seconds[0]);
    }
    Ok(())
}

/// A million digests in hexadecimal, with counts of up to ten million, as lists of breached
/// passwords have them.
fn counted_hashes(results: &mut Results) -> Result<()> {
    const COUNT: u64 = 1_000_000;
    let options = BuildOptions::new().value_type("integer".parse()?).fingerprint(32);
    let (mut builder, mut random) = (Builder::with_options(options)?, Random::new(7));
    let mut key = String::new();
    for rank in (1..=COUNT).rev() {
        key = format!("{:016X}{:016X}{:08X}", random.word(), random.word(), random.word() as u32);
        builder.insert(&key, (10 * COUNT / rank).to_string())?;
    }
    let filter = Filter::from_bytes(builder.into_bytes()?)?;
    let most = filter.probable_get(&key).context("the last key is there")?;
    ensure!(most == &(10 * COUNT).to_le_bytes()[..3], "the last key has a wrong count");
    let bytes = filter.as_bytes().len() as f64 / COUNT as f64;
    results.add(
        "A million SHA-1 digests with counts",
        "fingerprints of 32 bits",
        "bytes per key",
        bytes,
    );
    Ok(())
}
