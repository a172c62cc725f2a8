//! Reading a whole dictionary once, from start to end, as a rebuild does.

use core::cell::Cell;

use super::checked_bytes::{BlockChecks, CheckedBytes};
use super::dict::Dict;
use super::iterate::{RecordIter, ValueIter};
use super::view::View;
use crate::error::Result;
use crate::format::checksum::{self, BLOCK_LEN};
use crate::format::header::Header;
use crate::format::section::SectionKind;
use crate::format::tokens::{MAX_TOKEN_LEN, Stored, TokenTable};
use crate::format::{meta, type_name};
use crate::io::owned::Pages;

/// How much is read before a map's pages are given back.
const RELEASE_STEP: usize = 1 << 20;
/// A long value is handed over in pieces of at most this size.
const VALUE_PIECE_LEN: usize = 1 << 20;

/// A dictionary as an input. It needs no Unicode tables. The pages of a mapped file are
/// given back as the reading goes on, or they would count against the memory budget.
pub(crate) struct Contents<'a> {
    view: View<'a, &'a [u8]>,
    pages: Pages<'a>,
    unreleased: Cell<usize>,
}

/// One key with one of its values.
pub(crate) struct StoredEntry<'a> {
    pub(crate) key: &'a [u8],
    /// A number below the count of keys, and different for each: its id, if the file has
    /// ids without gaps.
    pub(crate) position: u64,
    /// The key's id, if the file has ids with gaps.
    pub(crate) given_id: Option<u64>,
    /// Whether the key came before, with another value.
    pub(crate) is_extra_value: bool,
    /// As it is stored. [`Contents::read_value`] decodes it.
    pub(crate) value: &'a [u8],
}

impl<B: AsRef<[u8]>> Dict<B> {
    pub(crate) fn contents(&self) -> Contents<'_> {
        self.contents_in(Pages::of(self.get_ref()))
    }

    pub(super) fn contents_in<'a>(&'a self, pages: Pages<'a>) -> Contents<'a> {
        Contents { view: self.index.view(self.as_bytes()), pages, unreleased: Cell::new(0) }
    }
}

impl<'a> Contents<'a> {
    pub(crate) fn header(&self) -> &'a Header {
        &self.view.parsed.header
    }

    /// The metadata, read through its checksums.
    pub(crate) fn meta(&self) -> Result<Vec<(&'a str, &'a str)>> {
        let (file, checks) = (self.view.source, &BlockChecks::new(self.view.source, self.header()));
        let pairs = meta::read(CheckedBytes { file, checks }, self.header());
        Ok(pairs.collect::<Result<_, _>>()?)
    }

    /// The name of the values' type, read through its checksums.
    pub(crate) fn type_name(&self) -> Result<Option<&'a str>> {
        let (file, checks) = (self.view.source, &BlockChecks::new(self.view.source, self.header()));
        Ok(type_name::read(CheckedBytes { file, checks }, self.header())?)
    }

    /// Checks every block. `before_block` may stop that with an error.
    pub(crate) fn check_checksums(&self, before_block: impl Fn(u64) -> Result<()>) -> Result<()> {
        let checksums = self.view.section(SectionKind::Checksums);
        for block in 0..checksums.len / 8 {
            before_block(block)?;
            checksum::check_block(self.view.source, checksums, block)?;
            self.count_read(BLOCK_LEN as usize);
        }
        Ok(())
    }

    /// Hands over every entry in the order of the file, without checking checksums.
    /// Whoever reads a very long value in pieces calls [`count_read`](Self::count_read).
    pub(crate) fn for_each_stored(
        &self,
        mut take: impl FnMut(StoredEntry<'a>) -> Result<()>,
    ) -> Result<()> {
        let (view, keys) = (self.view, self.header().keys);
        let mut allowance = RecordIter::new(view);
        for number in 0..keys {
            let (record, key) = view.spelled_record(number)?;
            let (position, given_id) = match view.id(record)? {
                id if self.header().given_id_width.is_some() => (number, id),
                _ if self.header().unordered_ids => (number, None),
                id => (id.unwrap_or(number), None),
            };
            if position >= keys {
                return Err(view.section(SectionKind::Ids).overrun().into());
            }
            allowance.spend(key.len())?;
            for (index, value) in ValueIter::new(view, Some(record)).enumerate() {
                let (value, is_extra_value) = (value?, index > 0);
                allowance.spend_value(value)?;
                allowance.spend(is_extra_value.into())?;
                take(StoredEntry { key, position, given_id, is_extra_value, value })?;
                // The 16 stand for the record's other bytes and its id.
                self.count_read(key.len() + value.len() + 16);
            }
        }
        Ok(())
    }

    /// Decodes a stored value, within bounded memory. It returns the value's last piece, after
    /// passing any earlier ones to `add_piece`.
    pub(crate) fn read_value<'b>(
        &'b self,
        stored: &'b [u8],
        buffer: &'b mut Vec<u8>,
        mut add_piece: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<&'b [u8]> {
        let table = TokenTable::of(self.header(), self.view.source)?;
        let parsed = table.map(|table| table.parse(stored)).transpose()?;
        match parsed.unwrap_or(Stored::Verbatim(stored)) {
            Stored::Verbatim(value) => {
                let pieces = value.chunks_exact(VALUE_PIECE_LEN);
                let last_piece = pieces.remainder();
                for piece in pieces {
                    add_piece(piece)?;
                    self.count_read(piece.len());
                }
                Ok(last_piece)
            }
            Stored::Codes(codes) => {
                let pieces = codes.chunks(VALUE_PIECE_LEN / MAX_TOKEN_LEN);
                if pieces.len() > 1 {
                    // This refuses a value that is too long before any of it is copied.
                    codes.decoded_len()?;
                }
                buffer.clear();
                for piece in pieces {
                    if !buffer.is_empty() {
                        add_piece(buffer)?;
                        self.count_read(buffer.len());
                    }
                    piece.decode(buffer)?;
                }
                Ok(buffer)
            }
        }
    }

    /// Notes that so many more bytes have been read, and gives pages back now and then.
    pub(crate) fn count_read(&self, len: usize) {
        self.unreleased.set(self.unreleased.get() + len);
        if self.unreleased.get() > RELEASE_STEP {
            self.pages.release();
            self.unreleased.set(0);
        }
    }
}

impl Drop for Contents<'_> {
    /// Even reading the header may have mapped a huge page, and a build may have many inputs.
    fn drop(&mut self) {
        self.pages.release();
    }
}
