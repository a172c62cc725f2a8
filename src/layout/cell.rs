//! A tagged cell: a short string in place, or the heap offset of a longer one.

use super::number;

/// The tag of a cell whose string is in the heap.
const IN_HEAP: u8 = 0xff;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Cell<'a> {
    Inline(&'a [u8]),
    Heap(u64),
}

impl<'a> Cell<'a> {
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

    /// Appends the cell, padded to `width`.
    #[cfg(feature = "build")]
    pub(crate) fn write(self, out: &mut Vec<u8>, width: u8, offset_width: u8) {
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
