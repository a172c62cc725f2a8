//! Strings that are too long to be sorted: they are stored once, and a short
//! reference travels in their place.

use std::borrow::Cow;
use std::ops::Range;

use super::spool::Spool;
use crate::{Error, Result};

/// The longest value or spelling that travels with its entry.
pub(crate) const INLINE_MAX: usize = 8 << 10;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Field<'a> {
    Inline(&'a [u8]),
    Blob { offset: u64, len: u64 },
}

impl Default for Field<'_> {
    fn default() -> Self {
        Self::Inline(&[])
    }
}

impl Field<'_> {
    #[inline]
    pub(crate) fn len(self) -> u64 {
        match self {
            Self::Inline(bytes) => bytes.len() as u64,
            Self::Blob { len, .. } => len,
        }
    }
}

#[derive(Debug)]
pub(crate) struct Blobs(pub(crate) Spool);

impl Blobs {
    /// Stores `bytes` after the `pending` bytes last appended, which start the same string.
    pub(crate) fn store(&mut self, pending: u64, bytes: &[u8]) -> Result<Field<'static>> {
        let offset = self.0.len() - pending;
        self.0.append(bytes)?;
        Ok(Field::Blob { offset, len: pending + bytes.len() as u64 })
    }

    #[inline]
    pub(crate) fn field<'a>(&mut self, bytes: &'a [u8]) -> Result<Field<'a>> {
        if bytes.len() <= INLINE_MAX { Ok(Field::Inline(bytes)) } else { self.store(0, bytes) }
    }

    /// Hands over a string in pieces.
    pub(crate) fn stream(
        &self,
        field: Field<'_>,
        mut take: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        match field {
            Field::Inline(bytes) => take(bytes),
            Field::Blob { offset, len } => self.0.read(offset..offset + len, take),
        }
    }

    /// A whole string: for keys, which are short enough.
    #[inline]
    pub(crate) fn load<'a>(&self, field: Field<'a>) -> Result<Cow<'a, [u8]>> {
        self.part(field, 0..field.len())
    }

    pub(crate) fn equal(&self, a: Field<'_>, b: Field<'_>) -> Result<bool> {
        const STEP: u64 = 256 << 10;
        if a.len() != b.len() {
            return Ok(false);
        }
        for start in (0..a.len()).step_by(STEP as usize) {
            let range = start..a.len().min(start + STEP);
            if self.part(a, range.clone())? != self.part(b, range)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    #[inline]
    fn part<'a>(&self, field: Field<'a>, range: Range<u64>) -> Result<Cow<'a, [u8]>> {
        match field {
            Field::Inline(bytes) => Ok(bytes[range.start as usize..range.end as usize].into()),
            Field::Blob { offset, .. } => {
                let mut bytes = Vec::with_capacity((range.end - range.start) as usize);
                self.0.read(offset + range.start..offset + range.end, |piece| {
                    bytes.extend_from_slice(piece);
                    Ok::<_, Error>(())
                })?;
                Ok(bytes.into())
            }
        }
    }
}
