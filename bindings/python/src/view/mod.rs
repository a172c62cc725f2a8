//! Values in place, through Python's buffer protocol.

#![allow(unsafe_code)]

mod exporter;

use std::ffi::{CStr, c_long, c_void};

use fks::Entry;
use fks::frontend::values::{self, Kind};
use pyo3::prelude::*;
use pyo3::types::{PyMemoryView, PyString};

use crate::error::{OptionError, OrRaise, UnsupportedError};
use crate::file::File;
use crate::values::from_object::number_for;
use exporter::Items;

/// The kinds of numbers that a view can have, by their letters in the module `struct`.
const FORMATS: [Format; 13] = [
    Format { letter: c"B", item_len: 1 },
    Format { letter: c"b", item_len: 1 },
    Format { letter: c"H", item_len: 2 },
    Format { letter: c"h", item_len: 2 },
    Format { letter: c"I", item_len: 4 },
    Format { letter: c"i", item_len: 4 },
    Format { letter: c"L", item_len: size_of::<c_long>() },
    Format { letter: c"l", item_len: size_of::<c_long>() },
    Format { letter: c"Q", item_len: 8 },
    Format { letter: c"q", item_len: 8 },
    Format { letter: c"e", item_len: 2 },
    Format { letter: c"f", item_len: 4 },
    Format { letter: c"d", item_len: 8 },
];

/// The type of a view's items.
#[derive(Clone, Copy)]
pub(crate) struct Format {
    letter: &'static CStr,
    item_len: usize,
}

impl Format {
    pub(crate) fn parse(py: Python<'_>, text: &str) -> PyResult<Self> {
        let format = FORMATS.iter().find(|format| format.letter.to_bytes() == text.as_bytes());
        format.copied().ok_or_else(|| {
            let letters = FORMATS.map(|format| format.letter.to_string_lossy()).join(", ");
            let text = PyString::new(py, text);
            OptionError::new_err(format!("format={text:?} is not valid: expected one of {letters}"))
        })
    }

    /// The address and the number of a value's items. The library checks that they are aligned
    /// and whole, for which an array of one number of the same size will do.
    fn locate(self, entry: Entry<'_>) -> fks::Result<(*const c_void, usize)> {
        fn place<T>(items: &[T]) -> (*const c_void, usize) {
            (items.as_ptr().cast(), items.len())
        }
        match self.item_len {
            1 => entry.value_slice::<u8>().map(place),
            2 => entry.value_slice::<[u16; 1]>().map(place),
            4 => entry.value_slice::<[u32; 1]>().map(place),
            _ => entry.value_slice::<[u64; 1]>().map(place),
        }
    }
}

/// A read-only `memoryview` of the first value of `key`, or `None` if that is absent.
pub(crate) fn of_value<'py>(
    py: Python<'py>,
    file: &File,
    key: Option<&[u8]>,
    format: Format,
) -> PyResult<Option<Bound<'py, PyMemoryView>>> {
    if file.is_compressed {
        let name = fks::frontend::Name(file.name().unwrap_or_default());
        return Err(UnsupportedError::new_err(format!(
            "{name}: its values are compressed, so they cannot be viewed in place; \
             open it with binary=True to get copies, or build it with compress=False"
        )));
    }
    let letter = format.letter.to_string_lossy();
    if let Some(data_type) = file.value_type().or_raise()?.filter(|_| letter != "B") {
        let fits = match *values::kind(data_type) {
            Kind::Array { element, .. } => Some(element) == number_for(&letter, format.item_len),
            ref kind => matches!(kind, Kind::Bytes(_)),
        };
        if !fits {
            let data_type = fks::frontend::Name(data_type);
            return Err(OptionError::new_err(format!(
                "format='{letter}' would misread the values, which are of type {data_type}"
            )));
        }
    }
    let Some(key) = key else { return Ok(None) };
    let Some(entry) = file.find(key).or_raise()? else { return Ok(None) };
    let (start, count) = format.locate(entry).or_raise()?;
    let items = Items {
        _reader: fks::Reader::clone(file),
        start,
        count: count.try_into()?,
        item_len: format.item_len.try_into()?,
        format: format.letter,
    };
    // SAFETY: the entry is in this reader's file, whose bytes all its clones share.
    unsafe { exporter::memoryview(py, items) }.map(Some)
}
