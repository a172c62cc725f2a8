//! Sets of strings: fks beside every peer.

use anyhow::Result;
use fks::{BuildOptions, Dict, Family, Mapped};
use hashbrown::HashSet;
use lexindex::PerfectHashIndex;

use crate::data::{Kind, Lines, QUERIES, grouped};
use crate::peers::{self, PtrHashSet};
use crate::plot::{self, Point};
use crate::race::{self, Contestant, Timed, timed};

const SETS: &[(Kind, usize)] = &[
    (Kind::English, 100_000),
    (Kind::English, usize::MAX),
    (Kind::Polish, 100_000),
    (Kind::Polish, 1_000_000),
    (Kind::Polish, usize::MAX),
    (Kind::Urls, 100_000),
    (Kind::Urls, 1_000_000),
    (Kind::Urls, 10_000_000),
];

pub fn run() -> Result<()> {
    // For a quick look while tuning; a partial run draws no plot.
    if let Ok(chosen) = std::env::var("SETS") {
        let mut sets = SETS.iter().zip('1'..).filter(|&(_, digit)| chosen.contains(digit));
        return sets.try_for_each(|(&(kind, count), _)| one_set(kind, count).map(drop));
    }
    let mut points = Vec::new();
    for &(kind, count) in SETS {
        points.extend(one_set(kind, count)?);
    }
    plot::draw(&points, concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/lookup-time.svg"))
}

fn one_set(kind: Kind, count: usize) -> Result<Vec<Point>> {
    let lines = Lines::keys(kind, count)?;
    let keys = lines.all();
    let key_bytes = lines.0.len() - keys.len();
    let folder = tempfile::tempdir()?;
    let path = |name: &str| folder.path().join(name);

    let packed = |name| timed(|| peers::fks(&keys, BuildOptions::new(), &path(name)));
    let (fks, avx2) = (packed("fks")?, peers::limited_to("avx2", || packed("avx2"))?);
    let classic = timed(|| {
        peers::fks(&keys, BuildOptions::new().classic(Family::CarterWegman), &path("classic"))
    })?;
    let hashbrown =
        timed(|| Ok(keys.iter().map(|key| key.as_bytes()).collect::<HashSet<&[u8]>>()))?;
    let ptr_hash = timed(|| PtrHashSet::new(&keys))?;
    let lexindex = timed(|| peers::lexindex(&keys, false, &path("lexindex")))?;
    let fingerprints = timed(|| peers::lexindex(&keys, true, &path("fingerprints")))?;
    let fst = timed(|| peers::fst(&keys))?;
    let cdb = timed(|| peers::cdb(&keys, &path("cdb")))?;

    let (hits, misses) = (Lines::hits(&keys, QUERIES), Lines::misses(&keys, QUERIES));
    let contestants = [
        of_fks("fks", &fks),
        of_fks("fks without AVX-512", &avx2),
        Contestant::new(
            "hashbrown",
            &hashbrown,
            hashbrown.value.allocation_size() + key_bytes,
            |set, key: &str| set.contains(key.as_bytes()),
        ),
        Contestant::new("ptr_hash", &ptr_hash, ptr_hash.value.bytes(), |set, key| {
            set.contains(key)
        })
        .batched(|keys| ptr_hash.value.count_many(keys)),
        of_lexindex("lexindex", &lexindex)?,
        of_lexindex("lexindex, fingerprints", &fingerprints)?,
        // The slow ones come last, so that the close rivals run close in time.
        of_fks("fks, classic layout", &classic),
        Contestant::new("fst", &fst, fst.value.as_fst().size(), |set, key: &str| set.contains(key)),
        Contestant::new("cdb", &cdb, path("cdb").metadata()?.len() as usize, |cdb, key: &str| {
            cdb.get(key.as_bytes()).is_some()
        }),
    ];
    let times = race::race(&contestants, &hits.all(), &misses.all(), 0.0)?;

    let mean = key_bytes as f64 / keys.len() as f64;
    println!("### {kind:?}: {} keys of {mean:.1} bytes\n", grouped(keys.len()));
    race::print(&contestants, &times, "bytes a key beyond the keys", |bytes| {
        bytes as f64 / keys.len() as f64 - mean
    });
    let point = |(contestant, times): (&Contestant<'_, &str>, _)| Point {
        kind,
        keys: keys.len(),
        name: contestant.name,
        times,
    };
    Ok(contestants.iter().zip(times).map(point).collect())
}

pub fn of_fks<'a, Q: AsRef<[u8]> + Copy>(
    name: &'static str,
    dict: &'a Timed<Dict<Mapped>>,
) -> Contestant<'a, Q> {
    Contestant::new(name, dict, dict.value.as_bytes().len(), |dict, key| dict.contains(key))
        .batched(|keys| dict.value.contains_many(keys).filter(|&found| found).count())
}

fn of_lexindex<'a, 'q>(
    name: &'static str,
    index: &'a Timed<PerfectHashIndex>,
) -> Result<Contestant<'a, &'q str>> {
    let contestant = Contestant::new(name, index, index.value.serialized_len()?, |index, key| {
        index.contains(key)
    });
    Ok(contestant.batched(|keys| index.value.ids_of(keys).iter().flatten().count()))
}
