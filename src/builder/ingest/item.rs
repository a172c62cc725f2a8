//! An *item* is an entry on its way through a build, encoded as bytes that can be
//! copied, sorted and spilled without parsing.
//!
//! ```text
//! hash u64 | size u16 | key length u16 | key | details, unless it is a bare key
//! ```

use std::cmp::Ordering;

use super::position::InputPosition;
use crate::builder::scratch::blob::Field;
use crate::format::number::{take_varint, write_varint};

const HEAD_LEN: usize = 12;
/// Keys of this length and more are blobs, and always belong to the last table.
pub(crate) const LONG_KEY: usize = 1024;
/// A long key's item holds its SHA-256 digest, so that comparing items never reads a blob.
const DIGEST_LEN: usize = 32;

const EXCLUDED: u8 = 1;
const IS_EXTRA_VALUE: u8 = 2;
const HAS_NEXT_VALUE: u8 = 4;
const HAS_ID: u8 = 8;

/// A slice that starts with an item. It may run on past the end of the item.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Item<'a>(&'a [u8]);

/// Everything that an entry has besides its folded key.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Details<'a> {
    /// The item is no entry, but a request to leave this key out.
    pub(crate) excluded: bool,
    /// The item has the same key as the one before it, and only adds a value.
    pub(crate) is_extra_value: bool,
    /// The next item is an extra value of this key.
    pub(crate) has_next_value: bool,
    pub(crate) position: InputPosition,
    /// The id that came with the entry. It counts only in a build that has
    /// [given ids](crate::builder::ingest::profile::InputProfile::largest_given_id).
    pub(crate) id: Option<u64>,
    /// The folded key if it is long; otherwise empty.
    pub(crate) long_key: Field<'a>,
    /// The key as it was given, or empty if folding did not change it.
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

    /// Appends an item to `out`.
    #[inline(always)]
    pub(crate) fn write(
        out: &mut Vec<u8>,
        hash: u64,
        key_len: usize,
        key_or_digest: &[u8],
        details: Option<&Details<'_>>,
    ) {
        let start = out.len();
        let size = (HEAD_LEN + key_or_digest.len()) as u128;
        let head = u128::from(hash) | size << 64 | (key_len.min(LONG_KEY) as u128) << 80;
        out.extend_from_slice(&head.to_le_bytes()[..HEAD_LEN]);
        out.extend_from_slice(key_or_digest);
        if let Some(details) = details {
            details.write(out);
            let size = (out.len() - start) as u16;
            out[start + 8..start + 10].copy_from_slice(&size.to_le_bytes());
        }
    }

    /// Sets the hash of each of `items` that holds its key, and not a digest. `hash` gets
    /// bytes that start with the key, and the key's length.
    #[inline(always)]
    pub(crate) fn hash_short_keys(mut items: &mut [u8], hash: impl Fn(&[u8], usize) -> u64) {
        while !items.is_empty() {
            let (size, key_len) = (Item::at(items).size(), Item::at(items).key_len());
            if key_len < LONG_KEY {
                let hash = hash(&items[HEAD_LEN..], key_len);
                items[..8].copy_from_slice(&hash.to_le_bytes());
            }
            items = &mut items[size..];
        }
    }

    /// Appends this item under another hash.
    #[inline(always)]
    pub(crate) fn write_rehashed(self, out: &mut Vec<u8>, hash: u64) {
        let start = out.len();
        self.copy_to(out);
        out[start..start + 8].copy_from_slice(&hash.to_le_bytes());
    }

    /// Appends this item with other details.
    pub(crate) fn write_with(self, out: &mut Vec<u8>, details: &Details<'_>) {
        Self::write(out, self.hash(), self.key_len(), self.key_or_digest(), Some(details));
    }

    #[inline(always)]
    pub(crate) fn copy_to(self, out: &mut Vec<u8>) {
        // A copy of fixed length compiles to a few moves. That and a truncation are faster
        // than a call of `memcpy`, which branches on the length.
        match self.0.first_chunk::<48>() {
            Some(chunk) if self.size() <= chunk.len() => {
                let end = out.len() + self.size();
                out.extend_from_slice(chunk);
                out.truncate(end);
            }
            _ => out.extend_from_slice(&self.0[..self.size()]),
        }
    }

    /// Starts loading the items that follow. The hardware prefetcher stops at each page.
    #[inline(always)]
    pub(crate) fn prefetch_ahead(self) {
        crate::reader::prefetch(self.0.as_ptr().wrapping_add(2048));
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
    pub(crate) fn key_or_digest(self) -> &'a [u8] {
        let len = if self.key_len() < LONG_KEY { self.key_len() } else { DIGEST_LEN };
        &self.0[HEAD_LEN..HEAD_LEN + len]
    }

    #[inline(always)]
    pub(crate) fn key(self) -> Field<'a> {
        if self.key_len() < LONG_KEY {
            Field::Inline(self.key_or_digest())
        } else {
            self.details().long_key
        }
    }

    /// The key as the input spelled it.
    pub(crate) fn original_spelling(self) -> Field<'a> {
        let spelling = self.details().spelling;
        if spelling.len() > 0 { spelling } else { self.key() }
    }

    #[inline(always)]
    pub(crate) fn same_key(self, other: Item<'_>) -> bool {
        self.hash() == other.hash()
            && self.key_len() == other.key_len()
            && self.key_or_digest() == other.key_or_digest()
    }

    /// Whether the item has no details.
    #[inline(always)]
    pub(crate) fn is_bare(self) -> bool {
        self.size() == HEAD_LEN + self.key_or_digest().len()
    }

    #[inline(always)]
    pub(crate) fn details(self) -> Details<'a> {
        if self.is_bare() {
            Details::default()
        } else {
            Details::parse(&self.0[HEAD_LEN + self.key_or_digest().len()..])
        }
    }

    /// The order within a table: by hash, then by key. Among the items of one key,
    /// exclusions come first and the others follow in input order.
    pub(crate) fn cmp_in_table(self, other: Item<'_>) -> Ordering {
        let precedence = |item: Item<'_>| {
            let details = item.details();
            (!details.excluded, details.position)
        };
        (self.hash(), self.key_len(), self.key_or_digest())
            .cmp(&(other.hash(), other.key_len(), other.key_or_digest()))
            .then_with(|| precedence(self).cmp(&precedence(other)))
    }
}

impl<'a> Details<'a> {
    fn write(&self, out: &mut Vec<u8>) {
        out.push(
            EXCLUDED * u8::from(self.excluded)
                + IS_EXTRA_VALUE * u8::from(self.is_extra_value)
                + HAS_NEXT_VALUE * u8::from(self.has_next_value)
                + HAS_ID * u8::from(self.id.is_some()),
        );
        for number in [self.position.sequence, self.position.input, self.position.number] {
            write_varint(out, number);
        }
        if let Some(id) = self.id {
            write_varint(out, id);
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
            is_extra_value: flags & IS_EXTRA_VALUE != 0,
            has_next_value: flags & HAS_NEXT_VALUE != 0,
            position: InputPosition {
                sequence: number(rest),
                input: number(rest),
                number: number(rest),
            },
            id: (flags & HAS_ID != 0).then(|| number(rest)),
            long_key: field(rest),
            spelling: field(rest),
            value: field(rest),
        }
    }
}
