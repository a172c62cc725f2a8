//! An entry on its way through a build, as bytes that can be sorted and spilled.
//!
//! ```text
//! hash u64 | size u16 | key length u16 | key | details, unless it is a bare key
//! ```

use std::cmp::Ordering;

use super::position::InputPosition;
use crate::builder::scratch::blob::Field;
use crate::format::number::{take_varint, write_varint};

const HEAD_LEN: usize = 12;
/// Keys of this length and more travel as blobs, and never have a table of their own.
pub(crate) const LONG_KEY: usize = 1024;
/// A long key is told from others by its SHA-256.
pub(crate) const DIGEST_LEN: usize = 32;

const EXCLUDED: u8 = 1;
const FURTHER: u8 = 2;
const MORE: u8 = 4;

/// The item's bytes, and whatever follows them.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Item<'a>(&'a [u8]);

/// All that an entry has beside its folded key.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Details<'a> {
    /// Its key is to be left out.
    pub(crate) excluded: bool,
    /// It is a further value of the item before it.
    pub(crate) further: bool,
    /// The item after it is a further value.
    pub(crate) more: bool,
    pub(crate) place: InputPosition,
    pub(crate) long_key: Field<'a>,
    /// Empty if folding left the key as it was.
    pub(crate) spelling: Field<'a>,
    pub(crate) value: Field<'a>,
}

impl<'a> Item<'a> {
    /// The item at the start of `bytes`.
    #[inline(always)]
    pub(crate) fn at(bytes: &'a [u8]) -> Self {
        Self(bytes)
    }

    /// The items that `bytes` consists of.
    #[inline(always)]
    pub(crate) fn all(mut bytes: &'a [u8]) -> impl Iterator<Item = Self> {
        std::iter::from_fn(move || {
            let item = (!bytes.is_empty()).then(|| Self::at(bytes))?;
            bytes = &bytes[item.size()..];
            Some(item)
        })
    }

    /// Appends an item. For a long key, `identity` is its digest.
    #[inline(always)]
    pub(crate) fn write(
        out: &mut Vec<u8>,
        hash: u64,
        key_len: usize,
        identity: &[u8],
        details: Option<&Details<'_>>,
    ) {
        let start = out.len();
        let size = (HEAD_LEN + identity.len()) as u128;
        let head = u128::from(hash) | size << 64 | (key_len.min(LONG_KEY) as u128) << 80;
        out.extend_from_slice(&head.to_le_bytes()[..HEAD_LEN]);
        out.extend_from_slice(identity);
        if let Some(details) = details {
            details.write(out);
            let size = (out.len() - start) as u16;
            out[start + 8..start + 10].copy_from_slice(&size.to_le_bytes());
        }
    }

    /// Appends this item under another hash.
    pub(crate) fn write_rehashed(self, out: &mut Vec<u8>, hash: u64) {
        out.extend_from_slice(&hash.to_le_bytes());
        out.extend_from_slice(&self.0[8..self.size()]);
    }

    /// Appends this item with other details.
    pub(crate) fn write_with(self, out: &mut Vec<u8>, details: &Details<'_>) {
        Self::write(out, self.hash(), self.key_len(), self.identity(), Some(details));
    }

    #[inline(always)]
    pub(crate) fn copy_to(self, out: &mut Vec<u8>) {
        // Copying a fixed length and cutting back spares a call and its branches.
        match self.0.first_chunk::<48>() {
            Some(chunk) if self.size() <= chunk.len() => {
                let end = out.len() + self.size();
                out.extend_from_slice(chunk);
                out.truncate(end);
            }
            _ => out.extend_from_slice(&self.0[..self.size()]),
        }
    }

    #[inline(always)]
    pub(crate) fn size(self) -> usize {
        u16::from_le_bytes([self.0[8], self.0[9]]).into()
    }

    #[inline(always)]
    pub(crate) fn hash(self) -> u64 {
        u64::from_le_bytes(self.0.first_chunk().copied().unwrap_or_default())
    }

    /// The folded key's length, or [`LONG_KEY`] if that is less.
    #[inline(always)]
    pub(crate) fn key_len(self) -> usize {
        u16::from_le_bytes([self.0[10], self.0[11]]).into()
    }

    /// The folded key, or a long one's digest.
    #[inline(always)]
    pub(crate) fn identity(self) -> &'a [u8] {
        let len = if self.key_len() < LONG_KEY { self.key_len() } else { DIGEST_LEN };
        &self.0[HEAD_LEN..HEAD_LEN + len]
    }

    #[inline(always)]
    pub(crate) fn key(self) -> Field<'a> {
        if self.key_len() < LONG_KEY {
            Field::Inline(self.identity())
        } else {
            self.details().long_key
        }
    }

    #[inline(always)]
    pub(crate) fn same_key(self, other: Item<'_>) -> bool {
        self.hash() == other.hash()
            && self.key_len() == other.key_len()
            && self.identity() == other.identity()
    }

    #[inline(always)]
    pub(crate) fn is_bare(self) -> bool {
        self.size() == HEAD_LEN + self.identity().len()
    }

    #[inline(always)]
    pub(crate) fn details(self) -> Details<'a> {
        if self.is_bare() {
            Details::default()
        } else {
            Details::parse(&self.0[HEAD_LEN + self.identity().len()..])
        }
    }

    /// The order within a table: by hash, then by key, and one key's items by
    /// place, with its exclusions first.
    pub(crate) fn cmp_in_table(self, other: Item<'_>) -> Ordering {
        let turn = |item: Item<'_>| {
            let details = item.details();
            (!details.excluded, details.place)
        };
        (self.hash(), self.key_len(), self.identity())
            .cmp(&(other.hash(), other.key_len(), other.identity()))
            .then_with(|| turn(self).cmp(&turn(other)))
    }
}

impl<'a> Details<'a> {
    fn write(&self, out: &mut Vec<u8>) {
        out.push(
            EXCLUDED * u8::from(self.excluded)
                + FURTHER * u8::from(self.further)
                + MORE * u8::from(self.more),
        );
        for number in [self.place.position, self.place.input, self.place.number] {
            write_varint(out, number);
        }
        for field in [self.long_key, self.spelling, self.value] {
            write_varint(out, field.len() << 1 | u64::from(matches!(field, Field::Blob { .. })));
            match field {
                Field::Inline(bytes) => out.extend_from_slice(bytes),
                Field::Blob { offset, .. } => write_varint(out, offset),
            }
        }
    }

    #[inline]
    fn parse(bytes: &'a [u8]) -> Self {
        #[inline(always)]
        fn number(bytes: &mut &[u8]) -> u64 {
            take_varint(bytes).expect("the builder wrote this number")
        }
        #[inline(always)]
        fn field<'a>(bytes: &mut &'a [u8]) -> Field<'a> {
            let prefix = number(bytes);
            if prefix & 1 == 1 {
                return Field::Blob { offset: number(bytes), len: prefix >> 1 };
            }
            let (field, rest) = bytes.split_at((prefix >> 1) as usize);
            *bytes = rest;
            Field::Inline(field)
        }
        let (flags, rest) = (bytes[0], &mut &bytes[1..]);
        Self {
            excluded: flags & EXCLUDED != 0,
            further: flags & FURTHER != 0,
            more: flags & MORE != 0,
            place: InputPosition {
                position: number(rest),
                input: number(rest),
                number: number(rest),
            },
            long_key: field(rest),
            spelling: field(rest),
            value: field(rest),
        }
    }
}
