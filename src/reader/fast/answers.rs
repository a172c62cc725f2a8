//! The keys of one batch, and its answers.

use core::ops::{BitOr, BitOrAssign, Sub};

use crate::reader::view::Record;

/// The most keys of one batch.
pub(crate) const BATCH: usize = 256;

/// Keys that a batch reads where they are.
#[derive(Clone, Copy, Debug)]
pub enum Keys<'k> {
    /// Any keys.
    Bytes(&'k [&'k [u8]]),
    /// Integers, which need neither a pointer nor a length.
    Words(&'k [[u8; 8]]),
}

impl<'k> Keys<'k> {
    #[inline(always)]
    pub(crate) fn get(self, position: usize) -> &'k [u8] {
        match self {
            Self::Bytes(keys) => keys[position],
            Self::Words(keys) => &keys[position],
        }
    }
}

/// What is known about the keys of a batch.
pub(crate) struct Answers {
    pub(crate) found: Positions,
    /// They mean nothing where a key is not found.
    pub(crate) records: [Record; BATCH],
    /// The keys that nothing has answered yet. Each way to look keys up takes those that it can.
    pub(crate) undecided: Positions,
}

impl Answers {
    #[inline]
    pub(crate) fn new() -> Self {
        let records = [Record::default(); BATCH];
        Self { found: Positions::EMPTY, records, undecided: Positions::EMPTY }
    }

    /// Starts a batch of `len` keys.
    pub(crate) fn reset(&mut self, len: usize) {
        let first_bits = |count: usize| u64::MAX.unbounded_shr(64 - count.min(64) as u32);
        self.undecided.0 = core::array::from_fn(|word| first_bits(len.saturating_sub(64 * word)));
        self.found = Positions::EMPTY;
    }

    #[inline(always)]
    pub(crate) fn get(&self, position: usize) -> Option<Record> {
        self.found.contains(position).then(|| self.records[position % BATCH])
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, position: usize, record: Option<Record>) {
        self.found.insert_if(record.is_some(), position);
        self.records[position] = record.unwrap_or_default();
    }

    #[inline(always)]
    pub(crate) fn take_undecided(&mut self) -> Positions {
        core::mem::replace(&mut self.undecided, Positions::EMPTY)
    }
}

/// Some of a batch's keys, as a bit for each.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Positions([u64; BATCH / 64]);

impl Positions {
    pub(crate) const EMPTY: Self = Self([0; BATCH / 64]);

    /// The positions of the `items` that are wanted.
    #[inline(always)]
    pub(crate) fn of<T>(items: &[T], is_wanted: impl Fn(&T) -> bool) -> Self {
        let mut positions = Self::EMPTY;
        for (word, items) in positions.0.iter_mut().zip(items.chunks(64)) {
            *word = items.iter().rfold(0, |bits, item| 2 * bits + u64::from(is_wanted(item)));
        }
        positions
    }

    #[inline(always)]
    pub(crate) fn contains(&self, position: usize) -> bool {
        self.0[position % BATCH / 64] >> (position % 64) & 1 != 0
    }

    #[inline(always)]
    pub(crate) fn insert_if(&mut self, is_wanted: bool, position: usize) {
        self.0[position / 64] |= u64::from(is_wanted) << (position % 64);
    }

    #[cfg(feature = "unicode")]
    pub(crate) fn len(self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    /// Those for which `keep` is true. It is called in order, and nothing branches on its result.
    #[inline(always)]
    pub(crate) fn filter(mut self, mut keep: impl FnMut(usize) -> bool) -> Self {
        for (index, word) in self.0.iter_mut().enumerate() {
            let (mut left, mut kept) = (*word, 0);
            while left != 0 {
                let bit = left.trailing_zeros() as usize;
                kept |= u64::from(keep(64 * index + bit)) << bit;
                left &= left - 1;
            }
            *word = kept;
        }
        self
    }

    #[inline(always)]
    pub(crate) fn for_each(self, mut visit: impl FnMut(usize)) {
        self.filter(
            #[inline(always)]
            |position| {
                visit(position);
                false
            },
        );
    }

    /// XXH3 branches on the length at 8 and at 16 bytes. Within each of these three runs of the
    /// keys, that branch is predictable.
    #[inline(always)]
    pub(crate) fn runs_by_length(self, keys: Keys<'_>) -> [Self; 3] {
        let Keys::Bytes(keys) = keys else { return [self, Self::EMPTY, Self::EMPTY] };
        let [over_8, over_16] = [8, 16].map(|len| self - Self::of(keys, |key| key.len() <= len));
        [self - over_8, over_8 - over_16, over_16]
    }
}

impl BitOr for Positions {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(core::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl BitOrAssign for Positions {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl Sub for Positions {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self(core::array::from_fn(|word| self.0[word] & !other.0[word]))
    }
}
