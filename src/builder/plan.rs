//! The plan stage: chooses the tables and the widths of the record cells from the counts.
//!
//! Table *n* holds the keys of length *n* inside its records. The *last table* holds all
//! longer keys, and its records point to them in the heap.

use super::ingest::item::{Item, LONG_KEY};
use super::scratch::blob::Blobs;
use super::sort::counts::{LengthHistogram, MAX_CELL};
use super::sort::sorted::Sorted;
use crate::format::header::Scheme;
use crate::format::record::{RecordLayout, ValueCell, Widths};
use crate::format::table::Table;
use crate::format::{heap, number};
use crate::key::hash::MEDIUM_MAX;

/// This gives 2 bytes of index per key. With 5, lookups are no faster and wide buckets are
/// seven times as common.
const KEYS_PER_BUCKET: u64 = 4;
/// With more, the bumped keys take more space than the buckets save.
const KEYS_PER_TEN_COMPACT_BUCKETS: u64 = 42;
/// Reading a string from the heap costs a cache miss. The plan counts that as this many
/// bytes.
const HEAP_PENALTY: u64 = 12;

/// What the width of the value cells is chosen for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ValueGoal {
    /// There are no values.
    None,
    /// A small file whose lookups seldom go to the heap.
    Balance,
    /// The smallest file, which is what values are compressed for.
    Size,
}

/// The shape of the file, which is fixed before any key is placed.
#[derive(Debug)]
pub(crate) struct Plan {
    /// The number of keys in each table.
    pub(crate) keys: Vec<u64>,
    /// The number of buckets in each table.
    pub(crate) buckets: Vec<u64>,
    pub(crate) values: ValueCell,
    pub(crate) widths: Widths,
    pub(crate) heap_len: u64,
    has_keys: bool,
}

impl Plan {
    pub(crate) fn new(sorted: &Sorted, scheme: Scheme, goal: ValueGoal) -> Self {
        let (counts, has_keys) = (&sorted.counts, scheme.capabilities().keys);
        let penalty = if goal == ValueGoal::Size { 0 } else { HEAP_PENALTY };
        let last_table = choose_last_table(&counts.keys).min(sorted.order.last_table);
        let mut keys = counts.keys[..last_table].to_vec();
        keys.push(counts.keys[last_table..].iter().sum());
        let buckets = keys.iter().map(|&keys| bucket_count(scheme, keys)).collect();

        // The heap bytes of the strings that do not fit in a cell of the given width.
        let overflow = |cell: &LengthHistogram, width: u8| {
            cell.heap_bytes + heap_bytes(&cell.short, width.into())
        };
        let key_heap = counts.long_key_bytes + heap_bytes(&counts.keys[..LONG_KEY], last_table);
        let key_heap = if has_keys { key_heap } else { 0 };
        // The widths of the cells depend on the width of a heap offset, so that is chosen
        // first, for the largest heap that any widths could give.
        let most_heap = key_heap + overflow(&counts.values, 1) + overflow(&counts.spellings, 1);
        let offset = number::width_of(most_heap) as u8;
        let total = counts.total_keys();
        let (values, value) = match fixed_width(&counts.values, total) {
            _ if goal == ValueGoal::None => (ValueCell::None, 0),
            Some(width) => (ValueCell::Fixed, width),
            None => (ValueCell::Tagged, tagged_width(&counts.values, total, offset, penalty)),
        };
        // No lookup reads a spelling, so only size counts.
        let spelling = match fixed_width(&counts.spellings, total) {
            Some(0) => 0,
            _ => tagged_width(&counts.spellings, total, offset, 0),
        };
        let value_heap =
            if values == ValueCell::Tagged { overflow(&counts.values, value) } else { 0 };
        let heap_len = key_heap + value_heap + overflow(&counts.spellings, spelling);
        Self {
            keys,
            buckets,
            values,
            widths: Widths { offset, spelling, value },
            heap_len,
            has_keys,
        }
    }

    /// The index of the last table.
    pub(crate) fn last_table(&self) -> usize {
        self.keys.len() - 1
    }

    pub(crate) fn record_layout(&self) -> RecordLayout {
        RecordLayout {
            last_table: self.last_table() as u64,
            widths: self.widths,
            value_cell: self.values,
            has_keys: self.has_keys,
        }
    }

    /// The size of one record of `table`.
    pub(crate) fn stride(&self, table: usize) -> u64 {
        self.record_layout().stride(table as u64)
    }

    pub(crate) fn records_len(&self) -> u64 {
        self.keys.iter().enumerate().map(|(table, keys)| keys * self.stride(table)).sum()
    }

    /// The tables section, for records that start at `offset`.
    pub(crate) fn encode_tables(&self, mut offset: u64) -> Vec<u8> {
        let (mut out, mut first_bucket, mut first_record) = (Vec::new(), 0, 0);
        for (index, (&keys, &buckets)) in self.keys.iter().zip(&self.buckets).enumerate() {
            let table = Table { buckets, first_bucket, first_record, offset };
            number::write_words(&mut out, table.to_words());
            (first_bucket, first_record) = (first_bucket + buckets, first_record + keys);
            offset += keys * self.stride(index);
        }
        out
    }
}

/// The sorted items, divided into the tables of a plan.
pub(crate) struct PlannedItems<'a> {
    pub(crate) plan: &'a Plan,
    pub(crate) sorted: &'a Sorted,
    /// The last table, if the plan merges several of those in `sorted` into it.
    pub(crate) merged_last_table: Option<Sorted>,
    pub(crate) blobs: &'a Blobs,
}

impl PlannedItems<'_> {
    /// The sorted items that hold `table`.
    pub(crate) fn source_of(&self, table: usize) -> &Sorted {
        let merged = self.merged_last_table.as_ref().filter(|_| table == self.plan.last_table());
        merged.unwrap_or(self.sorted)
    }

    /// Whether `item` has a record of its own, and is not just another value of a key.
    #[inline(always)]
    pub(crate) fn has_record(&self, item: Item<'_>) -> bool {
        self.sorted.counts.extra_values == 0 || !item.details().is_extra_value
    }
}

/// Chooses the index of the last table, given the number of keys of each length. Every
/// length up to the longest key gets a table, unless the descriptors of the empty tables on
/// the way to a few long keys would cost more than putting those keys in the heap.
fn choose_last_table(keys: &[u64]) -> usize {
    let past_longest =
        |keys: &[u64]| keys.iter().rposition(|&count| count > 0).map_or(0, |len| len + 1);
    let (least, most) = (past_longest(&keys[..=MEDIUM_MAX]), past_longest(&keys[..LONG_KEY]));
    let mut left_over: u64 = keys[least..].iter().sum();
    let cost = |&last_table: &usize| {
        let cost = Table::LEN * (last_table as u64 + left_over);
        left_over -= keys[last_table];
        cost
    };
    (least..=most).min_by_key(cost).unwrap_or(least)
}

/// The number of buckets for a table. The second level uses the low half of the
/// product of the hash and this number, which loses no bits if the number is odd. Small
/// tables are not rounded up, because one more bucket would be a large share of them.
fn bucket_count(scheme: Scheme, keys: u64) -> u64 {
    let buckets = match scheme {
        Scheme::Classic(_) => return keys,
        Scheme::Compact(_) => (10 * keys).div_ceil(KEYS_PER_TEN_COMPACT_BUCKETS),
        _ => keys.div_ceil(KEYS_PER_BUCKET),
    };
    buckets | u64::from(buckets >= 64)
}

/// The heap bytes of the strings of length `from` and more. `counts` is indexed by length.
fn heap_bytes(counts: &[u64], from: usize) -> u64 {
    let lengths = counts.iter().enumerate().skip(from);
    lengths.map(|(len, count)| count * heap::stored_len(len as u64)).sum()
}

/// The length of the strings, if all have the same one.
fn fixed_width(lengths: &LengthHistogram, keys: u64) -> Option<u8> {
    let longest = lengths.short.iter().rposition(|&count| count > 0);
    let uniform = lengths.heap_bytes == 0 && longest.is_none_or(|len| lengths.short[len] == keys);
    uniform.then_some(longest.unwrap_or(0) as u8)
}

/// The cheapest width: a wider cell wastes padding, a narrower one sends more
/// strings to the heap.
fn tagged_width(lengths: &LengthHistogram, keys: u64, offset_width: u8, penalty: u64) -> u8 {
    let evicted = |width: usize| lengths.short[width..].iter().sum::<u64>();
    let usable = |&width: &usize| {
        width > offset_width.into() || (lengths.heap_bytes == 0 && evicted(width) == 0)
    };
    let cost = |&width: &usize| {
        keys * width as u64 + heap_bytes(&lengths.short, width) + penalty * evicted(width)
    };
    (1..=MAX_CELL).filter(usable).min_by_key(cost).unwrap_or(MAX_CELL) as u8
}
