//! Choosing the tables and the widths of the cells, from the counts.

use super::ingest::item::LONG_KEY;
use super::sort::counts::{Counts, Lengths, MAX_CELL};
use crate::format::header::Scheme;
use crate::format::record::{RecordLayout, ValueCell, Widths};
use crate::format::table::Table;
use crate::format::{heap, number};
use crate::key::hash::MEDIUM_MAX;

/// Two bytes of index a key. At five, lookups are no faster and wide buckets
/// are seven times as common.
const KEYS_PER_BUCKET: u64 = 4;
/// A string in the heap costs a cache miss; the plan pays so many bytes to avoid one.
const HEAP_PENALTY: u64 = 12;

#[derive(Debug)]
pub(crate) struct Plan {
    /// The keys of each table. The last table's keys are in the heap.
    pub(crate) keys: Vec<u64>,
    pub(crate) buckets: Vec<u64>,
    pub(crate) values: ValueCell,
    pub(crate) widths: Widths,
    pub(crate) heap_len: u64,
}

impl Plan {
    pub(crate) fn new(counts: &Counts, scheme: Scheme, has_values: bool) -> Self {
        let classic = matches!(scheme, Scheme::Classic(_));
        let limit = if classic { 0 } else { limit(&counts.keys) };
        let mut keys = counts.keys[..limit].to_vec();
        keys.push(counts.keys[limit..].iter().sum());
        let buckets =
            keys.iter().map(|&keys| if classic { keys } else { packed_buckets(keys) }).collect();

        // What a cell of that width sends to the heap.
        let overflow =
            |cell: &Lengths, width: u8| cell.heap_bytes + heap_bytes(&cell.short, width.into());
        let key_heap = counts.long_key_bytes + heap_bytes(&counts.keys[..LONG_KEY], limit);
        let most_heap = key_heap + overflow(&counts.values, 1) + overflow(&counts.spellings, 1);
        let offset = number::width_of(most_heap) as u8;
        let total = counts.total_keys();
        let (values, value) = match fixed_width(&counts.values, total) {
            _ if !has_values => (ValueCell::None, 0),
            Some(width) => (ValueCell::Fixed, width),
            None => (ValueCell::Tagged, tagged_width(&counts.values, total, offset, HEAP_PENALTY)),
        };
        // No lookup reads a spelling, so only size counts.
        let spelling = match fixed_width(&counts.spellings, total) {
            Some(0) => 0,
            _ => tagged_width(&counts.spellings, total, offset, 0),
        };
        let value_heap =
            if values == ValueCell::Tagged { overflow(&counts.values, value) } else { 0 };
        let heap_len = key_heap + value_heap + overflow(&counts.spellings, spelling);
        Self { keys, buckets, values, widths: Widths { offset, spelling, value }, heap_len }
    }

    /// The index of the last table.
    pub(crate) fn limit(&self) -> usize {
        self.keys.len() - 1
    }

    pub(crate) fn record_layout(&self) -> RecordLayout {
        RecordLayout {
            last_table: self.limit() as u64,
            widths: self.widths,
            value_cell: self.values,
        }
    }

    pub(crate) fn stride(&self, table: usize) -> u64 {
        self.record_layout().stride(table as u64)
    }

    pub(crate) fn records_len(&self) -> u64 {
        self.keys.iter().enumerate().map(|(table, keys)| keys * self.stride(table)).sum()
    }

    /// The tables section, for records that start at `offset`.
    pub(crate) fn encode_tables(&self, mut offset: u64) -> Vec<u8> {
        let (mut bucket, mut record) = (0, 0);
        let mut out = Vec::new();
        for (index, (&keys, &buckets)) in self.keys.iter().zip(&self.buckets).enumerate() {
            number::write_words(
                &mut out,
                Table { buckets, first_bucket: bucket, first_record: record, offset }.to_words(),
            );
            (bucket, record, offset) =
                (bucket + buckets, record + keys, offset + keys * self.stride(index));
        }
        out
    }
}

/// Every length up to the longest key gets a table, unless a few long keys
/// would then cost more in empty rows than they do in the last table.
fn limit(keys: &[u64]) -> usize {
    let past_longest =
        |keys: &[u64]| keys.iter().rposition(|&count| count > 0).map_or(0, |len| len + 1);
    let (least, most) = (past_longest(&keys[..=MEDIUM_MAX]), past_longest(&keys[..LONG_KEY]));
    let mut left_over: u64 = keys[least..].iter().sum();
    let cost = |&limit: &usize| {
        let cost = Table::LEN * (limit as u64 + left_over);
        left_over -= keys[limit];
        cost
    };
    (least..=most).min_by_key(cost).unwrap_or(least)
}

/// An odd number leaves all bits of the hash to the second level. Small tables
/// cannot afford the rounding.
fn packed_buckets(keys: u64) -> u64 {
    let buckets = keys.div_ceil(KEYS_PER_BUCKET);
    buckets | u64::from(buckets >= 64)
}

/// What strings of length `from` and more, counted by length, take in the heap.
fn heap_bytes(counts: &[u64], from: usize) -> u64 {
    counts
        .iter()
        .enumerate()
        .skip(from)
        .map(|(len, count)| count * heap::stored_len(len as u64))
        .sum()
}

/// The length of all strings, if they have only one.
fn fixed_width(lengths: &Lengths, keys: u64) -> Option<u8> {
    let longest = lengths.short.iter().rposition(|&count| count > 0);
    let uniform = lengths.heap_bytes == 0 && longest.is_none_or(|len| lengths.short[len] == keys);
    uniform.then_some(longest.unwrap_or(0) as u8)
}

/// The cheapest width: a wider cell wastes padding, a narrower one sends more
/// strings to the heap.
fn tagged_width(lengths: &Lengths, keys: u64, offset_width: u8, penalty: u64) -> u8 {
    let evicted = |width: usize| lengths.short[width..].iter().sum::<u64>();
    let usable = |&width: &usize| {
        width > offset_width.into() || (lengths.heap_bytes == 0 && evicted(width) == 0)
    };
    let cost = |&width: &usize| {
        keys * width as u64 + heap_bytes(&lengths.short, width) + penalty * evicted(width)
    };
    (1..=MAX_CELL).filter(usable).min_by_key(cost).unwrap_or(MAX_CELL) as u8
}
