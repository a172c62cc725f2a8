//! `get` with short values: each key's line number, in decimal.

use anyhow::Result;
use fks::Reader;
use hashbrown::HashMap;

use crate::data::{KeySet, Kind, Lines, TextQueries, for_each_set};
use crate::peers;
use crate::race::{Contestant, Workload, race};
use crate::results::Results;

const SETS: &[KeySet] =
    &[KeySet(Kind::English, None), KeySet(Kind::Polish, None), KeySet(Kind::Urls, Some(1_000_000))];

/// Reads the value, as any caller would.
fn is_number(value: Option<&[u8]>) -> bool {
    value.and_then(<[u8]>::last).is_some_and(u8::is_ascii_digit)
}

pub fn run(results: &mut Results) -> Result<()> {
    for_each_set(SETS, |set, keys| {
        let numbers: Lines = (0..keys.len()).map(|number| number.to_string()).collect();
        let values = numbers.all();
        let dict = peers::fks_of_pairs(keys, &values)?;
        let reader = Reader::from_bytes(peers::fks_of_pairs(keys, &values)?.into_inner())?;
        let pairs = keys.iter().zip(&values).map(|(key, value)| (key.as_bytes(), value.as_bytes()));
        let map: HashMap<&[u8], &[u8]> = pairs.collect();
        anyhow::ensure!(
            map.iter().all(|(key, &value)| dict.get(key) == Some(value)),
            "fks has a wrong value"
        );

        let text = TextQueries::new(keys);
        let is_checked_number = |value: &fks::Result<Option<std::borrow::Cow<'_, [u8]>>>| {
            value.as_ref().is_ok_and(|value| is_number(value.as_deref()))
        };
        let contestants = [
            Contestant::new("Dict", |key: &str| is_number(dict.get(key)))
                .batched(|keys| dict.get_many(keys).filter(|&value| is_number(value)).count()),
            Contestant::new("Reader", |key: &str| is_checked_number(&reader.get(key)))
                .batched(|keys| reader.get_many(keys).filter(is_checked_number).count()),
            Contestant::new("hashbrown", |key: &str| is_number(map.get(key.as_bytes()).copied())),
        ];
        let times = race(&contestants, Workload::USUAL, &text.queries())?;
        times.record_ratios(results, "`get` ÷ hashbrown's map", set, "Dict", &["hashbrown"]);
        times.record_ratios(
            results,
            "Checked ÷ unchecked",
            &format!("{set}, Reader's `get`"),
            "Reader",
            &["Dict"],
        );
        Ok(())
    })
}
