//! What checking the checksums costs, once the blocks have passed.

use anyhow::Result;
use fks::{BuildOptions, Reader};

use crate::data::{KeySet, Kind, TextQueries, for_each_set};
use crate::peers;
use crate::race::{Contestant, Workload, race};
use crate::results::Results;
use crate::sets::of_fks;

const SETS: &[KeySet] =
    &[KeySet(Kind::English, None), KeySet(Kind::Polish, None), KeySet(Kind::Urls, Some(1_000_000))];

pub fn run(results: &mut Results) -> Result<()> {
    for_each_set(SETS, |set, keys| {
        let build = || peers::fks_of_keys(keys, BuildOptions::new());
        let (dict, behind_checks) = (build()?, build()?);
        let (checked, reader) =
            (behind_checks.checked(), Reader::from_bytes(build()?.into_inner())?);
        let is_found = |answer: &fks::Result<bool>| matches!(answer, Ok(true));

        let text = TextQueries::new(keys);
        let contestants = [
            of_fks("Dict", &dict),
            Contestant::new("Checked", |key: &str| is_found(&checked.contains(key))).batched(
                |keys| checked.find_many(keys).filter(|found| matches!(found, Ok(Some(_)))).count(),
            ),
            Contestant::new("Reader", |key: &str| is_found(&reader.contains(key)))
                .batched(|keys| reader.contains_many(keys).filter(is_found).count()),
        ];
        let times = race(&contestants, Workload::USUAL, &text.queries())?;
        for ours in ["Checked", "Reader"] {
            times.record_ratios(
                results,
                "Checked ÷ unchecked",
                &format!("{set}, {ours}"),
                ours,
                &["Dict"],
            );
        }
        Ok(())
    })
}
