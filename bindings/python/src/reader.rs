//! Opening and closing files, and what dictionaries and filters have in common.

#![allow(unsafe_code)]

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::rc::Rc;

use fks::frontend::values::{self, Flavor, Kind, Number};
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList, PyString};

use crate::arrow::array::ArrowArray;
use crate::arrow::stream::ArrowStream;
use crate::batch::{self, answers::Question};
use crate::error::{ClosedError, OptionError, OrRaise};
use crate::file::File;
use crate::interrupt::Job;
use crate::keys::query;
use crate::stats;
use crate::text::{bytes_of, is_text};
use crate::values::from_object::Encoded;

/// What messages call a file that was made from bytes.
const BYTES_NAME: &str = "<bytes>";

/// A file that has been opened, before the package has chosen the class for it.
#[pyclass(frozen, module = "fks._fks")]
pub(crate) struct OpenFile {
    pub(crate) reader: fks::Reader,
    /// `None` if it was made from bytes.
    pub(crate) absolute_path: Option<PathBuf>,
    pub(crate) in_memory: bool,
}

#[pymethods]
impl OpenFile {
    #[new]
    fn new(py: Python<'_>, path: PathBuf, in_memory: bool) -> PyResult<Self> {
        // Only the GIL keeps other threads from changing `os.environ` meanwhile.
        fks::frontend::read_environment();
        let reader = py.detach(|| match in_memory {
            true => {
                fks::Reader::read(&path).and_then(|it| fks::frontend::open_shards(&it).map(|()| it))
            }
            // SAFETY: fks replaces files by rename, and `fks.open` asks the same of others.
            false => unsafe { fks::Reader::open(&path) },
        });
        let reader = reader.or_raise()?;
        Ok(Self { reader, absolute_path: Some(std::path::absolute(path)?), in_memory })
    }

    #[staticmethod]
    fn from_bytes(data: &[u8]) -> PyResult<Self> {
        fks::frontend::read_environment();
        let reader = fks::frontend::from_vec(data.to_vec(), BYTES_NAME).or_raise()?;
        Ok(Self { reader, absolute_path: None, in_memory: true })
    }

    #[getter]
    fn is_filter(&self) -> bool {
        !fks::frontend::capabilities(&self.reader).exact
    }

    /// The kind of file as messages call it.
    #[getter]
    fn kind(&self) -> &'static str {
        fks::frontend::capabilities(&self.reader).name
    }
}

/// Holds a reader until it is closed.
///
/// Each call takes a reference of its own, so a file that is closed in the middle of one,
/// by another thread or by a finalizer, stays mapped until the call ends. The GIL guards the
/// reference count, which spares each lookup two atomic operations.
struct ReaderSlot(RefCell<Option<Rc<File>>>);

// SAFETY: the methods take proof that the GIL is held, and the module is declared to need it.
// The `Rc` that they hand out is not `Send`, so `Python::detach` cannot take it along.
// Python drops its objects under the GIL as well.
unsafe impl Send for ReaderSlot {}
// SAFETY: as above.
unsafe impl Sync for ReaderSlot {}

impl ReaderSlot {
    #[inline(always)]
    fn get(&self, _: Python<'_>) -> Option<Rc<File>> {
        self.0.borrow().clone()
    }

    fn clear(&self, _: Python<'_>) {
        self.0.take();
    }
}

/// The base class of `fks.Dict` and `fks.Filter`.
#[pyclass(frozen, subclass, mapping, weakref, module = "fks._fks")]
pub(crate) struct Reader {
    slot: ReaderSlot,
    absolute_path: Option<PathBuf>,
    /// Whether the file was read into memory instead of mapped.
    #[pyo3(get, name = "_in_memory")]
    in_memory: bool,
}

impl Reader {
    /// The file, unless it has been closed.
    #[inline(always)]
    pub(crate) fn open(&self, py: Python<'_>) -> PyResult<Rc<File>> {
        self.slot.get(py).ok_or_else(|| self.closed_error())
    }

    #[cold]
    fn closed_error(&self) -> PyErr {
        let path = fks::frontend::Name(
            self.absolute_path.as_deref().unwrap_or(BYTES_NAME.as_ref()).display(),
        );
        ClosedError::new_err(format!("{path} has been closed"))
    }
}

#[pymethods]
impl Reader {
    #[new]
    pub(crate) fn new(file: &OpenFile) -> Self {
        Self {
            slot: ReaderSlot(RefCell::new(Some(Rc::new(File::new(file.reader.clone()))))),
            absolute_path: file.absolute_path.clone(),
            in_memory: file.in_memory,
        }
    }

    fn __contains__(&self, key: &Bound<'_, PyAny>) -> PyResult<bool> {
        let reader = self.open(key.py())?;
        match query(key, reader.integers, &mut None)? {
            Some(key) => reader.may_contain(&*key).or_raise(),
            None => Ok(false),
        }
    }

    fn __len__(&self, py: Python<'_>) -> PyResult<usize> {
        usize::try_from(self.open(py)?.len()).map_err(PyOverflowError::new_err)
    }

    /// Return the longest of `name` and its parent domains that is a key, or None.
    ///
    /// For "a.b.test" it tries "a.b.test", "b.test" and "test". The result is a `str` if
    /// `name` is one, and otherwise `bytes`.
    #[pyo3(signature = (name, /))]
    fn match_domain<'py>(&self, name: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let py = name.py();
        let reader = self.open(py)?;
        if reader.integers.is_some() {
            return Err(PyTypeError::new_err("this file's keys are integers, not domain names"));
        }
        let Some(bytes) = bytes_of(name, "a name")? else { return Ok(None) };
        let Some(domain) = reader.match_domain(&bytes).or_raise()? else { return Ok(None) };
        Ok(Some(match name.is_instance_of::<PyString>() {
            true => PyString::from_bytes(py, domain)?.into_any(),
            false => PyBytes::new(py, domain).into_any(),
        }))
    }

    /// Close the file. Calls that are under way finish, and later ones raise `ClosedError`.
    fn close(&self, py: Python<'_>) {
        self.slot.clear(py);
    }

    /// Whether the file has been closed.
    #[getter]
    fn closed(&self, py: Python<'_>) -> bool {
        self.slot.get(py).is_none()
    }

    /// The absolute path from which the file was opened, or None if it was made from bytes.
    #[getter]
    fn path(&self) -> Option<&std::ffi::OsStr> {
        self.absolute_path.as_ref().map(|path| path.as_os_str())
    }

    /// The same open file, for a copy of this object.
    fn _file(&self, py: Python<'_>) -> PyResult<OpenFile> {
        let (reader, absolute_path) =
            (fks::Reader::clone(&*self.open(py)?), self.absolute_path.clone());
        Ok(OpenFile { reader, absolute_path, in_memory: self.in_memory })
    }

    fn _bytes<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyBytes>>> {
        Ok(fks::frontend::bytes_of(&*self.open(py)?).map(|bytes| PyBytes::new(py, bytes)))
    }

    /// The metadata that the file was built with, as a new `dict`.
    #[getter]
    fn meta(&self, py: Python<'_>) -> PyResult<BTreeMap<String, String>> {
        let owned = |(name, value): (&str, &str)| (name.to_owned(), value.to_owned());
        self.open(py)?.meta().map(|pair| pair.map(owned).or_raise()).collect()
    }

    /// Return the file's options and figures, in constant time.
    fn stats<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        stats::to_dict(py, fks::frontend::stats::of_reader(&*self.open(py)?).or_raise()?)
    }

    /// Return a number that stands for the file's whole contents. It reads 0.2% of the file.
    fn checksum(&self, py: Python<'_>) -> PyResult<u64> {
        let reader = &*self.open(py)?;
        Ok(py.detach(|| reader.checksum()))
    }

    /// Check the whole file, and raise `DamagedError` if any of it is damaged.
    fn verify(&self, py: Python<'_>) -> PyResult<()> {
        let reader = fks::Reader::clone(&*self.open(py)?);
        Job::start(move |_| reader.verify())?.finish(py)?.or_raise()
    }

    /// Bring the whole file into memory now, so that no lookup waits for the disk.
    fn preload(&self, py: Python<'_>) -> PyResult<()> {
        let reader = &*self.open(py)?;
        py.detach(|| reader.preload());
        Ok(())
    }

    /// Turn off reading ahead, which suits a few lookups in a large file that is not cached.
    fn advise_random(&self, py: Python<'_>) -> PyResult<()> {
        self.open(py)?.advise_random();
        Ok(())
    }

    #[getter]
    fn _has_integer_keys(&self, py: Python<'_>) -> PyResult<bool> {
        Ok(self.open(py)?.integers.is_some())
    }

    fn _ask_iterable<'py>(
        &self,
        question: Question,
        keys: &Bound<'py, PyAny>,
        default: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyList>> {
        batch::iterable::ask(&*self.open(keys.py())?, question, keys, default)
    }

    fn _ask_arrow(
        &self,
        question: Question,
        keys: &mut ArrowStream,
        default: &Bound<'_, PyAny>,
    ) -> PyResult<ArrowArray> {
        let (py, file) = (default.py(), self.open(default.py())?);
        let default = stored_default(&file, question, default)?;
        batch::arrow::ask(py, &file, question, keys, default).map(ArrowArray)
    }

    fn _ask_numpy(
        &self,
        question: Question,
        keys: &Bound<'_, PyAny>,
        default: &Bound<'_, PyAny>,
    ) -> PyResult<ArrowArray> {
        let file = self.open(keys.py())?;
        let default = stored_default(&file, question, default)?;
        batch::numpy::ask(&file, question, keys, default).map(ArrowArray)
    }
}

/// The answer for absent keys in the form that the file would store, unless it is None.
pub(crate) fn stored_default(
    file: &File,
    question: Question,
    default: &Bound<'_, PyAny>,
) -> PyResult<Option<Vec<u8>>> {
    if default.is_none() {
        return Ok(None);
    }
    let kind = match question {
        Question::Id | Question::Contains => &Kind::Number(Number::U64),
        Question::Bytes => &Kind::Bytes(Flavor::Plain),
        Question::Value => {
            file.value_type().or_raise()?.map_or(&Kind::Text(Flavor::Plain), values::kind)
        }
    };
    let encoded = Encoded::of(default, Some(kind))?;
    let (bytes, form) = encoded.parts();
    let stored = match kind {
        Kind::Text(_) | Kind::Bytes(_) if !is_text(default) => Err("it is no string".into()),
        _ => fks::frontend::stored_form(kind, bytes, form),
    };
    stored.map(Some).map_err(|fault| {
        OptionError::new_err(format!("default={default:?} does not fit the type {kind}: {fault}"))
    })
}
