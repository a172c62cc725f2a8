//! What `fks stats` reports. The field names are those of its JSON.

use std::collections::BTreeMap;

use fks::frontend::Savings;
use fks::shards::Manifest;
use fks::{Reader, Stats};
use serde::Serialize;

#[derive(Debug, Serialize)]
pub(crate) struct Figures {
    pub(crate) format_version: u16,
    pub(crate) layout: String,
    pub(crate) family: Option<&'static str>,
    pub(crate) seed: u64,
    pub(crate) keys: u64,
    /// `signed` or `unsigned`, if the keys are integers.
    pub(crate) integers: Option<String>,
    pub(crate) entries: u64,
    pub(crate) values: Option<Values>,
    pub(crate) ids: bool,
    /// Whether the ids are other numbers than 0 to n - 1.
    pub(crate) id_gaps: bool,
    pub(crate) largest_id: Option<u64>,
    pub(crate) ignore_case: bool,
    pub(crate) normalize: Option<String>,
    pub(crate) case_unicode_version: Option<String>,
    pub(crate) normalize_unicode_version: Option<String>,
    pub(crate) meta: BTreeMap<String, String>,
    pub(crate) buckets: u64,
    pub(crate) slots: u64,
    pub(crate) sum_squares: u64,
    pub(crate) space_bound: u64,
    pub(crate) max_bucket: u64,
    pub(crate) first_level_draws: u64,
    pub(crate) second_level_draws: u64,
    pub(crate) histogram: Vec<Bar>,
    pub(crate) bloom: Option<Bloom>,
    pub(crate) file_bytes: u64,
    pub(crate) bytes: Bytes,
    /// `None` for one ordinary file.
    pub(crate) shards: Option<Vec<Shard>>,
}

#[derive(Debug, Serialize)]
pub(crate) struct Shard {
    pub(crate) name: String,
    pub(crate) keys: u64,
}

#[derive(Debug, Serialize)]
pub(crate) struct Values {
    pub(crate) many: bool,
    pub(crate) codec: &'static str,
    pub(crate) type_name: Option<String>,
    pub(crate) shared: bool,
    pub(crate) compressed: bool,
    pub(crate) align: usize,
    /// About how many bytes `--share-values` would save, if that is much.
    pub(crate) sharing_saves: Option<u64>,
    /// The same for `--compress`.
    pub(crate) compressing_saves: Option<u64>,
}

impl Values {
    fn gather(reader: &Reader, stats: &Stats) -> fks::Result<Self> {
        // A saving is worth telling from a tenth of the file on, unless the file is tiny.
        let worthwhile = (stats.file_bytes / 10).max(4096);
        let savings = Savings::estimate(reader)?;
        let if_much = |bytes: u64| (bytes >= worthwhile).then_some(bytes);
        Ok(Self {
            many: stats.many_values,
            codec: if stats.typed_values { "bincode" } else { "bytes" },
            type_name: reader.type_name()?.map(str::to_owned),
            shared: stats.shared_values,
            compressed: stats.compressed_values,
            align: stats.value_align,
            sharing_saves: if_much(savings.by_sharing),
            compressing_saves: if_much(savings.by_compressing),
        })
    }
}

/// How many buckets have `size` keys, and how many a random function would give.
#[derive(Debug, Serialize)]
pub(crate) struct Bar {
    pub(crate) size: u64,
    pub(crate) buckets: u64,
    pub(crate) expected: f64,
}

#[derive(Debug, Serialize)]
pub(crate) struct Bloom {
    pub(crate) rate: f64,
    pub(crate) actual_rate: f64,
}

#[derive(Debug, Serialize)]
pub(crate) struct Bytes {
    pub(crate) index: u64,
    pub(crate) records: u64,
    pub(crate) heap: u64,
    pub(crate) ids: u64,
    pub(crate) checksums: u64,
    /// The header, the notes and padding.
    pub(crate) other: u64,
}

impl Figures {
    /// Reads only through checksums, so that damage is not shown as figures.
    pub(crate) fn gather(reader: &Reader) -> fks::Result<Self> {
        let stats = reader.stats();
        let owned = |(name, value): (&str, &str)| (name.to_owned(), value.to_owned());
        let bloom = reader.filter_rates()?.map(|[rate, actual_rate]| Bloom { rate, actual_rate });
        Ok(Self {
            values: reader.has_values().then(|| Values::gather(reader, &stats)).transpose()?,
            ids: reader.has_ids(),
            largest_id: largest_id(reader)?,
            meta: reader.meta().map(|pair| pair.map(owned)).collect::<fks::Result<_>>()?,
            histogram: match bloom {
                Some(_) => Vec::new(),
                None => histogram(&stats, reader.bucket_sizes()?)?,
            },
            bloom,
            shards: reader.manifest().map(shards),
            ..Self::from_header(&stats)
        })
    }

    fn from_header(stats: &Stats) -> Self {
        let counted = [
            stats.index_bytes,
            stats.record_bytes,
            stats.heap_bytes,
            stats.id_bytes,
            stats.checksum_bytes,
        ];
        Self {
            format_version: stats.format_version,
            layout: stats.layout.to_string(),
            family: stats.family.map(fks::Family::name),
            seed: stats.seed,
            keys: stats.keys,
            integers: stats.integers.map(|kind| kind.to_string()),
            entries: stats.entries,
            values: None,
            ids: false,
            id_gaps: stats.id_gaps,
            largest_id: None,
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
                other: counted.into_iter().fold(stats.file_bytes, u64::saturating_sub),
            },
            shards: None,
        }
    }
}

fn shards(manifest: &Manifest) -> Vec<Shard> {
    let shards = manifest.shard_names().zip(manifest.keys_per_shard());
    shards.map(|(name, keys)| Shard { name: name.to_owned(), keys }).collect()
}

fn largest_id(reader: &Reader) -> fks::Result<Option<u64>> {
    let last_position = reader.len().checked_sub(1).filter(|_| reader.has_ids());
    match last_position {
        Some(position) if reader.stats().id_gaps => {
            reader.entry_at(position)?.map_or(Ok(None), |entry| entry.id())
        }
        position => Ok(position),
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
