//! Copying dictionaries, and the versions that `fks.Reloader` switches between.

#![allow(unsafe_code)]

use std::io::{self, BufReader, Read};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, mpsc};

use fks::frontend::{SourceFile, copy_from};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::error::OrRaise;
use crate::interrupt::{Caller, Job};
use crate::reader::OpenFile;

/// Each read may be a request to a server.
const CHUNK_LEN: usize = 16 << 20;

/// The library's version of a file. Its methods release the GIL, and start no thread.
#[pyclass(frozen, module = "fks._fks")]
pub(crate) struct Version(fks::frontend::Version);

#[pymethods]
impl Version {
    #[new]
    fn new(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        fks::frontend::read_environment();
        // SAFETY: fks replaces files by rename, and `fks.Reloader` asks the same of others.
        py.detach(|| unsafe { fks::frontend::Version::open(&path) }).or_raise().map(Self)
    }

    fn successor(&self, py: Python<'_>) -> PyResult<Option<Self>> {
        Ok(py.detach(|| self.0.successor()).or_raise()?.map(Self))
    }

    #[getter]
    fn checksum(&self) -> u64 {
        self.0.checksum
    }

    fn file(&self, path: PathBuf) -> OpenFile {
        OpenFile { reader: self.0.reader.clone(), absolute_path: Some(path), in_memory: false }
    }
}

/// Copies a dictionary to the local path `target`.
///
/// `open` takes the name of a shard, or None for the dictionary's own file. It returns a path
/// and a file object, or None for a local path. See the library for `checksum`.
#[pyfunction]
pub(crate) fn copy(open: Bound<'_, PyAny>, target: PathBuf, checksum: Option<u64>) -> PyResult<()> {
    let (py, open) = (open.py(), Arc::new(open.unbind()));
    let state = Arc::new(CopyState::default());
    let shared = Arc::clone(&state);
    let job = Job::start(move |caller| {
        caller.clone().watch_long_waits(Arc::clone(&shared.is_cancelled));
        let errands = Errands { caller, state: shared };
        copy_from(|shard| errands.open(&open, shard), &target, checksum)
    });
    let outcome = job?.finish_or_cancel(py, &state.is_cancelled)?;
    let exception = state.exception.lock().unwrap_or_else(PoisonError::into_inner).take();
    exception.map_or_else(|| outcome.map(drop).or_raise(), Err)
}

#[derive(Default)]
struct CopyState {
    is_cancelled: Arc<AtomicBool>,
    /// It is raised unchanged once the library has given up.
    exception: Mutex<Option<PyErr>>,
}

/// How a copy reaches Python from its own thread.
#[derive(Clone)]
struct Errands {
    caller: Caller,
    state: Arc<CopyState>,
}

impl Errands {
    fn run<T: Send + 'static>(
        &self,
        errand: impl FnOnce(Python<'_>) -> PyResult<T> + Send + 'static,
    ) -> io::Result<T> {
        let (sender, outcome) = mpsc::channel();
        self.caller.run(move |py| drop(sender.send(errand(py))));
        outcome.recv().map_err(io::Error::other)?.map_err(|exception| {
            *self.state.exception.lock().unwrap_or_else(PoisonError::into_inner) = Some(exception);
            io::ErrorKind::Other.into()
        })
    }

    fn open(&self, open: &Arc<Py<PyAny>>, shard: Option<&str>) -> fks::Result<SourceFile> {
        let (open, shard) = (Arc::clone(open), shard.map(str::to_owned));
        let opened = self.run(move |py| open.call1(py, (shard,))?.extract(py));
        let (path, file): (PathBuf, Option<Py<PyAny>>) =
            opened.map_err(|_| fks::Error::Cancelled)?;
        let mut source = match file {
            None => SourceFile::open(&path)?,
            Some(file) => {
                let file = PythonStream { file: file.into(), errands: self.clone() };
                let stream = Box::new(BufReader::with_capacity(CHUNK_LEN, file));
                SourceFile { name: path.display().to_string(), stream, permissions: None }
            }
        };
        source.stream = Box::new(Cancellable(source.stream, Arc::clone(&self.state.is_cancelled)));
        Ok(source)
    }
}

struct PythonStream {
    file: Arc<Py<PyAny>>,
    errands: Errands,
}

impl Read for PythonStream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let (file, len) = (Arc::clone(&self.file), buffer.len());
        let bytes = self.errands.run(move |py| {
            Ok(file.bind(py).call_method1("read", (len,))?.cast::<PyBytes>()?.as_bytes().to_vec())
        })?;
        bytes.as_slice().read(buffer)
    }
}

/// Fails once the flag is set.
struct Cancellable(Box<dyn Read + Send>, Arc<AtomicBool>);

impl Read for Cancellable {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.1.load(Relaxed) { Err(io::ErrorKind::Other.into()) } else { self.0.read(buffer) }
    }
}
