//! `get` with short values: each key's line number, in decimal.

use anyhow::Result;
use fks::{Builder, Dict};
use hashbrown::HashMap;

use crate::data::{Kind, Lines, QUERIES, grouped};
use crate::race::{self, Contestant, timed};

pub fn run() -> Result<()> {
    let sets = [(Kind::English, 100_000), (Kind::Polish, usize::MAX), (Kind::Urls, 1_000_000)];
    sets.into_iter().try_for_each(|(kind, count)| one_set(kind, count))
}

/// Reads the value, as any caller would.
fn is_number(value: Option<&[u8]>) -> bool {
    value.and_then(<[u8]>::last).is_some_and(u8::is_ascii_digit)
}

fn one_set(kind: Kind, count: usize) -> Result<()> {
    let lines = Lines::keys(kind, count)?;
    let keys = lines.all();
    let numbers: Lines = (0..keys.len()).map(|number| number.to_string()).collect();
    let values = numbers.all();
    let pairs = || keys.iter().zip(&values).map(|(key, value)| (key.as_bytes(), value.as_bytes()));
    let data_bytes = lines.0.len() + numbers.0.len() - 2 * keys.len();

    let file = tempfile::NamedTempFile::new()?;
    let fks = timed(|| {
        let mut builder = Builder::new();
        pairs().try_for_each(|(key, value)| builder.insert(key, value))?;
        builder.write_to_path(&file)?;
        // SAFETY: the file is private, and nothing writes to it again.
        Ok(unsafe { Dict::open(&file) }?)
    })?;
    let map = timed(|| Ok(pairs().collect::<HashMap<&[u8], &[u8]>>()))?;
    anyhow::ensure!(
        pairs().all(|(key, value)| fks.value.get(key) == Some(value)),
        "fks has a wrong value"
    );

    let (hits, misses) = (Lines::hits(&keys, QUERIES), Lines::misses(&keys, QUERIES));
    let contestants = [
        Contestant::new("fks", &fks, fks.value.as_bytes().len(), |dict, key: &str| {
            is_number(dict.get(key))
        })
        .batched(|keys| fks.value.get_many(keys).filter(|&value| is_number(value)).count()),
        Contestant::new(
            "hashbrown",
            &map,
            map.value.allocation_size() + data_bytes,
            |map, key: &str| is_number(map.get(key.as_bytes()).copied()),
        ),
    ];
    let times = race::race(&contestants, &hits.all(), &misses.all(), 0.0)?;
    println!("### Short values, {kind:?}: {} keys\n", grouped(keys.len()));
    race::print(&contestants, &times, "bytes a key beyond the data", |bytes| {
        (bytes - data_bytes) as f64 / keys.len() as f64
    });
    Ok(())
}
