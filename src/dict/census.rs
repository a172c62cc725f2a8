//! The size of every bucket.

use super::view::View;
use crate::error::Damage;
use crate::layout::header::Scheme;
use crate::layout::section::{Kind, Source};
use crate::layout::wide::Wide;
use crate::layout::{classic, number, packed};

#[derive(Clone, Copy, Debug)]
pub(super) struct BucketSize {
    pub(super) keys: u64,
    pub(super) slots: u64,
    /// Where in the slots section its slots start, and their width. A narrow bucket has none there.
    pub(super) stored: Option<(u64, u64)>,
}

impl<'a, S: Source<'a>> View<'a, S> {
    /// Goes through the buckets, and ends after the first damage.
    pub(super) fn census(self) -> impl Iterator<Item = Result<BucketSize, Damage>> {
        (0..self.shape.header.figures.buckets).scan(true, move |sound, bucket| {
            sound.then(|| self.bucket_size(bucket)).inspect(|size| *sound = size.is_ok())
        })
    }

    fn bucket_size(self, bucket: u64) -> Result<BucketSize, Damage> {
        let header = &self.shape.header;
        let size = if let Scheme::Classic(_) = header.scheme {
            let classic::Bucket { first_slot, slots, .. } =
                classic::Bucket::read(self.source, header, bucket)?;
            let width = number::width_of(header.keys);
            BucketSize {
                keys: slots.isqrt(),
                slots,
                stored: Some((first_slot.saturating_mul(width), width)),
            }
        } else {
            let entry = self.entry(bucket)?;
            match entry.wide_offset() {
                None => BucketSize { keys: entry.keys(), slots: packed::SLOTS, stored: None },
                Some(offset) => {
                    let Wide { keys, slots: start, .. } =
                        Wide::read(self.source, self.section(Kind::Slots), offset)?;
                    BucketSize {
                        keys,
                        slots: keys.saturating_mul(keys),
                        stored: Some((start, number::width_of(keys))),
                    }
                }
            }
        };
        if size.keys > header.figures.max_bucket.min(header.keys) {
            return Err(Damage::at(
                self.section(Kind::Buckets).start,
                "a bucket is larger than the header allows",
            ));
        }
        Ok(size)
    }
}
