//! The second level of the classic layout.
//!
//! All buckets try the same sequence of drawn functions, and each records the
//! first that works for it. For any one bucket these are fresh, independent
//! draws, so the textbook's odds hold; and a function of 16 KiB is stored a few
//! dozen times, not once a bucket.

use super::bucket::{Bucket, PlaceError};
use super::second_level::{SecondLevel, SpanIndex};
use crate::Family;
use crate::builder::draw::{Draw, DrawRng};
use crate::builder::scratch::blob::Blobs;
use crate::format::{classic, number};
use crate::key::hash::Universal;

pub(crate) struct Classic<'a> {
    /// The first-level function, and the second-level ones that have been drawn so far.
    functions: Vec<u8>,
    blobs: &'a Blobs,
    family: Family,
    rng: DrawRng,
    keys: u64,
    slots: Vec<(u64, usize)>,
}

impl<'a> Classic<'a> {
    pub(crate) fn new(draw: &Draw, blobs: &'a Blobs, family: Family, keys: u64) -> Self {
        Self {
            functions: draw.stored.clone(),
            blobs,
            family,
            rng: draw.rng.clone(),
            keys,
            slots: Vec::new(),
        }
    }

    /// The hash section.
    pub(crate) fn into_functions(self) -> Vec<u8> {
        self.functions
    }

    /// The index of the first function under which the keys do not collide.
    fn draw(&mut self, bucket: &Bucket, index: &mut SpanIndex) -> Result<u8, PlaceError> {
        let (family, len) = (self.family, Universal::stored_len(self.family));
        for function in 1..=u8::MAX {
            let start = usize::from(function) * len;
            if self.functions.len() == start {
                self.functions.extend(Universal::draw(family, &mut || self.rng.next()));
            }
            index.draws += 1;
            let stored = &self.functions[start..start + len];
            if bucket.try_function(
                self.blobs,
                |key| Universal { family, stored }.hash(key),
                &mut self.slots,
            )? {
                return Ok(function);
            }
        }
        Err(PlaceError::Redraw)
    }
}

impl SecondLevel for Classic<'_> {
    fn place(
        &mut self,
        bucket: &Bucket,
        index: &mut SpanIndex,
        displacements: &mut Vec<u8>,
    ) -> Result<(), PlaceError> {
        displacements.resize(displacements.len() + bucket.len(), 0);
        let function = if bucket.len() == 0 { 0 } else { self.draw(bucket, index)? };
        classic::write_entry(&mut index.buckets.tail, self.keys, index.slot_count, function);
        index.buckets.flush_if_full()?;
        Ok(index.write_slots(
            bucket,
            &self.slots,
            bucket.first_record,
            number::width_of(self.keys),
        )?)
    }

    fn finish(&self, index: &mut SpanIndex) {
        classic::write_entry(&mut index.buckets.tail, self.keys, index.slot_count, 0);
    }
}
