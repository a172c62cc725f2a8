//! What the layouts' second levels have in common.

use std::sync::Arc;

use super::bucket::{Bucket, PlaceError};
use crate::Result;
use crate::builder::scratch::spill::SpillFile;
use crate::builder::scratch::spool::Spool;
use crate::format::number;

/// One span's part of the sections that find a key's record.
#[derive(Debug)]
pub(crate) struct SpanIndex {
    pub(crate) groups: Spool,
    pub(crate) buckets: Spool,
    pub(crate) slots: Spool,
    /// Where the last wide bucket starts in `slots`, and the bytes of its slots alone.
    pub(crate) last_wide_bucket: Option<(u64, u64)>,
    pub(crate) slot_count: u64,
    pub(crate) draws: u64,
}

/// A layout's way to give the keys of a bucket distinct slots.
pub(crate) trait SecondLevel {
    /// Places the keys of the next bucket. For each key it appends a *displacement*, as an
    /// `i8`: the index of the key's record minus the key's index in sorted order.
    fn place(
        &mut self,
        bucket: &Bucket,
        index: &mut SpanIndex,
        displacements: &mut Vec<u8>,
    ) -> Result<(), PlaceError>;

    /// Appends whatever follows the last bucket.
    fn finish(&self, _: &mut SpanIndex) {}
}

impl SpanIndex {
    pub(crate) fn new(spill_file: &Arc<SpillFile>) -> Self {
        let spool = || Spool::new(spill_file);
        Self {
            groups: spool(),
            buckets: spool(),
            slots: spool(),
            last_wide_bucket: None,
            slot_count: 0,
            draws: 0,
        }
    }

    /// Flushes the spools, so that a span that waits to be written holds no uncounted memory.
    pub(crate) fn finish(self) -> Result<Self> {
        let (groups, buckets) = (self.groups.finish()?, self.buckets.finish()?);
        Ok(Self { groups, buckets, slots: self.slots.finish()?, ..self })
    }

    /// Appends a bucket's b² slots, of `width` bytes each. An empty slot holds 0, and any
    /// other holds `base` plus the key's index in the bucket plus 1.
    pub(crate) fn write_slots(
        &mut self,
        bucket: &Bucket,
        occupied: &[(u64, usize)],
        base: u64,
        width: u64,
    ) -> Result<()> {
        let mut occupied = occupied.iter().peekable();
        for slot in 0..bucket.square() {
            let content =
                occupied.next_if(|key| key.0 == slot).map_or(0, |key| base + key.1 as u64 + 1);
            number::write(&mut self.slots.tail, content, width);
            self.slots.flush_if_full()?;
        }
        self.slot_count += bucket.square();
        Ok(())
    }
}
