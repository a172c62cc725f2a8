//! What `fks stats` reports: the library's statistics, and what takes longer to find out.

use std::collections::BTreeMap;

use fks::frontend::stats::{self, Statistic, Statistics};
use fks::frontend::{Savings, capabilities};
use fks::{Layout, Reader, Stats};
use serde::{Serialize, Serializer};

/// The field names are those of the JSON.
#[derive(Serialize)]
pub(super) struct StatsReport {
    #[serde(skip)]
    pub(super) stats: Stats,
    #[serde(flatten, serialize_with = "as_fields")]
    statistics: Statistics,
    pub(super) values: Option<ValueReport>,
    #[serde(skip)]
    pub(super) has_ids: bool,
    pub(super) largest_id: Option<u64>,
    pub(super) meta: BTreeMap<String, String>,
    pub(super) histogram: Vec<HistogramRow>,
    pub(super) bloom: Option<FilterRates>,
    bytes: BTreeMap<&'static str, u64>,
    pub(super) shards: Option<Vec<ShardRow>>,
}

#[derive(Serialize)]
pub(super) struct ValueReport {
    many: bool,
    pub(super) codec: &'static str,
    pub(super) type_name: Option<String>,
    /// JSON has this among the library's statistics.
    #[serde(skip)]
    pub(super) data_type: Option<String>,
    shared: bool,
    compressed: bool,
    align: usize,
    /// About how many bytes `--share-values` would save, if that is much.
    pub(super) sharing_saves: Option<u64>,
    /// The same for `--compress`.
    pub(super) compressing_saves: Option<u64>,
}

/// How many buckets have `size` keys, and how many a random function would give.
#[derive(Serialize)]
pub(super) struct HistogramRow {
    pub(super) size: u64,
    pub(super) buckets: u64,
    pub(super) expected: f64,
}

#[derive(Serialize)]
pub(super) struct FilterRates {
    pub(super) rate: f64,
    pub(super) actual_rate: f64,
}

#[derive(Serialize)]
pub(super) struct ShardRow {
    name: String,
    pub(super) keys: u64,
}

fn as_fields<S: Serializer>(all: &Statistics, serializer: S) -> Result<S::Ok, S::Error> {
    let json = |statistic| match statistic {
        Statistic::Flag(flag) => serde_json::Value::from(flag),
        Statistic::Number(number) => number.into(),
        Statistic::Text(text) => text.into(),
    };
    serializer.collect_map(all.iter().map(|(name, statistic)| (name, json(statistic.clone()))))
}

impl StatsReport {
    /// Reads only through checksums, so that damage is not shown as figures.
    pub(super) fn gather(reader: &Reader) -> fks::Result<Self> {
        let stats = reader.stats();
        let owned = |(name, value): (&str, &str)| (name.to_owned(), value.to_owned());
        let rates = stats::filter_rates(reader)?;
        Ok(Self {
            statistics: stats::of_reader(reader)?,
            values: reader.has_values().then(|| values(reader, &stats)).transpose()?,
            has_ids: reader.has_ids(),
            largest_id: stats::largest_id(reader)?,
            meta: reader.meta().map(|pair| pair.map(owned)).collect::<fks::Result<_>>()?,
            histogram: histogram(reader, &stats)?,
            bloom: rates.map(|[rate, actual_rate]| FilterRates { rate, actual_rate }),
            bytes: BTreeMap::from([
                ("index", stats.index_bytes),
                ("records", stats.record_bytes),
                ("heap", stats.heap_bytes),
                ("ids", stats.id_bytes),
                ("checksums", stats.checksum_bytes),
                ("other", stats::other_bytes(&stats)),
            ]),
            shards: reader.manifest().map(|manifest| {
                let shards = manifest.shard_names().zip(manifest.keys_per_shard());
                shards.map(|(name, keys)| ShardRow { name: name.to_owned(), keys }).collect()
            }),
            stats,
        })
    }
}

fn values(reader: &Reader, stats: &Stats) -> fks::Result<ValueReport> {
    // A saving is worth telling from a tenth of the file on, unless the file is tiny.
    let worthwhile = (stats.file_bytes / 10).max(4096);
    // The sample of the values needs their keys.
    let savings = if reader.is_filter() { Savings::default() } else { Savings::estimate(reader)? };
    let if_much = |bytes: u64| (bytes >= worthwhile).then_some(bytes);
    Ok(ValueReport {
        many: stats.many_values,
        codec: if stats.typed_values { "bincode" } else { "bytes" },
        type_name: reader.type_name()?.map(str::to_owned),
        data_type: reader.value_type().ok().flatten().map(ToString::to_string),
        shared: stats.shared_values,
        compressed: stats.compressed_values,
        align: stats.value_align,
        sharing_saves: if_much(savings.by_sharing),
        compressing_saves: if_much(savings.by_compressing),
    })
}

/// The expectation is Poisson's. Sizes above 32 appear only if a bucket has them.
fn histogram(reader: &Reader, stats: &Stats) -> fks::Result<Vec<HistogramRow>> {
    if !capabilities(reader).keys || stats.layout == Layout::Compact {
        return Ok(Vec::new());
    }
    let small_sizes = (0..=stats.max_bucket.min(32)).take_while(|_| stats.buckets > 0);
    let mut counts: BTreeMap<u64, u64> = small_sizes.map(|size| (size, 0)).collect();
    stats::bucket_sizes(reader, |size| *counts.entry(size).or_default() += 1)?;
    let mean = stats.keys as f64 / stats.buckets as f64;
    let expected = |size: u64| {
        let factors = (1..=size.min(1000)).map(|k| mean / k as f64);
        factors.fold(stats.buckets as f64 * libm::exp(-mean), |product, factor| product * factor)
    };
    let row = |(size, buckets)| HistogramRow { size, buckets, expected: expected(size) };
    Ok(counts.into_iter().map(row).collect())
}
