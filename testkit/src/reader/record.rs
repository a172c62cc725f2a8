//! Tables, records, cells and ids.

use std::ops::Range;

use super::bytes::{is_zero, number, slice, string, width, word};
use super::file::{File, HEAP, ID_RECORDS, IDS, TABLES};

pub struct Row {
    pub buckets: u64,
    pub first_bucket: u64,
    pub first_record: u64,
    pub offset: u64,
}

#[derive(Debug, PartialEq)]
pub struct Record<'a> {
    /// Empty in a file of fingerprints, as is `key`.
    pub folded: &'a [u8],
    /// The key as it was given.
    pub key: &'a [u8],
    pub values: Vec<Vec<u8>>,
    pub id: Option<u64>,
}

impl<'a> File<'a> {
    /// `L`.
    pub fn last_table(&self) -> u64 {
        self.sections[TABLES].len() as u64 / 32 - 1
    }

    pub fn row(&self, table: u64) -> Row {
        let [buckets, first_bucket, first_record, offset] =
            [0, 1, 2, 3].map(|field| word(self.sections[TABLES], 4 * table + field));
        Row { buckets, first_bucket, first_record, offset }
    }

    pub fn table_of(&self, folded: &[u8]) -> u64 {
        self.last_table().min(folded.len() as u64)
    }

    pub fn records_of(&self, table: u64) -> Range<u64> {
        let is_last = table == self.last_table();
        self.row(table).first_record..if is_last {
            self.n
        } else {
            self.row(table + 1).first_record
        }
    }

    pub fn record(&self, r: u64) -> Record<'a> {
        let last = self.last_table();
        let table = (0..=last).rfind(|&table| self.row(table).first_record <= r).unwrap();
        let row = self.row(table);
        let [offset_width, spelling_width, value_width] =
            [97, 98, 99].map(|at| u64::from(self.bytes[at]));
        let is_in_heap = table == last && self.fingerprint_bits().is_none();
        let key_width = if is_in_heap { offset_width } else { table };
        let at = row.offset + (r - row.first_record) * (key_width + spelling_width + value_width);

        let mut folded = slice(self.bytes, at, key_width);
        if is_in_heap {
            folded = self.heap(folded)[0];
        }
        let key = match slice(self.bytes, at + key_width, spelling_width) {
            [] => folded,
            cell => Some(self.tagged(cell)[0]).filter(|key| !key.is_empty()).unwrap_or(folded),
        };
        let cell = slice(self.bytes, at + key_width + spelling_width, value_width);
        let strings = match (self.has(0), self.has(1)) {
            (false, _) => vec![],
            (true, true) => vec![cell],
            (true, false) => self.tagged(cell),
        };
        assert!(strings.len() <= 1 || self.has(2));
        let values = strings.into_iter().map(|string| self.value(string)).collect();
        let stored_id = || number(self.sections[IDS], r * self.id_width(), self.id_width());
        let id = self.has(3).then(|| if self.has(11) { r } else { stored_id() });
        Record { folded, key, values, id }
    }

    pub fn id_width(&self) -> u64 {
        if self.has(7) { self.bytes[101].into() } else { width(self.n) }
    }

    /// The record at a position in ascending order of ids. Without gaps, that is its id.
    pub fn in_id_order(&self, position: u64) -> Option<Record<'a>> {
        let element = || number(self.sections[ID_RECORDS], position * width(self.n), width(self.n));
        (self.has(3) && position < self.n)
            .then(|| self.record(if self.has(11) { position } else { element() }))
    }

    fn tagged(&self, cell: &'a [u8]) -> Vec<&'a [u8]> {
        let tag = usize::from(cell[0]);
        let inline = tag < cell.len();
        assert!(inline || tag == 255);
        let (content, rest) = cell[1..].split_at(if inline { tag } else { self.bytes[97].into() });
        assert!(is_zero(rest));
        if inline { vec![content] } else { self.heap(content) }
    }

    /// The string at an offset, and those that follow it as long as `more` is set.
    fn heap(&self, offset: &[u8]) -> Vec<&'a [u8]> {
        let mut rest = &self.sections[HEAP][number(offset, 0, offset.len() as u64) as usize..];
        let mut strings = Vec::new();
        loop {
            let (next, more) = string(&mut rest);
            strings.push(next);
            if !more {
                return strings;
            }
        }
    }
}
