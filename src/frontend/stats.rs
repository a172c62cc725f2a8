//! The statistics that every front end offers, under the same names.
//!
//! To add one, give it a line in `of_file`, and describe it in `docs/cli.md` and in Python's
//! `_types.py`. Tests compare those two with this list.

use crate::format::manifest::Manifest;
use crate::{DataType, Reader, Result, Stats};

/// The value of one statistic.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Statistic {
    /// Yes or no.
    Flag(bool),
    /// A count or a size, or `None` if the file has no such thing.
    Number(Option<u64>),
    /// A name or a version, or `None` likewise.
    Text(Option<String>),
}

/// Statistics with their names.
pub type Statistics = Vec<(&'static str, Statistic)>;

/// The statistics of an open file. They take constant time, and no shard is opened.
pub fn of_reader(reader: &Reader) -> Result<Statistics> {
    Ok(of_file(&reader.stats(), reader.recorded_type_name()?))
}

/// The statistics of the dictionary that `manifest` describes.
#[must_use]
pub fn of_manifest(manifest: &Manifest) -> Statistics {
    of_file(&manifest.stats(), manifest.type_name.as_deref())
}

/// The statistics of a new file, and what its build did.
#[cfg(feature = "build")]
#[must_use]
pub fn of_build(summary: &crate::Summary) -> Statistics {
    let mut all = of_file(&summary.stats, summary.type_name.as_deref());
    all.extend([
        ("repeated", number(summary.repeated)),
        ("overridden", number(summary.overridden)),
        ("removed", number(summary.removed)),
        ("spilled_bytes", number(summary.spilled_bytes)),
    ]);
    all
}

fn of_file(stats: &Stats, type_name: Option<&str>) -> Statistics {
    use Statistic::{Flag, Number};
    let value_type = type_name.filter(|_| !stats.typed_values).map(DataType::shown);
    vec![
        ("format_version", number(stats.format_version.into())),
        ("layout", text(Some(stats.layout))),
        ("family", text(stats.family)),
        ("fingerprint_bits", Number(stats.fingerprint_bits.map(u64::from))),
        ("seed", number(stats.seed)),
        ("keys", number(stats.keys)),
        ("integers", text(stats.integers)),
        ("entries", number(stats.entries)),
        ("has_values", Flag(stats.has_values)),
        ("many_values", Flag(stats.many_values)),
        ("typed_values", Flag(stats.typed_values)),
        ("type_name", text(type_name.filter(|_| stats.typed_values))),
        ("value_type", text(value_type)),
        ("shared_values", Flag(stats.shared_values)),
        ("compressed_values", Flag(stats.compressed_values)),
        ("value_align", number(stats.value_align as u64)),
        ("ids", Flag(stats.has_ids)),
        ("unordered_ids", Flag(stats.unordered_ids)),
        ("id_gaps", Flag(stats.id_gaps)),
        ("ignore_case", Flag(stats.ignore_case.is_some())),
        ("normalize", text(stats.normalization.map(|(form, _)| form))),
        ("case_unicode_version", text(stats.ignore_case)),
        ("normalize_unicode_version", text(stats.normalization.map(|(_, version)| version))),
        ("shard_count", Number(stats.shards.map(|count| count as u64))),
        ("buckets", number(stats.buckets)),
        ("slots", number(stats.slots)),
        ("sum_squares", number(stats.sum_squares)),
        ("space_bound", number(stats.space_bound)),
        ("max_bucket", number(stats.max_bucket)),
        ("first_level_draws", number(stats.first_level_draws)),
        ("second_level_draws", number(stats.second_level_draws)),
        ("file_bytes", number(stats.file_bytes)),
        ("index_bytes", number(stats.index_bytes)),
        ("record_bytes", number(stats.record_bytes)),
        ("heap_bytes", number(stats.heap_bytes)),
        ("id_bytes", number(stats.id_bytes)),
        ("checksum_bytes", number(stats.checksum_bytes)),
        ("other_bytes", number(other_bytes(stats))),
    ]
}

fn number(number: u64) -> Statistic {
    Statistic::Number(Some(number))
}

fn text(text: Option<impl ToString>) -> Statistic {
    Statistic::Text(text.map(|text| text.to_string()))
}

/// The bytes of the header, the metadata and the padding.
#[must_use]
pub fn other_bytes(stats: &Stats) -> u64 {
    let Stats { index_bytes, record_bytes, heap_bytes, id_bytes, checksum_bytes, .. } = *stats;
    let parts = [index_bytes, record_bytes, heap_bytes, id_bytes, checksum_bytes];
    parts.into_iter().fold(stats.file_bytes, u64::saturating_sub)
}

/// The greatest id, if there are any.
pub fn largest_id(reader: &Reader) -> Result<Option<u64>> {
    Ok(reader.id_range()?.map(|[_, greatest]| greatest))
}

/// Passes the number of keys in each bucket to `take`. It refuses a filter.
pub fn bucket_sizes(reader: &Reader, mut take: impl FnMut(u64)) -> Result<()> {
    for file in reader.files() {
        let file = file?;
        for size in file.view()?.bucket_sizes() {
            take(size.map_err(|damage| file.error(damage))?.keys);
        }
    }
    Ok(())
}

/// A Bloom filter's false-positive rates, as asked for and by its bits. This reads the whole filter.
pub fn filter_rates(reader: &Reader) -> Result<Option<[f64; 2]>> {
    if reader.stats().layout != crate::Layout::Bloom {
        return Ok(None);
    }
    reader.verify()?;
    // An absent key is as likely to go to one shard as to another.
    let rates = reader.files().map(|file| {
        file.map(|it| it.bloom().map_or(0.0, |bloom| bloom.actual_rate(it.bytes.as_ref())))
    });
    let mean = rates.sum::<Result<f64>>()? / reader.stats().shards.unwrap_or(1) as f64;
    Ok(Some([reader.filter_rate(), mean]))
}
