//! Choosing among the lookups: inline, tuned, then general.

use super::cpu::{Cpu, Kernel};
use super::pipeline::{ABSENT, BATCH, UNSURE};
use super::probe::Outcome;
use super::shape::Shape;
use super::view::{Record, View};
use crate::hash::SHORT_MAX;

impl Record {
    /// Unlike an `Option`, this comes back from a call in registers.
    const NONE: Self = Self { offset: ABSENT, key_len: 0 };

    #[inline(always)]
    pub(super) fn if_any(self) -> Option<Self> {
        (self.offset != ABSENT).then_some(self)
    }
}

impl Shape {
    #[inline(always)]
    pub(super) fn view<'a>(&'a self, file: &'a [u8]) -> View<'a, &'a [u8]> {
        View { shape: self, source: file }
    }

    /// Finds a key as the user gave it. Damage makes it absent.
    #[inline(always)]
    pub(super) fn find(&self, file: &[u8], key: &[u8]) -> Option<Record> {
        match Cpu::inline(&self.probe, file, key) {
            Outcome::Absent => None,
            Outcome::Found(offset) => Some(Record { offset, key_len: key.len() as u64 }),
            Outcome::Unsure => (self.finder)(self, file, key).if_any(),
        }
    }

    /// Finds at most [`BATCH`] keys as the user gave them.
    pub(super) fn find_many(&self, file: &[u8], keys: &[&[u8]], records: &mut [Record; BATCH]) {
        let (applies, folding) = (self.probe.applies(), self.header.folding);
        if !applies || self.cpu.many(&self.probe, file, keys, records) | folding.is_on() {
            for (key, record) in keys.iter().zip(records) {
                if !applies || record.offset == UNSURE || !folding.leaves_alone(key) {
                    *record = (self.finder)(self, file, key);
                }
            }
        }
    }

    /// The [`Finder`](super::cpu::Finder) of a file that folds its keys.
    pub(super) fn find_folding(&self, file: &[u8], key: &[u8]) -> Record {
        self.header.folding.with(key, |key| self.cpu.finder()(self, file, key))
    }

    /// The body of every other finder. Longer keys go to `find_longer`, whose
    /// calls would make this function save registers for short keys too.
    #[inline(always)]
    pub(super) fn find_short(
        &self,
        kernel: impl Kernel,
        file: &[u8],
        key: &[u8],
        find_longer: impl FnOnce() -> Record,
    ) -> Record {
        if key.len() <= SHORT_MAX { self.find_tuned(kernel, file, key) } else { find_longer() }
    }

    #[inline(always)]
    pub(super) fn find_tuned(&self, kernel: impl Kernel, file: &[u8], key: &[u8]) -> Record {
        match self.probe.one(kernel, file, key) {
            Outcome::Absent => Record::NONE,
            Outcome::Found(offset) => Record { offset, key_len: key.len() as u64 },
            Outcome::Unsure => self.find_generally(file, key),
        }
    }

    #[inline(never)]
    fn find_generally(&self, file: &[u8], key: &[u8]) -> Record {
        self.view(file).find(key).ok().flatten().unwrap_or(Record::NONE)
    }
}
