//! A record: the fixed-width row that holds one key. The builder writes records and the
//! reader takes them apart through [`RecordLayout`] alone.
//!
//! ```text
//! [ key, or its heap offset ][ spelling cell ][ value cell ]
//! ```
//!
//! The key is stored folded. The spelling is the key as the user gave it, where that
//! differs. Either cell may have no bytes at all.

use super::number;

/// The form of a record's value cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ValueCell {
    /// A key list: there is no cell.
    None,
    /// Each key has one value of exactly the cell's width.
    Fixed,
    /// The cell starts with a tag: see [`Cell`].
    Tagged,
}

/// The widths that all records of a file share, in bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Widths {
    /// Of an offset into the heap.
    pub(crate) offset: u8,
    pub(crate) spelling: u8,
    pub(crate) value: u8,
}

impl Widths {
    /// The bytes that follow the key in a record.
    #[inline(always)]
    pub(crate) fn cells(self) -> u64 {
        u64::from(self.spelling) + u64::from(self.value)
    }
}

/// Where one cell lies, counted from the end of its record's key.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CellRange {
    pub(crate) start: u64,
    pub(crate) len: u64,
}

/// Where the parts of a file's records lie. That depends only on the key's length.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RecordLayout {
    /// The index of the last table. Shorter keys have a table for each length and stand
    /// in their records; keys of this length and more are in the heap.
    pub(crate) last_table: u64,
    pub(crate) widths: Widths,
    pub(crate) value_cell: ValueCell,
    /// In a file of fingerprints, a record is only its cells.
    pub(crate) has_keys: bool,
}

impl RecordLayout {
    #[inline(always)]
    pub(crate) fn key_is_in_heap(self, key_len: u64) -> bool {
        self.has_keys && key_len >= self.last_table
    }

    /// The bytes that a key takes at the start of its record.
    #[inline(always)]
    pub(crate) fn key_width(self, key_len: u64) -> u64 {
        match self.has_keys {
            true if self.key_is_in_heap(key_len) => self.widths.offset.into(),
            true => key_len,
            false => 0,
        }
    }

    #[inline(always)]
    pub(crate) fn spelling(self) -> CellRange {
        CellRange { start: 0, len: self.widths.spelling.into() }
    }

    #[inline(always)]
    pub(crate) fn value(self) -> CellRange {
        CellRange { start: self.widths.spelling.into(), len: self.widths.value.into() }
    }

    /// The width of a whole record, and so the distance from one to the next.
    #[inline(always)]
    pub(crate) fn stride(self, key_len: u64) -> u64 {
        self.key_width(key_len) + self.widths.cells()
    }

    /// Appends one record. A part that the file does not have is left out.
    #[cfg(feature = "build")]
    #[inline]
    pub(crate) fn write(
        self,
        out: &mut Vec<u8>,
        key: Cell<'_>,
        spelling: Cell<'_>,
        value: Cell<'_>,
    ) {
        let widths = self.widths;
        key.write_untagged(out, widths.offset);
        if widths.spelling > 0 {
            spelling.write_tagged(out, widths.spelling, widths.offset);
        }
        match self.value_cell {
            ValueCell::None => {}
            ValueCell::Fixed => value.write_untagged(out, widths.offset),
            ValueCell::Tagged => value.write_tagged(out, widths.value, widths.offset),
        }
    }
}

/// The tag of a cell whose string is in the heap.
const IN_HEAP: u8 = 0xff;

/// What a part of a record holds: a short string itself, or the heap offset of a longer
/// one. A tagged cell says which in its first byte: the string's length, or [`IN_HEAP`].
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cell<'a> {
    Inline(&'a [u8]),
    Heap(u64),
}

impl<'a> Cell<'a> {
    /// Reads a tagged cell. `None` if its tag is impossible.
    #[inline(always)]
    pub(crate) fn parse(cell: &'a [u8], offset_width: u8) -> Option<Self> {
        let (&tag, rest) = cell.split_first()?;
        match rest.get(..tag.into()) {
            Some(bytes) => Some(Self::Inline(bytes)),
            None if tag == IN_HEAP => {
                Some(Self::Heap(number::read(rest.get(..offset_width.into())?)))
            }
            None => None,
        }
    }

    #[cfg(feature = "build")]
    fn write_untagged(self, out: &mut Vec<u8>, offset_width: u8) {
        match self {
            Self::Inline(bytes) => out.extend_from_slice(bytes),
            Self::Heap(offset) => number::write(out, offset, offset_width.into()),
        }
    }

    /// Appends the tag and the contents, padded to `width`.
    #[cfg(feature = "build")]
    fn write_tagged(self, out: &mut Vec<u8>, width: u8, offset_width: u8) {
        let end = out.len() + usize::from(width);
        match self {
            Self::Inline(bytes) => {
                out.push(bytes.len() as u8);
                out.extend_from_slice(bytes);
            }
            Self::Heap(offset) => {
                out.push(IN_HEAP);
                number::write(out, offset, offset_width.into());
            }
        }
        out.resize(end, 0);
    }
}
