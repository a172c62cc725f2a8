//! From records to their ids, and back.
//!
//! Unordered ids are the numbers of the records, and are not stored. Other ids from 0 to n - 1 index an array. Ids with gaps are instead the keys of a second
//! dictionary, which lies whole in one section of the file and has record numbers as its
//! values. That keeps the lookup constant in time and the size independent of the gaps.

use super::parsed::ParsedFile;
use super::view::{Record, View};
use crate::error::Damage;
use crate::format::header::Header;
use crate::format::number;
use crate::format::record::ValueCell;
use crate::format::section::{ByteSource, Section, SectionKind, slice};

/// The bytes of one section, as a file of their own.
#[derive(Clone, Copy)]
pub(super) struct NestedBytes<S> {
    outer: S,
    section: Section,
}

impl<'a, S: ByteSource<'a>> ByteSource<'a> for NestedBytes<S> {
    fn read(self, offset: u64, len: u64) -> Result<&'a [u8], Damage> {
        self.section.read(self.outer, offset, len)
    }

    fn unchecked(self) -> &'a [u8] {
        slice(self.outer.unchecked(), self.section.start, self.section.len).unwrap_or_default()
    }
}

/// Opens the dictionary of ids, if the file has ids with gaps.
pub(super) fn parse_id_index(outer: &Header, file: &[u8]) -> Result<Option<ParsedFile>, Damage> {
    if outer.given_id_width.is_none() || !outer.has_id_records() {
        return Ok(None);
    }
    let section = outer.sections[SectionKind::IdIndex];
    let bytes = section.read_all(file)?;
    let fits = |ParsedFile { header, .. }: &ParsedFile| {
        header.keys == outer.keys
            && header.values == ValueCell::Fixed
            && u64::from(header.widths.value) == number::width_of(outer.keys)
            && !(header.ids || header.many_values || header.folding.is_on())
            && header.scheme.capabilities().exact
            && header.extensions == Default::default()
    };
    let parsed = Header::parse(bytes).and_then(|header| ParsedFile::new(header, bytes));
    let unsound =
        Damage::at(section.start, "the index of ids is not a dictionary of this file's ids");
    parsed.ok().filter(fits).map(Some).ok_or(unsound)
}

impl<'a, S: ByteSource<'a>> View<'a, S> {
    /// The record's id, in a file that has ids.
    #[inline(always)]
    pub(crate) fn id(self, record: Record) -> Result<Option<u64>, Damage> {
        let (header, width) = (&self.parsed.header, self.parsed.id_width);
        if !header.ids {
            return Ok(None);
        } else if header.unordered_ids {
            return Ok(Some(self.parsed.first_id.wrapping_add(record.number)));
        }
        // Reading a whole word and masking it takes the fewest instructions.
        let offset =
            record.number.wrapping_mul(width).wrapping_add(self.section(SectionKind::Ids).start);
        if record.number < header.keys
            && let Ok(Some(&word)) = self.source.read(offset, 8).map(<[u8]>::first_chunk)
        {
            return Ok(Some(u64::from_le_bytes(word) & self.parsed.id_mask));
        }
        self.number(SectionKind::Ids, record.number, width).map(Some)
    }

    /// The number of the record that has that id.
    pub(crate) fn number_of_id(self, id: u64) -> Result<Option<u64>, Damage> {
        let header = &self.parsed.header;
        let Some(index) = self.id_index_view() else {
            let position = id.wrapping_sub(self.parsed.first_id);
            let exists = header.ids && position < header.keys;
            return exists.then(|| self.number_at(position)).transpose();
        };
        if number::width_of(id) > self.parsed.id_width {
            return Ok(None);
        }
        let record = index.find(&id.to_le_bytes()[..self.parsed.id_width as usize])?;
        record.map(|record| Ok(number::read(index.first_value(record)?.bytes))).transpose()
    }

    pub(crate) fn record_with_id(self, id: u64) -> Result<Option<Record>, Damage> {
        self.number_of_id(id)?.map(|number| Ok(self.record(number)?.0)).transpose()
    }

    /// The number of the record at a position in the order of iteration, which is that of
    /// the ids if there are any.
    pub(crate) fn number_at(self, position: u64) -> Result<u64, Damage> {
        if self.parsed.header.has_id_records() {
            self.record_number(SectionKind::IdRecords, position)
        } else {
            Ok(position)
        }
    }

    /// The least and the greatest id. In a file without keys, that may take reading them all.
    pub(crate) fn id_range(self) -> Result<Option<[u64; 2]>, Damage> {
        let header = &self.parsed.header;
        if !header.ids || header.keys == 0 {
            return Ok(None);
        }
        let is_in_order = header.has_id_records() || header.unordered_ids;
        let step = if is_in_order { (header.keys - 1).max(1) } else { 1 };
        let mut range = [u64::MAX, 0];
        for position in (0..=(header.keys - 1) / step).map(|index| index * step) {
            let record = Record { number: self.number_at(position)?, ..Record::default() };
            let id = self.id(record)?.unwrap_or_default();
            range = [range[0].min(id), range[1].max(id)];
        }
        Ok(Some(range))
    }

    pub(super) fn id_index_view(self) -> Option<View<'a, NestedBytes<S>>> {
        let source =
            NestedBytes { outer: self.source, section: self.section(SectionKind::IdIndex) };
        Some(View { parsed: self.id_index?, id_index: None, source })
    }
}
