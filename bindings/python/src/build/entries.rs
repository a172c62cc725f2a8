//! Feeds Python objects and Arrow columns to the library's builder.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::builder::LargeBinaryBuilder;
use arrow_array::{Array, ArrayRef, Decimal128Array};
use arrow_schema::DataType::Decimal128;
use fks::frontend::values::{self, Kind, Number};
use fks::frontend::{self, EntrySink, EntrySource, InputKey, ValueForm};
use fks::input::Report;
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList, PyTuple};

use crate::arrow::rows::{self, Rows};
use crate::error::{InputError, OrRaise, Raised, wrong_type};
use crate::keys::{advise_on_number, number_of, query};
use crate::text::encoded;
use crate::values::from_arrow::ValueColumn;
use crate::values::from_object::Encoded;

/// The entries between two looks for Ctrl-C.
const ENTRIES_PER_CHECK: u64 = 1 << 10;

/// The entries between two hand-overs of the GIL, each of which may mean waiting for it.
const ENTRIES_PER_HAND_OVER: usize = 1 << 17;

type Object<'py> = Bound<'py, PyAny>;

/// The library's builder, with a count of the entries to name one in an error.
pub(super) struct Feeder {
    pub(super) builder: fks::Builder,
    entries: u64,
    has_excluded_text: bool,
}

impl Feeder {
    pub(super) fn new(builder: fks::Builder) -> Self {
        Self { builder, entries: 0, has_excluded_text: false }
    }

    pub(super) fn add(
        &mut self,
        key: &Object<'_>,
        value: Option<&Object<'_>>,
        id: Option<&Object<'_>>,
    ) -> PyResult<()> {
        self.entries += 1;
        let text;
        let key = if frontend::has_integer_keys(&self.builder) {
            InputKey::Number(self.number(key)?)
        } else {
            text = self.text_key(key)?;
            InputKey::Bytes(text.as_bytes())
        };
        let value = value.map(|value| self.value(value)).transpose()?;
        let id = id.map(|id| self.id(id)).transpose()?;
        let value = value.as_ref().map(Encoded::parts);
        frontend::insert(&mut self.builder, key, value, id).or_raise()
    }

    pub(super) fn exclude(&mut self, key: &Object<'_>) -> PyResult<()> {
        if frontend::has_integer_keys(&self.builder) {
            let too_large = || InputError::new_err("the key to exclude does not fit in 64 bits");
            let number = number_of(key, "a key")?.ok_or_else(too_large)?;
            return frontend::exclude_number(&mut self.builder, number).or_raise();
        }
        // A string that has no UTF-8 cannot have been added.
        if let Some(key) = query(key, None, &mut None)? {
            self.builder.exclude(key).or_raise()?;
            self.has_excluded_text = true;
        }
        Ok(())
    }

    /// Refuses integer keys that were inherited after strings had been excluded. A string of
    /// eight bytes would now stand for a number.
    pub(super) fn check_exclusions(&self) -> PyResult<()> {
        if self.has_excluded_text && frontend::has_integer_keys(&self.builder) {
            return Err(PyTypeError::new_err(
                "the excluded keys are strings, but the added dictionary's keys are integers; \
                 give integers=True and exclude numbers, or integers=False for decimal text",
            ));
        }
        Ok(())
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
            keys: match frontend::has_integer_keys(&self.builder) {
                true => KeyColumn::Numbers(rows::integer_keys(keys)?),
                false => KeyColumn::Text(rows::text_keys(keys)?),
            },
            values: values.map(ValueColumn::new).transpose()?,
            spells_arrays: matches!(self.value_kind(), Some(Kind::Array { .. }))
                && values.is_some_and(|values| rows::plain_type(values.data_type()).is_string()),
            ids: ids.map(rows::ids).transpose()?,
        };
        // Even a column without rows gives the file its type.
        for start in (0..keys.len().max(1)).step_by(ENTRIES_PER_HAND_OVER) {
            let rows = start..keys.len().min(start + ENTRIES_PER_HAND_OVER);
            let source = ColumnRows { columns: &columns, rows, entries: &mut self.entries };
            py.detach(|| frontend::add_entries(&mut self.builder, source)).map_err(|it| it.0)?;
            py.check_signals()?;
        }
        Ok(())
    }

    /// The keys or the ids of the next entries, as a column for [`Self::add_arrow`].
    pub(super) fn column_of(
        &mut self,
        objects: &[Object<'_>],
        are_ids: bool,
    ) -> PyResult<ArrayRef> {
        let before = self.entries;
        let is_text = !are_ids && !frontend::has_integer_keys(&self.builder);
        let (mut texts, mut numbers) = (LargeBinaryBuilder::new(), Vec::new());
        let outcome = objects.iter().try_for_each(|object| {
            self.entries += 1;
            if is_text {
                texts.append_value(self.text_key(object)?.as_bytes());
            } else {
                numbers.push(if are_ids { self.id(object)?.into() } else { self.number(object)? });
            }
            PyResult::Ok(())
        });
        self.entries = before;
        outcome?;
        Ok(match is_text {
            true => Arc::new(texts.finish()),
            false => Arc::new(Decimal128Array::from(numbers).with_data_type(Decimal128(38, 0))),
        })
    }

    fn text_key<'py>(&self, key: &Object<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let bytes = encoded(key, "the key")
            .map_err(|error| advise_on_number(key, self.locate(key.py(), error)))?;
        bytes.ok_or_else(|| self.refusal("the key has a lone surrogate, which UTF-8 cannot encode"))
    }

    fn number(&self, key: &Object<'_>) -> PyResult<i128> {
        let number = number_of(key, "the key").map_err(|error| self.locate(key.py(), error))?;
        number.ok_or_else(|| self.refusal("the key does not fit in 64 bits"))
    }

    fn value<'py>(&self, value: &Object<'py>) -> PyResult<Encoded<'py>> {
        // A float is rounded to a narrower type only if the user has asked for that type.
        let wanted = match self.value_kind() {
            Some(Kind::Number(Number::F16 | Number::F32))
                if !frontend::has_given_type(&self.builder) =>
            {
                Some(&Kind::Number(Number::F64))
            }
            kind => kind,
        };
        Encoded::of(value, wanted).map_err(|error| self.locate(value.py(), error))
    }

    pub(super) fn value_kind(&self) -> Option<&Kind> {
        frontend::value_type(&self.builder).map(values::kind)
    }

    fn id(&self, id: &Object<'_>) -> PyResult<u64> {
        id.extract().map_err(|error: PyErr| {
            match error.is_instance_of::<PyOverflowError>(id.py()) {
                true => self.refusal(&id_out_of_range(id)),
                false => self.locate(id.py(), wrong_type("the id must be an int", id)),
            }
        })
    }

    fn refusal(&self, cause: &str) -> PyErr {
        refusal(self.entries, cause)
    }

    /// Adds the entry's number to an error about the entry.
    fn locate(&self, py: Python<'_>, error: PyErr) -> PyErr {
        if !error.is_instance_of::<PyTypeError>(py) && !error.is_instance_of::<InputError>(py) {
            return error;
        }
        PyErr::from_type(error.get_type(py), format!("entry {}: {}", self.entries, error.value(py)))
    }
}

fn refusal(entry: u64, cause: &str) -> PyErr {
    InputError::new_err(format!("entry {entry}: {cause}"))
}

fn id_out_of_range(id: impl std::fmt::Display) -> String {
    format!("the id {id} is out of range")
}

enum KeyColumn<'a> {
    Text(Rows<'a, &'a [u8]>),
    Numbers(Rows<'a, i128>),
}

/// One chunk of each column of the entries.
struct Columns<'a> {
    keys: KeyColumn<'a>,
    values: Option<ValueColumn<'a>>,
    /// Whether the values are text in a build of arrays, where bytes would be the numbers.
    spells_arrays: bool,
    ids: Option<Rows<'a, i128>>,
}

/// Some rows of [`Columns`], and the count of the entries that they advance.
struct ColumnRows<'a, 'c> {
    columns: &'a Columns<'c>,
    rows: Range<usize>,
    entries: &'a mut u64,
}

impl EntrySource for ColumnRows<'_, '_> {
    type Error = Raised;

    fn gives_ids(&self) -> bool {
        self.columns.ids.is_some()
    }

    fn read_into(self, sink: &mut impl EntrySink) -> Result<Report, Raised> {
        let Columns { keys, values, spells_arrays, ids } = self.columns;
        let mut buffer = Vec::new();
        let data_type = values.as_ref().and_then(ValueColumn::data_type);
        if values.is_some() {
            let untyped = if *spells_arrays { ValueForm::Text } else { ValueForm::Bytes };
            sink.expect_values(data_type.map_or(untyped, ValueForm::Inferred));
        }
        let is_array = matches!(data_type.map(values::kind), Some(Kind::Array { .. }));
        let value_role = if is_array { "the value, or a number in it," } else { "the value" };
        let cure = "a row keeps nulls, so name the column in a list, as value=[...]";
        for row in self.rows {
            *self.entries += 1;
            let refuse = |cause: String| Raised(refusal(*self.entries, &cause));
            let null = |role: &str| refuse(format!("{role} is null"));
            let key = match keys {
                KeyColumn::Text(keys) => keys(row).map(InputKey::Bytes),
                KeyColumn::Numbers(keys) => keys(row).map(InputKey::Number),
            };
            let key = key.ok_or_else(|| null("the key"))?;
            let value = values.as_ref().map(|values| {
                values
                    .get(row, &mut buffer)
                    .ok_or_else(|| refuse(format!("{value_role} is null; {cure}")))
            });
            let id = ids.as_ref().map(|ids| {
                let id = ids(row).ok_or_else(|| null("the id"))?;
                u64::try_from(id).map_err(|_| refuse(id_out_of_range(id)))
            });
            sink.push(key, value.transpose()?, id.transpose()?)?;
        }
        Ok(frontend::plain_report(values.is_some()))
    }
}
