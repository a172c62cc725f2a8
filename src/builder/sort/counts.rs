//! Counts of what survives the duplicate rules. The plan of the file follows
//! from these alone, so it cannot depend on order or repeats.

use crate::builder::ingest::item::{Details, Item, LONG_KEY};
use crate::builder::ingest::position::InputPosition;
use crate::format::heap;

/// The widest cell of a record: one cache line.
pub(crate) const MAX_CELL: usize = 64;

/// The counts for one partition, or their sums for the whole build.
#[derive(Clone, Debug, Default)]
pub(crate) struct Counts {
    /// The number of keys of each length. The last element counts all long keys.
    pub(crate) keys: Vec<u64>,
    /// What the long keys take in the heap.
    pub(crate) long_key_bytes: u64,
    /// Values after a key's first.
    pub(crate) extra_values: u64,
    pub(crate) values: LengthHistogram,
    pub(crate) spellings: LengthHistogram,
    /// Repeats that changed nothing.
    pub(crate) repeated: u64,
    /// Values that lost to another under `first` or `last`.
    pub(crate) overridden: u64,
    /// Distinct keys that were there and were excluded.
    pub(crate) removed: u64,
    /// Distinct keys that were excluded and were not there.
    pub(crate) unmatched: u64,
    /// Given ids that lost to another id of the same key.
    pub(crate) overridden_ids: u64,
    /// The earliest entry that was left out as a duplicate, if entries have positions.
    pub(crate) first_duplicate: Option<InputPosition>,
    /// The greatest sequence number among the keys.
    pub(crate) last_key_sequence: u64,
}

/// The lengths of the values, or of the spellings. Empty strings are not counted.
#[derive(Clone, Debug)]
pub(crate) struct LengthHistogram {
    /// The number of strings of each length that could fit in a cell.
    pub(crate) short: [u64; MAX_CELL + 1],
    /// What the others take in the heap.
    pub(crate) heap_bytes: u64,
}

impl Counts {
    pub(crate) fn new() -> Self {
        Self { keys: vec![0; LONG_KEY + 1], ..Self::default() }
    }

    pub(crate) fn total_keys(&self) -> u64 {
        self.keys.iter().sum()
    }

    pub(crate) fn count(&mut self, item: Item<'_>, details: &Details<'_>) {
        self.values.count_value(details);
        if details.is_extra_value {
            self.extra_values += 1;
            return;
        }
        self.keys[item.key_len()] += 1;
        self.last_key_sequence = self.last_key_sequence.max(details.position.sequence);
        self.spellings.count(details.spelling.len(), false);
        if item.key_len() == LONG_KEY {
            self.long_key_bytes += heap::stored_len(details.long_key.len());
        }
    }

    pub(crate) fn note_duplicate(&mut self, position: InputPosition) {
        self.first_duplicate =
            Some(self.first_duplicate.map_or(position, |first| first.min(position)));
    }

    pub(crate) fn add(&mut self, other: &Self) {
        add_each(&mut self.keys, &other.keys);
        self.long_key_bytes += other.long_key_bytes;
        self.extra_values += other.extra_values;
        self.values.add(&other.values);
        self.spellings.add(&other.spellings);
        self.repeated += other.repeated;
        self.overridden += other.overridden;
        self.removed += other.removed;
        self.unmatched += other.unmatched;
        self.overridden_ids += other.overridden_ids;
        self.last_key_sequence = self.last_key_sequence.max(other.last_key_sequence);
        if let Some(position) = other.first_duplicate {
            self.note_duplicate(position);
        }
    }
}

impl Default for LengthHistogram {
    fn default() -> Self {
        Self { short: [0; MAX_CELL + 1], heap_bytes: 0 }
    }
}

impl LengthHistogram {
    pub(crate) fn count_value(&mut self, details: &Details<'_>) {
        self.count(details.value.len(), details.is_extra_value || details.has_next_value);
    }

    pub(crate) fn add(&mut self, other: &Self) {
        add_each(&mut self.short, &other.short);
        self.heap_bytes += other.heap_bytes;
    }

    /// A `chained` string is one of several values of a key, which always go to the heap.
    fn count(&mut self, len: u64, chained: bool) {
        match self.short.get_mut(len as usize) {
            Some(count) if !chained => *count += u64::from(len > 0),
            _ => self.heap_bytes += heap::stored_len(len),
        }
    }
}

fn add_each(sums: &mut [u64], terms: &[u64]) {
    sums.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term);
}
