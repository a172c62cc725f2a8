//! What it costs to look keys up through shards instead of in one file.

use anyhow::Result;
use fks::{BuildOptions, Builder, Reader};

use crate::data::{KeySet, Kind, TextQueries, for_each_set};
use crate::race::{Contestant, Workload, race};
use crate::results::Results;

const SETS: &[KeySet] = &[KeySet(Kind::Polish, None)];
const ONE_FILE: &str = "one file";
const SHARDED: &str = "64 shards";

pub fn run(results: &mut Results) -> Result<()> {
    for_each_set(SETS, |set, keys| {
        let folder = tempfile::tempdir()?;
        let build = |shards: usize| -> Result<Reader> {
            let path = folder.path().join(format!("{shards}.fks"));
            let mut builder = Builder::with_options(BuildOptions::new().shards(shards))?;
            keys.iter().try_for_each(|key| builder.insert_key(key))?;
            builder.write_to_path(&path)?;
            // SAFETY: the folder is ours, and nothing changes its files.
            let reader = unsafe { Reader::open(path) }?;
            // This opens every shard and checks every block, which is not what is timed.
            reader.contains_many(keys).try_for_each(|answer| answer.map(drop))?;
            Ok(reader)
        };
        let (file, shards) = (build(1)?, build(64)?);

        let text = TextQueries::new(keys);
        let contestants = [of_reader(ONE_FILE, &file), of_reader(SHARDED, &shards)];
        let times = race(&contestants, Workload::USUAL, &text.queries())?;
        times.record(results, &format!("Shards: {set}, ns per query"));
        times.record_ratios(results, "64 shards ÷ one file", set, SHARDED, &[ONE_FILE]);
        Ok(())
    })
}

fn of_reader<'a>(name: &'static str, reader: &'a Reader) -> Contestant<'a, &'a str> {
    let is_found = |answer: &fks::Result<bool>| matches!(answer, Ok(true));
    Contestant::new(name, move |key: &str| is_found(&reader.contains(key)))
        .batched(move |keys| reader.contains_many(keys).filter(is_found).count())
}
