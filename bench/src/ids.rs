//! From keys to ids, beside a hash map.

use std::hint::black_box;

use anyhow::Result;
use fks::BuildOptions;
use hashbrown::HashMap;

use crate::data::{KeySet, Kind, TextQueries, for_each_set};
use crate::peers;
use crate::race::{Contestant, Workload, race};
use crate::results::Results;
use crate::sets::of_fks;

const SETS: &[KeySet] = &[
    KeySet(Kind::German, None),
    KeySet(Kind::English, None),
    KeySet(Kind::Polish, None),
    KeySet(Kind::Urls, Some(1_000_000)),
];

pub fn run(results: &mut Results) -> Result<()> {
    for_each_set(SETS, |set, keys| {
        let build = || peers::fks_of_keys(keys, BuildOptions::new().ids(true));
        let (dict, twin) = (build()?, build()?);
        let map: HashMap<&[u8], u32> = keys.iter().map(|key| key.as_bytes()).zip(0..).collect();
        // Comparing the id makes sure that it is read.
        let count = black_box(keys.len() as u64);
        let is_id = move |id: Option<u64>| id.is_some_and(|id| id < count);

        let text = TextQueries::new(keys);
        let contestants = [
            Contestant::new("id", |key: &str| is_id(dict.id(key)))
                .batched(|keys| dict.id_many(keys).filter(|&id| is_id(id)).count()),
            of_fks("contains", &twin),
            Contestant::new("hashbrown", |key: &str| {
                is_id(map.get(key.as_bytes()).map(|&id| id.into()))
            }),
        ];
        let times = race(&contestants, Workload::USUAL, &text.queries())?;
        times.record_ratios(results, "`id` ÷ hashbrown's map", set, "id", &["hashbrown"]);
        times.record_ratios(results, "`id` ÷ `contains`", set, "id", &["contains"]);
        Ok(())
    })
}
