//! What `fks stats` reports. The field names are those of its JSON.

use std::collections::BTreeMap;

use fks::Stats;
use serde::Serialize;

use crate::cli::open::Reader;

#[derive(Debug, Serialize)]
pub(super) struct Figures {
    pub(super) format_version: u16,
    pub(super) layout: String,
    pub(super) family: Option<&'static str>,
    pub(super) seed: u64,
    pub(super) keys: u64,
    pub(super) entries: u64,
    pub(super) values: Option<Values>,
    pub(super) ids: bool,
    pub(super) ignore_case: bool,
    pub(super) normalize: Option<String>,
    pub(super) case_unicode_version: Option<String>,
    pub(super) normalize_unicode_version: Option<String>,
    pub(super) meta: BTreeMap<String, String>,
    pub(super) buckets: u64,
    pub(super) slots: u64,
    pub(super) sum_squares: u64,
    pub(super) space_bound: u64,
    pub(super) max_bucket: u64,
    pub(super) first_level_draws: u64,
    pub(super) second_level_draws: u64,
    pub(super) histogram: Vec<Bar>,
    pub(super) bloom: Option<Bloom>,
    pub(super) file_bytes: u64,
    pub(super) bytes: Bytes,
}

#[derive(Debug, Serialize)]
pub(super) struct Values {
    pub(super) many: bool,
    pub(super) codec: &'static str,
}

/// How many buckets have `size` keys, and how many a random function would give.
#[derive(Debug, Serialize)]
pub(super) struct Bar {
    pub(super) size: u64,
    pub(super) buckets: u64,
    pub(super) expected: f64,
}

#[derive(Debug, Serialize)]
pub(super) struct Bloom {
    pub(super) rate: f64,
    pub(super) actual_rate: f64,
}

#[derive(Debug, Serialize)]
pub(super) struct Bytes {
    pub(super) index: u64,
    pub(super) records: u64,
    pub(super) heap: u64,
    pub(super) ids: u64,
    pub(super) checksums: u64,
    /// The header, the notes and padding.
    pub(super) other: u64,
}

impl Figures {
    /// Reads only through checksums, so that damage is not shown as figures.
    pub(super) fn gather(reader: &Reader<'_>) -> fks::Result<Self> {
        let owned = |(name, value): (&str, &str)| (name.to_owned(), value.to_owned());
        Ok(match reader {
            Reader::Dict(dict) => {
                let (stats, checked) = (dict.stats(), dict.checked());
                let codec = if stats.typed_values { "bincode" } else { "bytes" };
                Self {
                    values: dict.has_values().then_some(Values { many: stats.many_values, codec }),
                    ids: dict.has_ids(),
                    meta: checked.meta().map(|note| note.map(owned)).collect::<fks::Result<_>>()?,
                    histogram: histogram(&stats, checked.bucket_sizes())?,
                    ..Self::from_header(&stats)
                }
            }
            Reader::Filter(filter) => {
                filter.verify()?;
                Self {
                    meta: filter.meta().map(owned).collect(),
                    bloom: Some(Bloom { rate: filter.rate(), actual_rate: filter.actual_rate() }),
                    ..Self::from_header(&filter.stats())
                }
            }
        })
    }

    fn from_header(stats: &Stats) -> Self {
        let counted = stats.index_bytes
            + stats.record_bytes
            + stats.heap_bytes
            + stats.id_bytes
            + stats.checksum_bytes;
        Self {
            format_version: stats.format_version,
            layout: stats.layout.to_string(),
            family: stats.family.map(fks::Family::name),
            seed: stats.seed,
            keys: stats.keys,
            entries: stats.entries,
            values: None,
            ids: false,
            ignore_case: stats.ignore_case.is_some(),
            normalize: stats.normalization.map(|(form, _)| form.to_string()),
            case_unicode_version: stats.ignore_case.map(|version| version.to_string()),
            normalize_unicode_version: stats.normalization.map(|(_, version)| version.to_string()),
            meta: BTreeMap::new(),
            buckets: stats.buckets,
            slots: stats.slots,
            sum_squares: stats.sum_squares,
            space_bound: stats.space_bound,
            max_bucket: stats.max_bucket,
            first_level_draws: stats.first_level_draws,
            second_level_draws: stats.second_level_draws,
            histogram: Vec::new(),
            bloom: None,
            file_bytes: stats.file_bytes,
            bytes: Bytes {
                index: stats.index_bytes,
                records: stats.record_bytes,
                heap: stats.heap_bytes,
                ids: stats.id_bytes,
                checksums: stats.checksum_bytes,
                other: stats.file_bytes - counted,
            },
        }
    }
}

/// The expectation is Poisson's. Sizes above 32 appear only if a bucket has them.
fn histogram(
    stats: &Stats,
    sizes: impl Iterator<Item = fks::Result<u64>>,
) -> fks::Result<Vec<Bar>> {
    let mut counts: BTreeMap<u64, u64> = (0..=stats.max_bucket.min(32))
        .take_while(|_| stats.buckets > 0)
        .map(|size| (size, 0))
        .collect();
    for size in sizes {
        *counts.entry(size?).or_default() += 1;
    }
    let mean = stats.keys as f64 / stats.buckets as f64;
    let expected = |size: u64| {
        let factors = (1..=size.min(1000)).map(|k| mean / k as f64);
        factors.fold(stats.buckets as f64 * libm::exp(-mean), |product, factor| product * factor)
    };
    Ok(counts
        .into_iter()
        .map(|(size, buckets)| Bar { size, buckets, expected: expected(size) })
        .collect())
}
