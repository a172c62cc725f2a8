//! Takes over the arrays of another library, without copying them.

#![allow(unsafe_code)]

use std::ffi::CStr;
use std::sync::{Arc, Mutex, PoisonError};

use arrow_array::cast::AsArray;
use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema, from_ffi};
use arrow_array::ffi_stream::{ArrayStreamReader, FFI_ArrowArrayStream};
use arrow_array::{
    Array, ArrayReader, ArrayRef, RecordBatch, StructArray, make_array, new_empty_array,
};
use arrow_schema::{ArrowError, DataType, Field};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;

use super::array::{ArrowArray, arrow_error};
use super::rows;
use crate::error::InputError;
use crate::values::arrow_types::kind_of;

type Chunks = Box<dyn Iterator<Item = Result<ArrayRef, ArrowError>> + Send>;

/// The chunks of an Arrow column or table, one at a time.
#[pyclass(module = "fks._fks")]
pub(crate) struct ArrowStream {
    field: Field,
    /// Never locked. The mutex is there because Python objects must be `Sync`.
    chunks: Mutex<Chunks>,
}

#[derive(FromPyObject)]
enum Part {
    Column(usize),
    Row(Vec<usize>),
}

impl ArrowStream {
    fn of_stream(capsule: &Bound<'_, PyAny>) -> PyResult<Self> {
        // SAFETY: by Arrow's PyCapsule interface, a capsule of this name holds this structure.
        // Moving it out leaves a released one for the capsule's destructor.
        let stream =
            unsafe { FFI_ArrowArrayStream::from_raw(contents(capsule, c"arrow_array_stream")?) };
        let reader = capsule.py().detach(|| ArrayStreamReader::try_new(stream));
        let reader = reader.map_err(arrow_error)?;
        let field = Field::clone(reader.field());
        // A stream may have no chunk at all, and its type still counts.
        let empty = new_empty_array(field.data_type());
        let (mut chunks, mut empty) = (reader.fuse(), Some(Ok(empty)));
        let chunks = std::iter::from_fn(move || {
            chunks.next().inspect(|_| empty = None).or_else(|| empty.take())
        });
        Ok(Self { field, chunks: Mutex::new(Box::new(chunks)) })
    }

    fn of_array(capsules: &Bound<'_, PyAny>) -> PyResult<Self> {
        let (schema, array): (Bound<'_, PyAny>, Bound<'_, PyAny>) = capsules.extract()?;
        // SAFETY: as in `of_stream`. The interface also promises that the two agree.
        let (field, data) = unsafe {
            let schema = FFI_ArrowSchema::from_raw(contents(&schema, c"arrow_schema")?);
            let array = FFI_ArrowArray::from_raw(contents(&array, c"arrow_array")?);
            if array.is_released() || schema.release().is_none() {
                let cause = "the capsules have been used already".into();
                return Err(arrow_error(ArrowError::CDataInterface(cause)));
            }
            (Field::try_from(&schema), from_ffi(array, &schema))
        };
        let array = make_array(data.map_err(arrow_error)?);
        Ok(Self::of_chunk(field.map_err(arrow_error)?, array))
    }

    fn of_chunk(field: Field, chunk: ArrayRef) -> Self {
        Self { field, chunks: Mutex::new(Box::new(std::iter::once(Ok(chunk)))) }
    }

    /// The next chunk. The GIL is released, because the producer may wait for threads that
    /// need it.
    pub(crate) fn next_chunk(&mut self, py: Python<'_>) -> PyResult<Option<ArrayRef>> {
        let chunks = self.chunks.get_mut().unwrap_or_else(PoisonError::into_inner);
        py.detach(|| chunks.next()).transpose().map_err(arrow_error)
    }
}

#[pymethods]
impl ArrowStream {
    #[new]
    fn new(source: &Bound<'_, PyAny>) -> PyResult<Self> {
        match source.getattr_opt("__arrow_c_stream__")? {
            Some(export) => Self::of_stream(&export.call0()?),
            None => Self::of_array(&source.call_method0("__arrow_c_array__")?),
        }
    }

    /// The names of a table's columns, or None if this is a single column.
    #[getter]
    fn column_names(&self) -> Option<Vec<&str>> {
        let DataType::Struct(fields) = self.field.data_type() else { return None };
        Some(fields.iter().map(|field| field.name().as_str()).collect())
    }

    /// A column of a table's chunk, or several columns as a table.
    #[staticmethod]
    fn part_of(chunk: &ArrowArray, part: Part) -> PyResult<Self> {
        let table = chunk.0.as_struct_opt().ok_or_else(|| PyTypeError::new_err("not a table"))?;
        if table.null_count() > 0 {
            return Err(InputError::new_err("a row of the table is null"));
        }
        let project = |indices: &[usize]| RecordBatch::from(table).project(indices);
        Ok(match part {
            Part::Column(index) => {
                let chosen = project(&[index]).map_err(arrow_error)?;
                Self::of_chunk(chosen.schema().field(0).clone(), Arc::clone(chosen.column(0)))
            }
            Part::Row(indices) => {
                let rows = StructArray::from(project(&indices).map_err(arrow_error)?);
                Self::of_chunk(Field::new("", rows.data_type().clone(), true), Arc::new(rows))
            }
        })
    }

    /// Whether a file would record a type for these as values. It refuses one that would be
    /// lost, such as an extension type, of which the chunks no longer know.
    fn has_value_type(&self) -> PyResult<bool> {
        let plain = rows::plain_type(self.field.data_type());
        if rows::has_plain_values(plain) {
            return Ok(rows::is_list(plain));
        }
        kind_of(&self.field).map(|_| true)
    }

    fn __iter__(stream: Bound<'_, Self>) -> Bound<'_, Self> {
        stream
    }

    fn __next__(&mut self, py: Python<'_>) -> PyResult<Option<ArrowArray>> {
        Ok(self.next_chunk(py)?.map(ArrowArray))
    }
}

/// The pointer in a capsule, which must have this name.
fn contents<T>(capsule: &Bound<'_, PyAny>, name: &CStr) -> PyResult<*mut T> {
    Ok(capsule.cast::<PyCapsule>()?.pointer_checked(Some(name))?.as_ptr().cast())
}
