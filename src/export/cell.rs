//! A new last cell for a row of somebody else's table.

use std::borrow::Cow;

use crate::input::formats::table::dialect::Dialect;
use crate::input::guess::word::is_number;
use crate::input::queries::rows::QueryRows;

/// Writes cells as the table of some [`QueryRows`] has them.
#[derive(Clone, Copy, Debug)]
pub struct CellWriter(Dialect);

impl CellWriter {
    /// The writer for the table that `rows` reads.
    #[must_use]
    pub fn new(rows: &QueryRows) -> Self {
        Self(rows.dialect())
    }

    /// Adds `lacking` empty cells and then `cell` to `out`, each after a delimiter, with quotes
    /// if CSV needs them. False if the format has no quoting and the cell, which is added anyway,
    /// has a line break or, in TSV, the delimiter.
    pub fn append(self, out: &mut Vec<u8>, lacking: usize, cell: &[u8]) -> bool {
        let Self(dialect) = self;
        out.extend(std::iter::repeat_n(dialect.delimiter, lacking + 1));
        if dialect.quoting && dialect.needs_quotes(cell) {
            out.push(b'"');
            for &byte in cell {
                out.extend(std::iter::repeat_n(byte, if byte == b'"' { 2 } else { 1 }));
            }
            out.push(b'"');
            return true;
        }
        out.extend_from_slice(cell);
        !cell.iter().any(|&byte| self.splits_at(byte))
    }

    /// `cell` with an apostrophe before what a spreadsheet would run as a formula. It is
    /// borrowed if there is none.
    #[must_use]
    pub fn without_formulas(self, cell: &[u8]) -> Cow<'_, [u8]> {
        // Without quoting, one value may fill several cells, and a spreadsheet drops their quotes.
        let cells = || cell.split_inclusive(|&byte| self.splits_at(byte));
        let is_formula = |cell: &[u8]| {
            let text = cell.trim_ascii();
            let text = text.strip_prefix(b"\"").filter(|_| !self.0.quoting).unwrap_or(text);
            matches!(text, [b'=' | b'+' | b'-' | b'@', _, ..]) && !is_number(text)
        };
        if !cells().any(is_formula) {
            return cell.into();
        }
        let parts = cells().flat_map(|cell| [if is_formula(cell) { &b"'"[..] } else { b"" }, cell]);
        parts.flatten().copied().collect()
    }

    fn splits_at(self, byte: u8) -> bool {
        let is_delimiter = byte == self.0.delimiter && byte != b' ';
        !self.0.quoting && (is_delimiter || matches!(byte, b'\r' | b'\n'))
    }
}
