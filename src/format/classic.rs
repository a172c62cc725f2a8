//! A classic bucket: where its b² slots start, and which function it drew.

use super::header::Header;
use super::number;
use super::section::{ByteSource, SectionKind};
use crate::error::Damage;

#[derive(Clone, Copy, Debug)]
pub(crate) struct ClassicBucket {
    pub(crate) first_slot: u64,
    pub(crate) slots: u64,
    /// The index of its second-level function in the hash section.
    pub(crate) function: u8,
}

/// The width of the slot numbers in a file with so many keys: Σb² ≤ 3n.
pub(crate) fn start_width(keys: u64) -> u64 {
    number::width_of(keys.saturating_mul(3))
}

/// The bytes of one bucket: its first slot, and its function.
pub(crate) fn entry_len(keys: u64) -> u64 {
    start_width(keys) + 1
}

/// There is an entry past the last bucket, where its slots end.
pub(crate) fn section_len(keys: u64) -> u64 {
    keys.saturating_add(1).saturating_mul(entry_len(keys))
}

impl ClassicBucket {
    #[inline]
    pub(crate) fn read<'a>(
        source: impl ByteSource<'a>,
        header: &Header,
        index: u64,
    ) -> Result<Self, Damage> {
        let section = header.sections[SectionKind::Buckets];
        let width = start_width(header.keys);
        let bytes = section.read(source, index.saturating_mul(width + 1), 2 * width + 1)?;
        let (start, rest) = bytes.split_at(width as usize);
        let first_slot = number::read(start);
        let slots = number::read(&rest[1..]).checked_sub(first_slot);
        let backwards =
            Damage::at(section.start + index * (width + 1), "a bucket ends before it starts");
        Ok(Self { first_slot, slots: slots.ok_or(backwards)?, function: rest[0] })
    }
}

#[cfg(feature = "build")]
pub(crate) fn write_entry(out: &mut Vec<u8>, keys: u64, first_slot: u64, function: u8) {
    number::write(out, first_slot, start_width(keys));
    out.push(function);
}
