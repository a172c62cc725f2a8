//! Estimates from a sample what sharing or compressing would save in a finished file.

use std::collections::BTreeMap;

use xxhash_rust::xxh3::xxh3_64;

use super::sample::ValueSample;
use super::train::train;
use crate::builder::scratch::cancel::Cancellation;
use crate::format::number::width_of;
use crate::{Reader, Result};

/// The sample has at most so many keys, and stops after so many bytes of values.
const SAMPLE_KEYS: u64 = 8192;
const SAMPLE_BYTES: u64 = 16 << 20;
/// Tokens are trained on this much of it, which takes about a tenth of a second.
const TRAINING_BYTES: u64 = 384 << 10;
/// No more of one key's values are read.
const VALUES_PER_KEY: usize = 16;
/// About what a value takes in a record or the heap beyond its bytes, if lengths vary.
const VALUE_OVERHEAD: f64 = 4.0;

/// By about how many bytes a file would shrink if it were built again with one more option.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Savings {
    /// By sharing the values.
    pub by_sharing: u64,
    /// By compressing them.
    pub by_compressing: u64,
}

/// One distinct value of the sample.
struct Seen {
    len: u64,
    count: u64,
}

impl Savings {
    /// Reads a bounded sample of the values, through their checksums.
    ///
    /// # Errors
    ///
    /// Those of [`Reader`].
    pub fn estimate(reader: &Reader) -> Result<Self> {
        let stats = reader.stats();
        let can_share = !stats.shared_values;
        let can_compress = !stats.compressed_values && stats.value_align == 1;
        if !reader.has_values() || !(can_share || can_compress) {
            return Ok(Self::default());
        }
        let (mut seen, mut sample) = (BTreeMap::<u64, Seen>::new(), ValueSample::new());
        let mut sampled_keys_len = 0;
        reader.sample_values(SAMPLE_KEYS, VALUES_PER_KEY, |key, value| {
            sampled_keys_len += key.len();
            let len = value.len() as u64;
            let entry = seen.entry(xxh3_64(value)).or_insert(Seen { len, count: 0 });
            entry.count += 1;
            sample.measure(value);
            // A file that shares its values would compress each only once.
            if sample.len() < TRAINING_BYTES && (can_share || entry.count == 1) {
                sample.push(value);
            }
            sample.total_len < SAMPLE_BYTES
        })?;

        // Each shard has a pool and tokens of its own, so this goes on for an average one.
        let shards = stats.shards.unwrap_or(1) as f64;
        let entries = stats.entries as f64 / shards;
        let sampled = seen.values().map(|value| value.count).sum::<u64>().max(1) as f64;
        let values_len = sample.total_len as f64 / sampled * entries;
        let (distinct, distinct_len) = estimate_distinct(&seen, sampled, entries);

        // The values take less than that if they are compressed, or if the sample has met rare
        // long ones. What the file holds besides the keys is a limit in both cases.
        let plain_len = if can_share { values_len } else { distinct_len };
        let keys_len = sampled_keys_len as f64 / sampled * stats.keys as f64;
        let stored_len = (stats.heap_bytes as f64 + stats.record_bytes as f64 - keys_len) / shards;
        let scale = (stored_len / plain_len).clamp(0.0, 1.0);

        let mut savings = Self::default();
        if can_share {
            let references = entries * width_of(distinct as u64) as f64 + distinct * VALUE_OVERHEAD;
            savings.by_sharing =
                (((values_len - distinct_len) * scale - references) * shards) as u64;
        }
        if can_compress {
            let total_len = (plain_len * scale) as u64;
            sample.stand_for(total_len);
            if let Some(tokens) = train(sample, &Cancellation::default())? {
                savings.by_compressing = ((total_len - tokens.expected_len) as f64 * shards) as u64;
            }
        }
        Ok(savings)
    }
}

/// The number and the bytes of the distinct values among `entries`, of which `sampled` were seen.
///
/// The values that were seen once and twice tell how many were not seen at all, by Chao's
/// estimator for samples without replacement. Those are taken to be as long as the rare ones.
fn estimate_distinct(seen: &BTreeMap<u64, Seen>, sampled: f64, entries: f64) -> (f64, f64) {
    let with_count = |count| seen.values().filter(move |value| value.count == count);
    let (once, twice) = (with_count(1).count() as f64, with_count(2).count() as f64);
    let odds = sampled / (entries - sampled).max(1.0);
    let unseen = once * once / (2.0 * twice + once * odds).max(f64::MIN_POSITIVE);

    let unseen_len =
        unseen * with_count(1).map(|value| value.len).sum::<u64>() as f64 / once.max(1.0);
    let seen_len = seen.values().map(|value| value.len).sum::<u64>();
    (seen.len() as f64 + unseen, seen_len as f64 + unseen_len)
}
