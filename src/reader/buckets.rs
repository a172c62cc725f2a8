//! The size of every bucket.

use super::view::View;
use crate::error::Damage;
use crate::format::header::Scheme;
use crate::format::section::{ByteSource, SectionKind};
use crate::format::wide::WideBucket;
use crate::format::{classic, number, packed};

#[derive(Clone, Copy, Debug)]
pub(crate) struct BucketSize {
    pub(crate) keys: u64,
    pub(crate) slots: u64,
    /// Where in the slots section its slots start, and their width. A narrow bucket has none there.
    pub(crate) stored: Option<(u64, u64)>,
}

impl<'a, S: ByteSource<'a>> View<'a, S> {
    /// Goes through the buckets, and ends after the first damage.
    pub(crate) fn bucket_sizes(self) -> impl Iterator<Item = Result<BucketSize, Damage>> {
        (0..self.parsed.header.figures.buckets).scan(true, move |sound, bucket| {
            sound.then(|| self.bucket_size(bucket)).inspect(|size| *sound = size.is_ok())
        })
    }

    fn bucket_size(self, bucket: u64) -> Result<BucketSize, Damage> {
        let header = &self.parsed.header;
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
            let entry = self.bucket_entry(bucket)?;
            match entry.wide_offset() {
                None => BucketSize { keys: entry.keys(), slots: packed::SLOTS, stored: None },
                Some(offset) => {
                    let WideBucket { keys, slots: start, .. } =
                        WideBucket::read(self.source, self.section(SectionKind::Slots), offset)?;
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
                self.section(SectionKind::Buckets).start,
                "a bucket is larger than the header allows",
            ));
        }
        Ok(size)
    }
}
