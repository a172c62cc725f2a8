//! From the strings that a file stores to the values that were inserted.

use std::borrow::Cow;
use std::sync::atomic::Ordering::Relaxed;

use super::file::OpenFile;
use crate::error::{Damage, Result};
use crate::format::section::SectionKind;
use crate::format::tokens::{Stored, TokenTable};

impl OpenFile {
    /// The value for which this file stores `stored`.
    #[inline(always)]
    pub(super) fn decode<'a>(&'a self, stored: &'a [u8]) -> Result<Cow<'a, [u8]>> {
        if !self.has_tokens {
            return Ok(stored.into());
        }
        let mut buffer = Vec::new();
        Ok(match self.decompress(stored, &mut buffer).map_err(|damage| self.error(damage))? {
            Some(value) => value.into(),
            None => buffer.into(),
        })
    }

    /// As [`decode`](Self::decode), with `buffer` in the place of a new vector.
    #[inline(always)]
    pub(super) fn decode_with<'a>(
        &'a self,
        stored: &'a [u8],
        buffer: &'a mut Vec<u8>,
    ) -> Result<&'a [u8]> {
        if !self.has_tokens {
            return Ok(stored);
        }
        Ok(self.decompress(stored, buffer).map_err(|damage| self.error(damage))?.unwrap_or(buffer))
    }

    /// Returns the value if the file holds it as it is. Otherwise it decodes the value into
    /// `buffer`, and returns `None`.
    #[inline(never)]
    fn decompress<'a>(
        &'a self,
        stored: &'a [u8],
        buffer: &mut Vec<u8>,
    ) -> Result<Option<&'a [u8]>, Damage> {
        let (header, bytes) = (self.header(), self.checked_bytes());
        if !self.tokens_passed.load(Relaxed) {
            header.sections[SectionKind::Tokens].read_all(bytes)?;
            self.tokens_passed.store(true, Relaxed);
        }
        match TokenTable::of(header, bytes.file)?.map(|table| table.parse(stored)).transpose()? {
            None => Ok(Some(stored)),
            Some(Stored::Verbatim(value)) => Ok(Some(value)),
            Some(Stored::Codes(codes)) => codes.decode(buffer).map(|()| None),
        }
    }
}
