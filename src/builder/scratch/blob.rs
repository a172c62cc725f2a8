//! Strings that are too long to be copied around during the sort. Each is written once as a
//! *blob*, and its item holds only a reference to it.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, PoisonError, RwLock};

use super::in_order::ByteSink;
use super::spill::SpillFile;
use super::spool::Spool;
use crate::Result;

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
pub(crate) struct Blobs {
    /// Those that came with the input.
    first: Spool,
    /// Those that threads add after the input has ended. Their offsets go on from the end of
    /// `first`, which can thus be read without a lock.
    late: RwLock<Spool>,
}

impl Blobs {
    pub(crate) fn new(spill_file: &Arc<SpillFile>) -> Self {
        Self { first: Spool::new(spill_file), late: Spool::new(spill_file).into() }
    }

    /// The bytes of the blobs that came with the input.
    pub(crate) fn len(&self) -> u64 {
        self.first.len()
    }

    /// Those blobs, one after the other.
    pub(crate) fn into_spool(self) -> Spool {
        self.first
    }

    /// Starts or continues a blob, which [`append`](Self::append) completes.
    pub(crate) fn append_piece(&mut self, piece: &[u8]) -> Result<()> {
        self.first.append(piece)
    }

    /// Makes a blob of what `write` sends, once the input has ended. `write` may read the
    /// input's blobs, but no late ones.
    pub(crate) fn append_late(
        &self,
        write: impl FnOnce(ByteSink<'_>) -> Result<()>,
    ) -> Result<Field<'static>> {
        let mut late = self.late.write().unwrap_or_else(PoisonError::into_inner);
        let start = late.len();
        write(&mut |bytes| late.append(bytes))?;
        Ok(Field::Blob { offset: self.first.len() + start, len: late.len() - start })
    }

    /// Completes a blob with `bytes`. Its first `pending` bytes have been appended already.
    pub(crate) fn append(&mut self, pending: u64, bytes: &[u8]) -> Result<Field<'static>> {
        let offset = self.first.len() - pending;
        self.first.append(bytes)?;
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
            Field::Blob { offset, len } => self.read(offset..offset + len, visit),
        }
    }

    /// Loads a whole string into memory. Use it only for those of at most 1 MiB, such as keys.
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

    fn read(&self, range: Range<u64>, visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let first_len = self.first.len();
        if range.end <= first_len {
            return self.first.read(range, visit);
        }
        let late = self.late.read().unwrap_or_else(PoisonError::into_inner);
        late.read(range.start - first_len..range.end - first_len, visit)
    }

    /// Loads a part of a string into memory.
    #[inline]
    pub(crate) fn part<'a>(&self, field: Field<'a>, range: Range<u64>) -> Result<Cow<'a, [u8]>> {
        match field {
            Field::Inline(bytes) => Ok(bytes[range.start as usize..range.end as usize].into()),
            Field::Blob { offset, .. } => {
                let mut bytes = Vec::with_capacity((range.end - range.start) as usize);
                self.read(offset + range.start..offset + range.end, |piece| {
                    bytes.extend_from_slice(piece);
                    Ok(())
                })?;
                Ok(bytes.into())
            }
        }
    }
}
