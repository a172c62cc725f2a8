//! Tables: one for each key length, and a last one for all longer keys.
//!
//! All records of a table have one width, so a record's place follows from its
//! number, and no key stores its length.

/// A row of the tables section.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Table {
    pub(crate) buckets: u64,
    pub(crate) first_bucket: u64,
    pub(crate) first_record: u64,
    /// Where the first record starts, from the start of the file.
    pub(crate) offset: u64,
}

impl Table {
    pub(crate) const LEN: u64 = 32;

    #[inline(always)]
    pub(crate) const fn from_words(
        [buckets, first_bucket, first_record, offset]: [u64; 4],
    ) -> Self {
        Self { buckets, first_bucket, first_record, offset }
    }

    #[cfg(feature = "build")]
    pub(crate) const fn to_words(self) -> [u64; 4] {
        [self.buckets, self.first_bucket, self.first_record, self.offset]
    }

    /// Where in the file record `number` starts. Damaged fields give a wrong
    /// place, never an overflow.
    #[inline(always)]
    pub(crate) const fn record_offset(self, number: u64, stride: u64) -> u64 {
        number.wrapping_sub(self.first_record).wrapping_mul(stride).wrapping_add(self.offset)
    }
}
