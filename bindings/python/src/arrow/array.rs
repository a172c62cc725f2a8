//! An Arrow array as a Python object.

use arrow_array::cast::AsArray;
use arrow_array::ffi::{FFI_ArrowArray, FFI_ArrowSchema};
use arrow_array::types::UInt64Type;
use arrow_array::{Array, ArrayRef};
use arrow_schema::{ArrowError, Field};
use fks::frontend::values::{self, Value};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyCapsule, PyList, PyString};

use super::rows;
use crate::error::{InputError, OrRaise};
use crate::values::from_arrow::ValueColumn;
use crate::values::to_object::ObjectMaker;

/// An Arrow array, which any library that knows Arrow's PyCapsule interface can take over.
///
/// A batch returns one if its keys came from a library other than pyarrow, Polars or pandas.
#[pyclass(frozen, module = "fks")]
pub(crate) struct ArrowArray(pub(crate) ArrayRef);

#[pymethods]
impl ArrowArray {
    /// Export the array without copying it. The interface lets a requested schema be ignored.
    #[pyo3(signature = (requested_schema = None))]
    fn __arrow_c_array__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<(Bound<'py, PyCapsule>, Bound<'py, PyCapsule>)> {
        let _ = requested_schema;
        let field = Field::new("", self.0.data_type().clone(), true);
        let schema = FFI_ArrowSchema::try_from(field).map_err(arrow_error)?;
        let array = FFI_ArrowArray::new(&self.0.to_data());
        Ok((
            PyCapsule::new_with_value(py, schema, c"arrow_schema")?,
            PyCapsule::new_with_value(py, array, c"arrow_array")?,
        ))
    }

    fn __len__(&self) -> usize {
        self.0.len()
    }

    fn __repr__(&self) -> String {
        format!("<fks.ArrowArray of {}, length {}>", self.0.data_type(), self.0.len())
    }

    /// Return the rows as a list, with None for each null.
    fn to_pylist<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let list = PyList::empty(py);
        append_rows(&self.0, &list)?;
        Ok(list)
    }

    fn _slice(&self, start: usize, stop: usize) -> Self {
        let stop = stop.min(self.0.len());
        let start = start.min(stop);
        Self(self.0.slice(start, stop - start))
    }

    /// Numbers or booleans as NumPy lays them out. A null is 0.
    fn _numpy_data<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        if let Some(width) = self.0.data_type().primitive_width() {
            let data = self.0.to_data();
            let numbers = &data.buffers()[0][data.offset() * width..][..data.len() * width];
            return Ok(PyByteArray::new(py, numbers));
        }
        let flags = self.0.as_boolean_opt().ok_or_else(|| PyTypeError::new_err("no numbers"))?;
        byte_per_flag(py, flags.len(), |row| flags.value(row))
    }

    /// Which rows are null, as NumPy lays booleans out.
    fn _numpy_mask<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        let nulls = self.0.nulls();
        byte_per_flag(py, self.0.len(), |row| nulls.is_some_and(|nulls| nulls.is_null(row)))
    }
}

fn byte_per_flag(
    py: Python<'_>,
    len: usize,
    flag: impl Fn(usize) -> bool,
) -> PyResult<Bound<'_, PyByteArray>> {
    PyByteArray::new_with(py, len, |bytes| {
        bytes.iter_mut().enumerate().for_each(|(row, byte)| *byte = flag(row).into());
        Ok(())
    })
}

/// Appends the rows of `array` to `list`, as Python objects.
pub(crate) fn append_rows(array: &dyn Array, list: &Bound<'_, PyList>) -> PyResult<()> {
    let mut all = 0..array.len();
    let value_type = rows::plain_type(array.data_type());
    if let Some(flags) = array.as_boolean_opt() {
        flags.iter().try_for_each(|flag| list.append(flag))
    } else if let Some(ids) = array.as_primitive_opt::<UInt64Type>() {
        ids.iter().try_for_each(|id| list.append(id))
    } else if rows::has_integers(value_type) {
        let integers = rows::integers(array, "the column")?;
        all.try_for_each(|row| list.append(integers(row)))
    } else if !rows::has_plain_values(value_type) || rows::is_list(value_type) {
        append_typed_rows(array, list)
    } else {
        let strings = rows::values(array, "the column")?;
        let is_text = value_type.is_string();
        all.try_for_each(|row| match strings(row) {
            Some(text) if is_text => list.append(PyString::from_bytes(list.py(), text)?),
            bytes => list.append(bytes),
        })
    }
}

/// Any other type becomes the objects that a dictionary of it would give.
fn append_typed_rows(array: &dyn Array, list: &Bound<'_, PyList>) -> PyResult<()> {
    let (column, mut buffer) = (ValueColumn::new(array)?, Vec::new());
    let data_type =
        column.data_type().ok_or_else(|| PyTypeError::new_err("these lists have no type"))?;
    let maker = ObjectMaker::new(list.py(), values::kind(data_type))?;
    (0..array.len()).try_for_each(|row| {
        let value = column.get(row, &mut buffer).map(|stored| values::decode(data_type, stored));
        list.append(maker.make(list.py(), &value.unwrap_or(Ok(Value::Null)).or_raise()?)?)
    })
}

pub(super) fn arrow_error(error: ArrowError) -> PyErr {
    InputError::new_err(format!("cannot read the Arrow data: {error}"))
}
