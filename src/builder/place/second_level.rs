//! What the layouts' second levels have in common.

use super::bucket::{Bucket, PlaceError};
use crate::Result;
use crate::builder::context::BuildContext;
use crate::builder::scratch::spool::Spool;
use crate::format::number;

/// The sections that find a key's record.
#[derive(Debug)]
pub(crate) struct Index {
    pub(crate) functions: Vec<u8>,
    pub(crate) groups: Spool,
    pub(crate) buckets: Spool,
    pub(crate) slots: Spool,
    pub(crate) slot_count: u64,
    pub(crate) draws: u64,
}

/// A layout's way to give the keys of a bucket distinct slots.
pub(crate) trait SecondLevel {
    /// Places the keys of the next bucket. For each key it appends a *displacement*, as an
    /// `i8`: the index of the key's record minus the key's index in sorted order.
    fn place(&mut self, bucket: &Bucket, displacements: &mut Vec<u8>) -> Result<(), PlaceError>;

    fn finish(self) -> Index;
}

impl Index {
    pub(crate) fn new(context: &BuildContext, first_level: &[u8]) -> Self {
        let spill_file = context.new_spill_file();
        let spool = || Spool::new(&spill_file);
        Self {
            functions: first_level.to_vec(),
            groups: spool(),
            buckets: spool(),
            slots: spool(),
            slot_count: 0,
            draws: 0,
        }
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
