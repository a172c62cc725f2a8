//! Feeds Python objects and Arrow columns to the library's builder.

use std::ops::Range;

use arrow_array::Array;
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyTuple};

use crate::arrow::rows::{self, Rows};
use crate::error::{InputError, OrRaise, wrong_type};
use crate::text::{bytes_of, encoded};

/// The entries between two looks for Ctrl-C.
const ENTRIES_PER_CHECK: u64 = 1 << 10;

/// The entries between two hand-overs of the GIL, each of which may mean waiting for it.
const ENTRIES_PER_HAND_OVER: usize = 1 << 17;

type Object<'py> = Bound<'py, PyAny>;

/// The library's builder, with a count of the entries to name one in an error.
pub(super) struct Feeder {
    pub(super) builder: fks::Builder,
    entries: u64,
}

impl Feeder {
    pub(super) fn new(builder: fks::Builder) -> Self {
        Self { builder, entries: 0 }
    }

    pub(super) fn add(
        &mut self,
        key: &Object<'_>,
        value: Option<&Object<'_>>,
        id: Option<&Object<'_>>,
    ) -> PyResult<()> {
        self.entries += 1;
        let key = self.bytes(key, "the key")?;
        let value = value.map(|it| self.bytes(it, "the value")).transpose()?;
        let id = id.map(|id| self.id(id)).transpose()?;
        self.insert(key.as_bytes(), value.as_ref().map(|value| value.as_bytes()), id)
    }

    pub(super) fn exclude(&mut self, key: &Object<'_>) -> PyResult<()> {
        // A string that has no UTF-8 cannot have been added.
        match bytes_of(key, "a key")? {
            Some(key) => self.builder.exclude(key).or_raise(),
            None => Ok(()),
        }
    }

    /// Adds bare keys or pairs. With `has_ids`, each comes in a pair with its id.
    pub(super) fn add_iterable(&mut self, entries: &Object<'_>, has_ids: bool) -> PyResult<()> {
        let py = entries.py();
        for (index, entry) in entries.try_iter()?.enumerate() {
            if has_ids {
                let (entry, id): (Object<'_>, Object<'_>) = entry?.extract()?;
                self.add_key_or_pair(&entry, Some(&id))?;
            } else {
                self.add_key_or_pair(&entry?, None)?;
            }
            if self.entries.is_multiple_of(ENTRIES_PER_CHECK) {
                py.check_signals()?;
            }
            // Going through a list runs no Python code, which would let other threads in.
            if (index + 1).is_multiple_of(ENTRIES_PER_HAND_OVER) {
                py.detach(|| ());
            }
        }
        Ok(())
    }

    /// Only a tuple or a list is a pair. A string of two characters must stay a key.
    fn add_key_or_pair(&mut self, entry: &Object<'_>, id: Option<&Object<'_>>) -> PyResult<()> {
        if !entry.is_instance_of::<PyTuple>() && !entry.is_instance_of::<PyList>() {
            return self.add(entry, None, id);
        }
        match entry.len()? {
            2 => self.add(&entry.get_item(0)?, Some(&entry.get_item(1)?), id),
            len => Err(PyTypeError::new_err(format!(
                "entry {}: a pair of a key and a value has 2 items, not {len}",
                self.entries + 1
            ))),
        }
    }

    /// Adds columns of equal length, without the GIL.
    pub(super) fn add_arrow(
        &mut self,
        py: Python<'_>,
        keys: &dyn Array,
        values: Option<&dyn Array>,
        ids: Option<&dyn Array>,
    ) -> PyResult<()> {
        let columns = Columns {
            keys: rows::strings(keys, "the keys")?,
            values: values.map(|values| rows::strings(values, "the values")).transpose()?,
            ids: ids.map(|ids| rows::integers(ids, "the ids")).transpose()?,
        };
        for start in (0..keys.len()).step_by(ENTRIES_PER_HAND_OVER) {
            let rows = start..keys.len().min(start + ENTRIES_PER_HAND_OVER);
            py.detach(|| self.add_rows(&columns, rows))?;
            py.check_signals()?;
        }
        Ok(())
    }

    fn add_rows(&mut self, columns: &Columns<'_>, rows: Range<usize>) -> PyResult<()> {
        for row in rows {
            self.entries += 1;
            let key = self.cell(&columns.keys, row, "the key")?;
            let value = columns.values.as_ref().map(|values| self.cell(values, row, "the value"));
            let id = columns.ids.as_ref().map(|ids| {
                let id = self.cell(ids, row, "the id")?;
                u64::try_from(id).map_err(|_| self.id_out_of_range(id))
            });
            self.insert(key, value.transpose()?, id.transpose()?)?;
        }
        Ok(())
    }

    fn insert(&mut self, key: &[u8], value: Option<&[u8]>, id: Option<u64>) -> PyResult<()> {
        let outcome = match (value, id) {
            (None, None) => self.builder.insert_key(key),
            (Some(value), None) => self.builder.insert(key, value),
            (None, Some(id)) => self.builder.insert_key_with_id(key, id),
            (Some(value), Some(id)) => self.builder.insert_with_id(key, value, id),
        };
        outcome.or_raise()
    }

    fn cell<T>(&self, column: &Rows<'_, T>, row: usize, role: &str) -> PyResult<T> {
        column(row).ok_or_else(|| self.refusal(&format!("{role} is null")))
    }

    fn bytes<'py>(&self, object: &Object<'py>, role: &str) -> PyResult<Bound<'py, PyBytes>> {
        let bytes = encoded(object, role).map_err(|it| self.locate(object.py(), it))?;
        let no_utf8 = || format!("{role} has a lone surrogate, which UTF-8 cannot encode");
        bytes.ok_or_else(|| self.refusal(&no_utf8()))
    }

    fn id(&self, id: &Object<'_>) -> PyResult<u64> {
        id.extract().map_err(|error: PyErr| {
            match error.is_instance_of::<PyOverflowError>(id.py()) {
                true => self.id_out_of_range(id),
                false => self.locate(id.py(), wrong_type("the id must be an int", id)),
            }
        })
    }

    fn id_out_of_range(&self, id: impl std::fmt::Display) -> PyErr {
        self.refusal(&format!("the id {id} is out of range"))
    }

    fn refusal(&self, cause: &str) -> PyErr {
        InputError::new_err(format!("entry {}: {cause}", self.entries))
    }

    /// Adds the entry's number to a `TypeError`.
    fn locate(&self, py: Python<'_>, error: PyErr) -> PyErr {
        match error.is_instance_of::<PyTypeError>(py) {
            true => PyTypeError::new_err(format!("entry {}: {}", self.entries, error.value(py))),
            false => error,
        }
    }
}

/// One chunk of each column of the entries.
struct Columns<'a> {
    keys: Rows<'a, &'a [u8]>,
    values: Option<Rows<'a, &'a [u8]>>,
    ids: Option<Rows<'a, i128>>,
}
