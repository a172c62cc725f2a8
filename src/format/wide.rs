//! A wide bucket: the textbook second level, for the few buckets of a packed
//! file that 32 slots cannot hold. It hashes the keys anew, so even keys with
//! equal first-level hashes get slots of their own.

use super::number;
use super::section::{ByteSource, Section};
use crate::error::Damage;
use crate::family::Family;
use crate::key::hash::{Universal, scale};

pub(crate) const FAMILY: Family = Family::CarterWegman;
const FUNCTION_LEN: u64 = Universal::stored_len(FAMILY) as u64;
const HEAD_LEN: u64 = 16 + FUNCTION_LEN;

#[derive(Clone, Copy, Debug)]
pub(crate) struct WideBucket<'a> {
    pub(crate) first_record: u64,
    pub(crate) keys: u64,
    function: &'a [u8],
    /// Where the slots start in their section.
    pub(crate) slots: u64,
}

impl<'a> WideBucket<'a> {
    pub(crate) fn read(
        source: impl ByteSource<'a>,
        section: Section,
        offset: u64,
    ) -> Result<Self, Damage> {
        let head = section.read(source, offset, HEAD_LEN)?;
        let [first_record, keys] = number::read_words(head).ok_or(section.overrun())?;
        Ok(Self { first_record, keys, function: &head[16..], slots: offset + HEAD_LEN })
    }

    /// The only record that can hold `key`.
    pub(crate) fn record(
        self,
        source: impl ByteSource<'a>,
        section: Section,
        key: &[u8],
    ) -> Result<Option<u64>, Damage> {
        let hash = Universal { family: FAMILY, stored: self.function }.hash(key);
        let width = number::width_of(self.keys);
        let slot = scale(hash, self.keys.saturating_mul(self.keys));
        let offset = slot.saturating_mul(width).saturating_add(self.slots);
        let rank = number::read(section.read(source, offset, width)?).checked_sub(1);
        Ok(rank.map(|rank| self.first_record.wrapping_add(rank)))
    }
}

/// Writes what precedes the slots.
#[cfg(feature = "build")]
pub(crate) fn write_head(out: &mut Vec<u8>, first_record: u64, keys: u64, function: &[u8]) {
    number::write_words(out, [first_record, keys]);
    out.extend_from_slice(function);
}
