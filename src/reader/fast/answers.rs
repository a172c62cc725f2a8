//! The keys of one batch, and its answers.

use crate::reader::view::Record;

/// The most keys of one batch. A position among them fits in a byte.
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

/// What is known about each key of a batch. A caller reads only the arrays that it needs.
pub(crate) struct Answers {
    pub(crate) is_found: [bool; BATCH],
    /// They mean nothing where a key is not found.
    pub(crate) records: [Record; BATCH],
    /// The keys that nothing has answered yet. Each way to look keys up takes those that it can.
    pub(crate) undecided: Positions,
}

impl Answers {
    #[inline]
    pub(crate) fn new() -> Self {
        let records = [Record::default(); BATCH];
        Self { is_found: [false; BATCH], records, undecided: Positions::EMPTY }
    }

    /// Starts a batch of `len` keys.
    pub(crate) fn reset(&mut self, len: usize) {
        self.is_found = [false; BATCH];
        self.undecided = Positions { len: len.min(BATCH), ..Positions::ALL };
    }

    #[inline(always)]
    pub(crate) fn get(&self, position: usize) -> Option<Record> {
        self.is_found[position % BATCH].then(|| self.records[position % BATCH])
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, position: usize, record: Option<Record>) {
        self.is_found[position] = record.is_some();
        self.records[position] = record.unwrap_or_default();
    }

    #[inline(always)]
    pub(crate) fn take_undecided(&mut self) -> Positions {
        let positions = self.undecided;
        self.undecided.len = 0;
        positions
    }
}

/// The positions of some of a batch's keys, collected without a branch.
#[derive(Clone, Copy)]
pub(crate) struct Positions {
    all: [u8; BATCH],
    len: usize,
}

impl Positions {
    pub(crate) const EMPTY: Self = Self { all: [0; BATCH], len: 0 };
    const ALL: Self = {
        let mut positions = Self::EMPTY;
        while positions.len < BATCH {
            positions.push_if(true, positions.len);
        }
        positions
    };

    #[inline(always)]
    pub(crate) const fn push_if(&mut self, is_wanted: bool, position: usize) {
        self.all[self.len % BATCH] = position as u8;
        self.len += is_wanted as usize;
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(crate) fn iter(&self) -> impl Iterator<Item = usize> {
        self.all[..self.len].iter().map(|&position| position.into())
    }

    /// XXH3 branches on the length at 8 and at 16 bytes. Within each of these three runs of the
    /// keys, that branch is predictable.
    #[inline(always)]
    pub(crate) fn runs_by_length(&self, keys: Keys<'_>) -> [Self; 3] {
        let [mut up_to_8, mut up_to_16, mut longer] = [Self::EMPTY; 3];
        for position in self.iter() {
            let len = keys.get(position).len();
            up_to_8.push_if(len <= 8, position);
            up_to_16.push_if((9..=16).contains(&len), position);
            longer.push_if(len > 16, position);
        }
        [up_to_8, up_to_16, longer]
    }
}
