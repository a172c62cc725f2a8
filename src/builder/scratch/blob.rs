//! Strings that are too long to be copied around during the sort. Each is written once as a
//! *blob*, and its item holds only a reference to it.

use std::borrow::Cow;
use std::ops::Range;

use super::spool::Spool;
use crate::{Error, Result};

/// The longest value or spelling that is held inside its item.
pub(crate) const INLINE_MAX: usize = 8 << 10;

/// A key, spelling or value: either its bytes, or a reference into the build's [`Blobs`].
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

/// All blobs of a build, one after the other.
#[derive(Debug)]
pub(crate) struct Blobs(pub(crate) Spool);

impl Blobs {
    /// Completes a blob with `bytes`. Its first `pending` bytes have been appended already.
    pub(crate) fn append(&mut self, pending: u64, bytes: &[u8]) -> Result<Field<'static>> {
        let offset = self.0.len() - pending;
        self.0.append(bytes)?;
        Ok(Field::Blob { offset, len: pending + bytes.len() as u64 })
    }

    /// Makes `bytes` a blob if it is too long for an item.
    #[inline]
    pub(crate) fn field<'a>(&mut self, bytes: &'a [u8]) -> Result<Field<'a>> {
        if bytes.len() <= INLINE_MAX { Ok(Field::Inline(bytes)) } else { self.append(0, bytes) }
    }

    /// Passes a string of any length to `visit`, in pieces.
    pub(crate) fn stream(
        &self,
        field: Field<'_>,
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        match field {
            Field::Inline(bytes) => visit(bytes),
            Field::Blob { offset, len } => self.0.read(offset..offset + len, visit),
        }
    }

    /// Loads a whole string into memory. Use it only for keys, which have at most 1 MiB.
    #[inline]
    pub(crate) fn load<'a>(&self, field: Field<'a>) -> Result<Cow<'a, [u8]>> {
        self.part(field, 0..field.len())
    }

    /// Compares two strings without loading either whole.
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
