//! Choosing among the lookups: inline, tuned, then general.

use super::cpu::Cpu;
use super::probe::{BATCH, Outcome};
use super::shape::Shape;
use super::view::{Record, View};

impl Shape {
    #[inline(always)]
    pub(super) fn view<'a>(&'a self, file: &'a [u8]) -> View<'a, &'a [u8]> {
        View { shape: self, source: file }
    }

    /// Finds a key as the user gave it. Damage makes it absent.
    #[inline(always)]
    pub(super) fn find(&self, file: &[u8], key: &[u8]) -> Option<Record> {
        match Cpu::inline(&self.probe, file, key) {
            Outcome::UNSURE if self.header.folding.is_on() => self.find_folding(file, key),
            Outcome::UNSURE => self.settle(file, key, self.cpu.one(&self.probe, file, key)),
            outcome => outcome.record(key),
        }
    }

    /// Finds at most [`BATCH`] keys as the user gave them.
    pub(super) fn find_many(
        &self,
        file: &[u8],
        keys: &[&[u8]],
        records: &mut [Option<Record>; BATCH],
    ) {
        let mut outcomes = [Outcome::UNSURE; BATCH];
        if self.probe.applies() {
            self.cpu.many(&self.probe, file, keys, &mut outcomes);
        }
        let folding = self.header.folding;
        for ((&key, outcome), record) in keys.iter().zip(outcomes).zip(records) {
            *record = if folding.leaves_alone(key) {
                self.settle(file, key, outcome)
            } else {
                self.find_folding(file, key)
            };
        }
    }

    #[inline(never)]
    fn find_folding(&self, file: &[u8], key: &[u8]) -> Option<Record> {
        self.header
            .folding
            .with(key, |key| self.settle(file, key, self.cpu.one(&self.probe, file, key)))
    }

    #[inline(always)]
    fn settle(&self, file: &[u8], key: &[u8], outcome: Outcome) -> Option<Record> {
        if outcome == Outcome::UNSURE {
            self.find_generally(file, key)
        } else {
            outcome.record(key)
        }
    }

    #[inline(never)]
    fn find_generally(&self, file: &[u8], key: &[u8]) -> Option<Record> {
        self.view(file).find(key).ok().flatten()
    }
}

impl Outcome {
    #[inline(always)]
    fn record(self, key: &[u8]) -> Option<Record> {
        (self != Self::ABSENT).then_some(Record { offset: self.0, key_len: key.len() as u64 })
    }
}
