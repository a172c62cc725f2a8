//! Heap strings: long keys and values, kept apart so that records stay small.
//! The notes are such strings too.

use super::number;
use super::section::{ByteSource, Section};
use crate::error::Damage;

const MAX_PREFIX_LEN: u64 = 5;

#[derive(Clone, Copy, Debug)]
pub(crate) struct HeapString<'a> {
    pub(crate) bytes: &'a [u8],
    /// The offset just past it.
    pub(crate) end: u64,
    /// Whether the next string is another value of the same key.
    pub(crate) more: bool,
}

pub(crate) fn read<'a>(
    source: impl ByteSource<'a>,
    section: Section,
    offset: u64,
) -> Result<HeapString<'a>, Damage> {
    let head =
        section.read(source, offset, section.len.saturating_sub(offset).min(MAX_PREFIX_LEN))?;
    let mut rest = head;
    let prefix = number::take_varint(&mut rest).ok_or(section.overrun())?;
    let start = offset + (head.len() - rest.len()) as u64;
    let len = prefix >> 1;
    Ok(HeapString {
        bytes: section.read(source, start, len)?,
        end: start + len,
        more: prefix & 1 != 0,
    })
}

/// The bytes that a string of `len` bytes takes, with its prefix.
#[cfg(feature = "build")]
pub(crate) fn stored_len(len: u64) -> u64 {
    len + u64::from((len << 1 | 1).ilog2() / 7 + 1)
}

#[cfg(feature = "build")]
pub(crate) fn write_prefix(out: &mut Vec<u8>, len: u64, more: bool) {
    number::write_varint(out, len << 1 | u64::from(more));
}

#[cfg(feature = "build")]
pub(crate) fn write_text(out: &mut Vec<u8>, text: &str) {
    write_prefix(out, text.len() as u64, false);
    out.extend_from_slice(text.as_bytes());
}
