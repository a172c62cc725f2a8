//! The second level of the classic layout.
//!
//! All buckets try the same sequence of drawn functions, and each records the
//! first that works for it. For any one bucket these are fresh, independent
//! draws, so the textbook's odds hold; and a function of 16 KiB is stored a few
//! dozen times, not once a bucket.

use super::bucket::{Bucket, PlaceError, SecondLevel};
use super::span::PlacedSpan;
use crate::Family;
use crate::builder::draw::{Draw, DrawRng};
use crate::builder::scratch::blob::Blobs;
use crate::format::{classic, number};
use crate::key::hash::Universal;

pub(crate) struct Classic<'a> {
    /// The first-level function, and the second-level ones that have been drawn so far.
    /// They become the hash section.
    pub(crate) functions: Vec<u8>,
    blobs: &'a Blobs,
    family: Family,
    rng: DrawRng,
    keys: u64,
    slots: Vec<(u64, usize)>,
}

impl<'a> Classic<'a> {
    pub(crate) fn new(draw: &Draw, blobs: &'a Blobs, family: Family, keys: u64) -> Self {
        let (functions, rng) = (draw.stored.clone(), draw.rng.clone());
        Self { functions, blobs, family, rng, keys, slots: Vec::new() }
    }

    /// The index of the first function under which the keys do not collide.
    fn draw(&mut self, bucket: &Bucket, placed: &mut PlacedSpan) -> Result<u8, PlaceError> {
        let (family, len) = (self.family, Universal::stored_len(self.family));
        for function in 1..=u8::MAX {
            let start = usize::from(function) * len;
            if self.functions.len() == start {
                self.functions.extend(Universal::draw(family, &mut || self.rng.next()));
            }
            placed.figures.second_level_draws += 1;
            let stored = &self.functions[start..start + len];
            if bucket.try_function(self.blobs, Universal { family, stored }, &mut self.slots)? {
                return Ok(function);
            }
        }
        Err(PlaceError::Redraw)
    }
}

impl SecondLevel for Classic<'_> {
    fn place(&mut self, bucket: &Bucket, placed: &mut PlacedSpan) -> Result<(), PlaceError> {
        let function = if bucket.len() == 0 { 0 } else { self.draw(bucket, placed)? };
        classic::write_entry(&mut placed.buckets.tail, self.keys, placed.figures.slots, function);
        placed.buckets.flush_if_full()?;
        let width = number::width_of(self.keys);
        Ok(bucket.write_slots(placed, &self.slots, bucket.first_record, width)?)
    }

    fn finish(&self, placed: &mut PlacedSpan) {
        classic::write_entry(&mut placed.buckets.tail, self.keys, placed.figures.slots, 0);
    }
}
