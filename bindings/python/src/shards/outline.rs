//! Identifies a file that only Python can read, such as one in an object store.

use std::io::{self, Read, Seek, SeekFrom};
use std::time::Duration;

use arrow_array::new_empty_array;
use fks::frontend::values::kind;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use super::manifest::Manifest;
use crate::arrow::array::ArrowArray;
use crate::error::{Error, OrRaise};
use crate::values::arrow_types::arrow_type;

/// The library's outline of a file.
#[pyclass(frozen, module = "fks._fks")]
pub(crate) struct Outline(fks::frontend::Outline);

#[pymethods]
impl Outline {
    /// `file` is open for reading bytes, and can seek. Errors call it `name`.
    #[new]
    fn new(file: Bound<'_, PyAny>, name: &str) -> PyResult<Self> {
        let mut file = PythonFile { file, error: None };
        // Each read may be a request to a server, so small ones are joined.
        let buffered = io::BufReader::with_capacity(64 << 10, &mut file);
        let outline = fks::frontend::Outline::read(buffered, name);
        file.error.map_or_else(|| outline.or_raise().map(Self), Err)
    }

    #[getter]
    fn checksum(&self) -> u64 {
        self.0.checksum
    }

    #[getter]
    fn has_values(&self) -> bool {
        self.0.has_values
    }

    #[getter]
    fn has_ids(&self) -> bool {
        self.0.has_ids
    }

    #[getter]
    fn is_filter(&self) -> bool {
        self.0.is_filter
    }

    #[getter]
    fn has_integer_keys(&self) -> bool {
        self.0.integers.is_some()
    }

    #[getter]
    fn manifest(&self) -> Option<Manifest> {
        self.0.manifest.clone().map(Manifest)
    }

    /// A column of no rows that has the values' type, if the file records one.
    fn empty_column(&self) -> PyResult<Option<ArrowArray>> {
        let data_type = self.0.value_type().or_raise()?;
        Ok(data_type.map(|it| ArrowArray(new_empty_array(&arrow_type(kind(it))))))
    }
}

/// Those of the files `names` that may be deleted. `inspect` gives a file's outline and age.
#[pyfunction]
pub(crate) fn removable_shards(
    manifest: &str,
    names: Vec<String>,
    older_than: Duration,
    inspect: Bound<'_, PyAny>,
) -> PyResult<Vec<String>> {
    // A store that is out of reach must not make a copy of the manifest seem absent.
    let is_fatal = |error: &PyErr| !error.is_instance_of::<Error>(inspect.py());
    let inspect = |name: &str| {
        let found: Option<(Bound<'_, Outline>, Duration)> = inspect.call1((name,))?.extract()?;
        Ok(found.map(|(outline, age)| (outline.get().0.clone(), age)))
    };
    Ok(fks::frontend::removable_shards(manifest, names, older_than, inspect, is_fatal)?.0)
}

/// A Python file object, with the exception that it raised, if any.
struct PythonFile<'py> {
    file: Bound<'py, PyAny>,
    error: Option<PyErr>,
}

impl PythonFile<'_> {
    /// Keeps an exception, so that it can be raised unchanged once the library has given up.
    fn keep_error<T>(&mut self, outcome: PyResult<T>) -> io::Result<T> {
        outcome.map_err(|error| {
            self.error = Some(error);
            io::ErrorKind::Other.into()
        })
    }
}

impl Read for PythonFile<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let outcome = self.file.call_method1("read", (buffer.len(),));
        let bytes = self.keep_error(outcome.and_then(|it| Ok(it.cast_into::<PyBytes>()?)))?;
        bytes.as_bytes().read(buffer)
    }
}

impl Seek for PythonFile<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        let outcome = match position {
            SeekFrom::Start(offset) => self.file.call_method1("seek", (offset, 0)),
            SeekFrom::Current(offset) => self.file.call_method1("seek", (offset, 1)),
            SeekFrom::End(offset) => self.file.call_method1("seek", (offset, 2)),
        };
        self.keep_error(outcome.and_then(|position| position.extract()))
    }
}
