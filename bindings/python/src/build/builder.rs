//! The builder as a Python object. `fks.Builder` wraps it, and lets one thread in at a time.

use std::path::PathBuf;
use std::sync::atomic::Ordering;
use std::sync::{Arc, Mutex, PoisonError};

use fks::{InputFiles, Take, WarningLog};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};

use super::control::Control;
use super::entries::Feeder;
use super::options;
use crate::arrow::array::ArrowArray;
use crate::error::{ClosedError, OrRaise, spelled, wrong_type};
use crate::reader::Reader;
use crate::shards::manifest::Receipt;
use crate::stats;

type Object<'py> = Bound<'py, PyAny>;

#[pyclass(module = "fks._fks")]
pub(crate) struct Builder {
    /// `None` once the build has ended. The mutex is never locked, and is there because
    /// Python objects must be `Sync`.
    feeder: Mutex<Option<Feeder>>,
    /// The output, made absolute so that a change of folder in mid-build does not move it.
    path: PathBuf,
    control: Arc<Control>,
    warnings: WarningLog,
    process_id: u32,
}

impl Builder {
    fn slot(&mut self) -> &mut Option<Feeder> {
        self.feeder.get_mut().unwrap_or_else(PoisonError::into_inner)
    }

    /// Runs `feed` on this thread.
    fn feed(&mut self, feed: impl FnOnce(&mut Feeder) -> PyResult<()>) -> PyResult<()> {
        let outcome = feed(self.slot().as_mut().ok_or_else(has_ended)?);
        self.control.explain(outcome)
    }

    /// Runs `import` on a thread of its own. An interruption ends the build.
    fn import(
        &mut self,
        py: Python<'_>,
        import: impl FnOnce(&mut fks::Builder) -> fks::Result<()> + Send + 'static,
    ) -> PyResult<()> {
        let mut feeder = self.slot().take().ok_or_else(has_ended)?;
        let job = self.control.start(move || (import(&mut feeder.builder), feeder))?;
        let cancel = |_: &PyErr| self.control.is_cancelled.store(true, Ordering::Relaxed);
        let (outcome, feeder) = job.finish(py).inspect_err(cancel)?;
        // This ends the build, and explains whatever the library has made of those keys.
        feeder.check_exclusions()?;
        *self.slot() = Some(feeder);
        self.control.explain(outcome.or_raise())
    }

    /// Ends the build by running `write` on a thread of its own.
    fn finish<T: Send + 'static>(
        &mut self,
        py: Python<'_>,
        write: impl FnOnce(fks::Builder, PathBuf) -> fks::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (feeder, path) = (self.slot().take().ok_or_else(has_ended)?, self.path.clone());
        let job = self.control.start(move || write(feeder.builder, path))?;
        let outcome = job.finish_or_cancel(py, &self.control.is_cancelled)?;
        self.control.explain(outcome.or_raise())
    }
}

#[pymethods]
impl Builder {
    #[new]
    fn new(
        py: Python<'_>,
        path: PathBuf,
        options: &Bound<'_, PyDict>,
        progress: Option<Object<'_>>,
    ) -> PyResult<Self> {
        fks::frontend::read_environment();
        if let Some(progress) = progress.as_ref().filter(|it| !it.is_callable()) {
            return Err(wrong_type("progress must be callable", progress));
        }
        let control = Control::new(progress.map(Bound::unbind));
        let builder =
            fks::Builder::with_options(control.connect(options::parse(options)?)).or_raise()?;
        py.detach(|| fks::frontend::check_output(&builder, &path)).or_raise()?;
        Ok(Self {
            warnings: builder.warnings(),
            feeder: Mutex::new(Some(Feeder::new(builder))),
            path: std::path::absolute(path)?,
            control,
            process_id: std::process::id(),
        })
    }

    /// `value` is a tuple of the value, or empty, so that None can be refused as a value.
    fn add(
        &mut self,
        key: &Object<'_>,
        value: &Bound<'_, PyTuple>,
        id: Option<&Object<'_>>,
    ) -> PyResult<()> {
        self.feed(|feeder| feeder.add(key, value.iter().next().as_ref(), id))
    }

    fn exclude(&mut self, key: &Object<'_>) -> PyResult<()> {
        self.feed(|feeder| feeder.exclude(key))
    }

    fn add_iterable(&mut self, entries: &Object<'_>, has_ids: bool) -> PyResult<()> {
        self.feed(|feeder| feeder.add_iterable(entries, has_ids))
    }

    fn add_arrow(
        &mut self,
        py: Python<'_>,
        keys: &ArrowArray,
        values: Option<&ArrowArray>,
        ids: Option<&ArrowArray>,
    ) -> PyResult<()> {
        let [values, ids] = [values, ids].map(|column| column.map(|column| &*column.0));
        self.feed(|feeder| feeder.add_arrow(py, &keys.0, values, ids))
    }

    fn column_of(&mut self, objects: Vec<Object<'_>>, are_ids: bool) -> PyResult<ArrowArray> {
        self.slot().as_mut().ok_or_else(has_ended)?.column_of(&objects, are_ids).map(ArrowArray)
    }

    #[getter]
    fn has_value_type(&mut self) -> bool {
        self.slot().as_ref().is_some_and(|feeder| feeder.value_kind().is_some())
    }

    fn add_reader(&mut self, py: Python<'_>, reader: &Reader, keys_only: bool) -> PyResult<()> {
        let reader = fks::Reader::clone(&*reader.open(py)?);
        let take = if keys_only { Take::Keys } else { Take::Entries };
        self.import(py, move |builder| builder.add_reader(&reader, take))
    }

    #[allow(unsafe_code)]
    fn add_files(
        &mut self,
        paths: Vec<PathBuf>,
        removal_lists: Vec<PathBuf>,
        options: &Bound<'_, PyDict>,
    ) -> PyResult<()> {
        let files = InputFiles::new(paths)
            .remove(removal_lists)
            .options(options::parse(options)?)
            .output(&self.path);
        // SAFETY: fks replaces files by rename, and the manual asks the same of others.
        self.import(options.py(), move |builder| unsafe { builder.add_files(files) })
    }

    fn write<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        stats::of_build(py, &self.finish(py, fks::Builder::write_to_path)?)
    }

    /// Writes one shard for the manifest that is going to be at this builder's path.
    fn write_shard<'py>(
        &mut self,
        py: Python<'py>,
        index: usize,
        shards: usize,
    ) -> PyResult<(Receipt, Bound<'py, PyDict>)> {
        let (receipt, summary) =
            self.finish(py, move |builder, path| builder.write_shard(path, index, shards))?;
        Ok((Receipt(receipt), stats::of_build(py, &summary)?))
    }

    /// Ends the build, and gives its memory and temporary files back.
    fn discard(&mut self, py: Python<'_>) {
        let feeder = self.slot().take();
        py.detach(|| drop(feeder));
    }

    /// The texts of the warnings so far.
    fn warnings(&self, py: Python<'_>) -> Vec<String> {
        self.warnings.to_vec().iter().map(|warning| spelled(py, &warning.message())).collect()
    }
}

impl Drop for Builder {
    fn drop(&mut self) {
        // A forked child has none of the builder's threads, and must not wait for them.
        if self.process_id != std::process::id() {
            std::mem::forget(self.slot().take());
        }
    }
}

fn has_ended() -> PyErr {
    ClosedError::new_err("the build has ended: it was written, discarded, or stopped by an error")
}
