//! Shared and compressed values, against the same values stored as they are.

use std::cell::RefCell;

use anyhow::{Context, Result};
use fks::{BuildOptions, Reader};

use crate::data::TextQueries;
use crate::race::{Contestant, Workload, race, timed};
use crate::records::{Records, read_value};
use crate::results::Results;

const WORKLOADS: &[Workload] = &[Workload::HIT, Workload::CHAINED, Workload::BATCHED_HIT];

pub fn run(results: &mut Results) -> Result<()> {
    let categories = Records::categories()?;
    let packages = Records::packages()?;
    for records in [&categories].into_iter().chain(&packages) {
        measure_sizes(results, records)?;
    }
    race_sharing(results, &categories)?;
    packages[..3].iter().try_for_each(|records| race_compression(results, records))
}

fn measure_sizes(results: &mut Results, records: &Records) -> Result<()> {
    const TABLE: &str = "Values: bytes per key";
    let per_key = |bytes: usize| bytes as f64 / records.keys.len() as f64;
    results.add(
        TABLE,
        "the keys",
        records.name,
        per_key(records.keys.iter().map(String::len).sum()),
    );
    results.add(
        TABLE,
        "the values",
        records.name,
        per_key(records.values.iter().map(Vec::len).sum()),
    );
    let variants = [
        ("plain", false, false),
        ("shared", true, false),
        ("compressed", false, true),
        ("both", true, true),
    ];
    for (name, share, compress) in variants {
        let options = BuildOptions::new().share_values(share).compress(compress);
        let built = timed(|| records.file_with(&records.values, options))?;
        results.add(TABLE, name, records.name, per_key(built.value.stats().file_bytes as usize));
        results.add("Values: seconds to build", name, records.name, built.seconds);
    }
    Ok(())
}

/// `Reader::get`, single and batched.
pub fn with_get<'a>(name: &'static str, reader: &'a Reader) -> Contestant<'a, &'a str> {
    let read = |value: &fks::Result<Option<std::borrow::Cow<'_, [u8]>>>| {
        value.as_ref().is_ok_and(|value| read_value(value.as_deref()))
    };
    Contestant::new(name, move |key| read(&reader.get(key)))
        .batched(move |keys| reader.get_many(keys).filter(read).count())
}

/// The same with a buffer that is used again and again.
pub fn with_buffer<'a>(
    name: &'static str,
    reader: &'a Reader,
    buffer: &'a RefCell<Vec<u8>>,
) -> Contestant<'a, &'a str> {
    let single =
        move |key| reader.get_with_buffer(key, &mut buffer.borrow_mut()).is_ok_and(read_value);
    Contestant::new(name, single).batched(move |keys| {
        let buffer = &mut buffer.borrow_mut();
        let is_read = |entry: &fks::Result<Option<fks::Entry<'_>>>| match entry {
            Ok(Some(entry)) => read_value(entry.value_with_buffer(buffer).ok()),
            _ => false,
        };
        reader.find_many(keys).filter(is_read).count()
    })
}

fn with_dict<'a>(name: &'static str, reader: &'a Reader) -> Result<Contestant<'a, &'a str>> {
    let dict = reader.as_dict().context("the file is no plain dictionary")?;
    let contestant = Contestant::new(name, move |key| read_value(dict.get(key)));
    Ok(contestant
        .batched(move |keys| dict.get_many(keys).filter(|&value| read_value(value)).count()))
}

fn race_sharing(results: &mut Results, records: &Records) -> Result<()> {
    const TABLE: &str = "Shared ÷ plain";
    let plain = records.file(BuildOptions::new())?;
    let shared = records.file(BuildOptions::new().share_values(true))?;
    let text = TextQueries::new(&records.key_refs());
    let contestants = [
        with_dict("plain Dict", &plain)?,
        with_dict("shared Dict", &shared)?,
        with_get("plain Reader", &plain),
        with_get("shared Reader", &shared),
    ];
    let times = race(&contestants, WORKLOADS, &text.queries())?;
    times.record(results, &format!("{}: nanoseconds per query", records.name));
    times.record_ratios(results, TABLE, "`Dict::get`", "shared Dict", &["plain Dict"]);
    times.record_ratios(results, TABLE, "`Reader::get`", "shared Reader", &["plain Reader"]);
    Ok(())
}

fn race_compression(results: &mut Results, records: &Records) -> Result<()> {
    let plain = records.file(BuildOptions::new())?;
    let compressed = records.file(BuildOptions::new().compress(true))?;
    let (text, buffer) = (TextQueries::new(&records.key_refs()), RefCell::default());
    let contestants = [
        with_dict("plain Dict", &plain)?,
        with_get("plain Reader", &plain),
        with_get("`get`", &compressed),
        with_buffer("`get_with_buffer`", &compressed, &buffer),
    ];
    let times = race(&contestants, WORKLOADS, &text.queries())?;
    times.record(results, &format!("{}: nanoseconds per query", records.name));
    for call in ["`get_with_buffer`", "`get`"] {
        let row = format!("{}, {call}", records.name);
        times.record_ratios(results, "Compressed ÷ plain", &row, call, &["plain Reader"]);
    }
    Ok(())
}
