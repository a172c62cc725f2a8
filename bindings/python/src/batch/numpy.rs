//! Batches over NumPy arrays of fixed-width strings (`U`), bytes (`S` and `V`) and integers.

#![allow(unsafe_code)]

use arrow_array::ArrayRef;
use pyo3::prelude::*;

use super::answers::{Answers, Question, for_each_block};
use super::key_buffer::KeyBuffer;
use crate::error::wrong_type;
use crate::file::File;

pub(crate) fn ask(
    reader: &File,
    question: Question,
    keys: &Bound<'_, PyAny>,
    default: Option<Vec<u8>>,
) -> PyResult<ArrayRef> {
    let array = Array::of(keys, if reader.integers.is_some() { "iu" } else { "USV" })?;
    let mut answers = Answers::new(reader, question, default)?;
    answers.reserve(array.len)?;
    let mut buffer = KeyBuffer::default();
    for_each_block(keys.py(), array.len, |rows| {
        let cells = rows.map(|row| array.cell(row));
        if let Some(kind) = reader.integers {
            let is_signed = array.kind == 'i';
            return answers.add_numbers(kind, cells.map(|cell| Some(number_in(cell, is_signed))));
        }
        if array.kind != 'U' {
            let key = |cell| Some(if array.kind == 'S' { without_padding(cell) } else { cell });
            return answers.add(cells.map(key));
        }
        for cell in cells {
            let code_points = without_padding(cell.as_chunks().0);
            buffer.push_code_points(code_points.iter().copied().map(u32::from_ne_bytes));
            if buffer.is_full() {
                buffer.drain_into(&mut answers)?;
            }
        }
        buffer.drain_into(&mut answers)
    })?;
    keys.py().detach(|| answers.finish())
}

/// NumPy fills each cell up with zeros, and takes all zeros at the end for padding.
fn without_padding<T: Default + PartialEq>(cell: &[T]) -> &[T] {
    let len = cell.iter().rposition(|unit| *unit != T::default()).map_or(0, |last| last + 1);
    &cell[..len]
}

/// The integer in a cell of 1, 2, 4 or 8 bytes.
#[inline]
fn number_in(cell: &[u8], is_signed: bool) -> i128 {
    let bits = match *cell {
        [a] => u64::from(a),
        [a, b] => u16::from_ne_bytes([a, b]).into(),
        [a, b, c, d] => u32::from_ne_bytes([a, b, c, d]).into(),
        _ => u64::from_ne_bytes(cell.try_into().expect("NumPy has no wider integers")),
    };
    let unused_bits = 64 - 8 * cell.len();
    if is_signed { ((bits << unused_bits) as i64 >> unused_bits).into() } else { bits.into() }
}

/// The memory of a one-dimensional array.
struct Array<'a> {
    /// The address of the first cell.
    address: usize,
    len: usize,
    /// The bytes from one cell to the next, which may be zero or negative.
    stride: isize,
    cell_len: usize,
    /// NumPy's letter for what a cell holds. `U` is code points of four bytes each.
    kind: char,
    memory: std::marker::PhantomData<&'a [u8]>,
}

impl<'a> Array<'a> {
    /// Takes an array of one of these `kinds`.
    ///
    /// The buffer protocol joined Python's stable interface only in 3.11, so this reads the
    /// array's attributes. A subclass could lie about them, and is refused.
    fn of(array: &'a Bound<'_, PyAny>, kinds: &str) -> PyResult<Self> {
        let refusal = || wrong_type("expected a plain NumPy array of native keys", array);
        if !array.get_type().is(array.py().import("numpy")?.getattr("ndarray")?) {
            return Err(refusal());
        }
        let dtype = array.getattr("dtype")?;
        let kind: char = dtype.getattr("kind")?.extract()?;
        if !kinds.contains(kind) || !dtype.getattr("isnative")?.is_truthy()? {
            return Err(refusal());
        }
        let (address, _is_read_only): (usize, bool) =
            array.getattr("__array_interface__")?.get_item("data")?.extract()?;
        let (len,) = array.getattr("shape")?.extract()?;
        let (stride,) = array.getattr("strides")?.extract()?;
        let cell_len = dtype.getattr("itemsize")?.extract()?;
        let memory = std::marker::PhantomData;
        Ok(Self { address, len, stride, cell_len, kind, memory })
    }

    fn cell(&self, row: usize) -> &'a [u8] {
        assert!(row < self.len);
        let address = self.address.wrapping_add_signed(self.stride * row as isize);
        // SAFETY: NumPy keeps each cell in memory while the array has a reference, which lasts
        // for `'a`. As with NumPy's own functions, nobody may write to it during the call.
        unsafe { std::slice::from_raw_parts(address as *const u8, self.cell_len) }
    }
}
