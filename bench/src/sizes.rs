//! What each option adds to a file.

use anyhow::Result;
use fks::{BuildOptions, Family};

use crate::data::{KeySet, Kind, for_each_set};
use crate::peers;
use crate::results::Results;

const SETS: &[KeySet] =
    &[KeySet(Kind::English, None), KeySet(Kind::German, None), KeySet(Kind::Polish, None)];

pub fn run(results: &mut Results) -> Result<()> {
    const TABLE: &str = "File size: bytes per key";
    for_each_set(SETS, |set, keys| {
        let per_key = |bytes: usize| bytes as f64 / keys.len() as f64;
        results.add(
            TABLE,
            "the keys themselves",
            set,
            per_key(keys.iter().map(|key| key.len()).sum()),
        );
        let new = BuildOptions::new;
        let variants = [
            ("no options", new()),
            ("ids", new().ids(true)),
            ("ignoring case", new().ignore_case(true)),
            ("the compact layout", new().compact()),
            ("the classic layout", new().classic(Family::CarterWegman)),
            ("a Bloom filter at 1%", new().bloom(0.01)),
        ];
        for (name, options) in variants {
            let file = tempfile::NamedTempFile::new()?;
            peers::write_fks(keys, options, file.path())?;
            results.add(TABLE, name, set, per_key(file.path().metadata()?.len() as usize));
        }
        Ok(())
    })
}
