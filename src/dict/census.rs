//! The size of every bucket.

use super::view::View;
use crate::error::Damage;
use crate::layout::header::Scheme;
use crate::layout::section::{Kind, Source};
use crate::layout::wide::Wide;
use crate::layout::{classic, packed};

#[derive(Clone, Copy, Debug)]
pub(super) struct BucketSize {
    pub(super) keys: u64,
    pub(super) slots: u64,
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
            let slots = classic::Bucket::read(self.source, header, bucket)?.slots;
            BucketSize { keys: slots.isqrt(), slots }
        } else {
            let entry = self.entry(bucket)?;
            match entry.wide_offset() {
                None => BucketSize { keys: entry.keys(), slots: packed::SLOTS },
                Some(offset) => {
                    let keys = Wide::read(self.source, self.section(Kind::Slots), offset)?.keys;
                    BucketSize { keys, slots: keys.saturating_mul(keys) }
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
