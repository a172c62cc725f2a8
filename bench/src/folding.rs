//! What ignoring case costs.

use anyhow::Result;
use fks::BuildOptions;

use crate::data::{KeySet, Kind, Lines, TextQueries, for_each_set};
use crate::peers;
use crate::race::{Workload, race};
use crate::results::Results;
use crate::sets::of_fks;

const SETS: &[KeySet] = &[
    KeySet(Kind::German, None),
    KeySet(Kind::Polish, None),
    KeySet(Kind::Ukrainian, None),
    KeySet(Kind::Greek, None),
];

pub fn run(results: &mut Results) -> Result<()> {
    for_each_set(SETS, |set, keys| {
        let caseless = peers::fks_of_keys(keys, BuildOptions::new().ignore_case(true))?;
        // The exact dictionary has the keys in the spelling of the queries.
        let capitals: Lines = keys.iter().map(|key| key.to_uppercase()).collect();
        for (spelling, keys) in [("as listed", keys), ("in capitals", &capitals.all())] {
            let exact = peers::fks_of_keys(keys, BuildOptions::new())?;
            let text = TextQueries::with_absence(keys, |key| caseless.contains(key));
            let contestants = [of_fks("exact", &exact), of_fks("caseless", &caseless)];
            let times = race(&contestants, Workload::USUAL, &text.queries())?;
            times.record_ratios(
                results,
                "Ignoring case ÷ exact",
                &format!("{set}, {spelling}"),
                "caseless",
                &["exact"],
            );
        }
        Ok(())
    })
}
