//! The pool: values that lie apart from the records, so that they can be shared or aligned.
//!
//! Where a record would hold a value, it holds the value's number in the pool instead. One
//! section has the values, and another says where each ends. A value starts where the one
//! before it ends, rounded up to the alignment, so no length stands between aligned values.

use super::header::Header;
use super::number;
use super::section::{ByteSource, Section, SectionKind};
use crate::error::Damage;

/// The bytes of one end, for a pool of `len` bytes.
pub(crate) fn end_width(len: u64) -> u64 {
    if len <= u32::MAX.into() { 4 } else { 8 }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pool {
    pub(crate) values: Section,
    /// 0 and then the end of each value. If all values have one length, only that length.
    ends: Section,
    end_width: u64,
    /// How many values have ends of 4 bytes in the list.
    short_listed: u64,
    /// The alignment, less one.
    align_mask: u64,
}

impl Pool {
    /// The file's pool, if it has one.
    pub(crate) fn of(header: &Header) -> Result<Option<Self>, Damage> {
        let Some(kind) = header.extensions.pool else { return Ok(None) };
        let values = header.sections[SectionKind::Pool];
        let ends = header.sections[SectionKind::PoolEnds];
        let (end_width, align) = (end_width(values.len), u64::from(kind.align));
        if ends.len == 0 || !ends.len.is_multiple_of(end_width) {
            Err(Damage::at(ends.start, "the ends of the pool's values are missing or cut short"))
        } else if !values.start.is_multiple_of(align) {
            Err(Damage::at(values.start, "the pool is not aligned as the header says"))
        } else {
            let short_listed = if end_width == 4 { ends.len / 4 - 1 } else { 0 };
            Ok(Some(Self { values, ends, end_width, short_listed, align_mask: align - 1 }))
        }
    }

    /// The value whose number a record holds in `reference`.
    #[inline(always)]
    pub(crate) fn value<'a>(
        &self,
        source: impl ByteSource<'a>,
        reference: &[u8],
    ) -> Result<&'a [u8], Damage> {
        if reference.len() > 8 {
            return Err(self.ends.overrun());
        }
        self.value_at(source, number::read(reference))
    }

    /// As [`value`](Self::value) for a reference of one byte, in half as many instructions.
    /// It leaves whatever is rare or wrong to that method.
    #[inline(always)]
    pub(crate) fn listed_value<'a>(
        &self,
        source: impl ByteSource<'a>,
        number: u8,
    ) -> Option<&'a [u8]> {
        if u64::from(number) >= self.short_listed {
            return None;
        }
        let [both] =
            number::read_words(source.read(self.ends.start + 4 * u64::from(number), 8).ok()?)?;
        let (previous_end, end) = (both & u64::from(u32::MAX), both >> 32);
        let start = (previous_end + self.align_mask) & !self.align_mask;
        let is_sound = start <= end && end <= self.values.len;
        is_sound.then(|| source.read(self.values.start + start, end - start).ok())?
    }

    /// Every value, in order. Where all have one length, these are as many as fit.
    pub(crate) fn all<'a>(
        self,
        source: impl ByteSource<'a>,
    ) -> Result<impl Iterator<Item = Result<&'a [u8], Damage>>, Damage> {
        let count = if self.is_uniform() {
            self.values.len.div_ceil(self.aligned(self.common_len(source)?).max(1))
        } else {
            self.ends.len / self.end_width - 1
        };
        Ok((0..count).map(move |number| self.value_at(source, number)))
    }

    #[inline(always)]
    fn value_at<'a>(&self, source: impl ByteSource<'a>, number: u64) -> Result<&'a [u8], Damage> {
        let (start, len) = if self.is_uniform() {
            let len = self.common_len(source)?;
            (self.aligned(len).saturating_mul(number), len)
        } else {
            let [previous_end, end] = self.two_ends(source, number)?;
            let start = self.aligned(previous_end);
            // If damage has put the end before the start, the length is too great to be read.
            (start, end.checked_sub(start).unwrap_or(u64::MAX))
        };
        self.values.read(source, start, len)
    }

    #[inline(always)]
    fn is_uniform(&self) -> bool {
        self.ends.len == self.end_width
    }

    #[inline(always)]
    fn common_len<'a>(&self, source: impl ByteSource<'a>) -> Result<u64, Damage> {
        match self.end_width {
            4 => self.ends.read(source, 0, 4).map(number::read),
            _ => self.ends.read(source, 0, 8).map(number::read),
        }
    }

    #[inline(always)]
    fn two_ends<'a>(&self, source: impl ByteSource<'a>, first: u64) -> Result<[u64; 2], Damage> {
        let offset = first.saturating_mul(self.end_width);
        let ends = match self.end_width {
            4 => number::read_words(self.ends.read(source, offset, 8)?)
                .map(|[both]| [both & u64::from(u32::MAX), both >> 32]),
            _ => number::read_words(self.ends.read(source, offset, 16)?),
        };
        ends.ok_or(self.ends.overrun())
    }

    #[inline(always)]
    fn aligned(&self, offset: u64) -> u64 {
        offset.saturating_add(self.align_mask) & !self.align_mask
    }
}
