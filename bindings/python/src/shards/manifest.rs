//! Receipts, and the manifest that is made from them.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use arrow_array::builder::Int32Builder;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrow::array::ArrowArray;
use crate::arrow::rows;
use crate::arrow::stream::ArrowStream;
use crate::batch::answers::for_each_block;
use crate::error::OrRaise;
use crate::interrupt::Job;
use crate::stats;

/// Describes a shard that has been written. `commit` needs one for each shard.
///
/// It has a few hundred bytes. Send it to the process that commits as a pickle, or as
/// `bytes(receipt)`, which `Receipt(data)` reads. Both need the same release of fks.
#[pyclass(frozen, module = "fks.shards")]
pub(crate) struct Receipt(pub(crate) fks::shards::Receipt);

#[pymethods]
impl Receipt {
    #[new]
    fn new(data: &[u8]) -> PyResult<Self> {
        fks::shards::Receipt::from_bytes(data).or_raise().map(Self)
    }

    /// The index of the shard, from 0.
    #[getter]
    fn index(&self) -> usize {
        self.0.index()
    }

    /// The name of the shard's file, which is in the manifest's folder.
    #[getter]
    fn name(&self) -> &str {
        self.0.name()
    }

    fn __bytes__(&self) -> Vec<u8> {
        self.0.to_bytes()
    }

    fn __getnewargs__(&self) -> (Vec<u8>,) {
        (self.0.to_bytes(),)
    }

    fn __repr__(&self) -> String {
        format!("<fks.shards.Receipt of shard {}>", self.0.index())
    }
}

/// The library's manifest. Its constructor merges receipts.
#[pyclass(frozen, module = "fks._fks")]
pub(crate) struct Manifest(pub(super) fks::shards::Manifest);

#[pymethods]
impl Manifest {
    #[new]
    fn new(receipts: Vec<PyRef<'_, Receipt>>) -> PyResult<Self> {
        let receipts = receipts.iter().map(|receipt| receipt.0.clone());
        fks::shards::Manifest::merge(receipts).or_raise().map(Self)
    }

    fn shard_names(&self) -> Vec<&str> {
        self.0.shard_names().collect()
    }

    fn shard_checksums(&self) -> Vec<u64> {
        fks::frontend::shard_checksums(&self.0)
    }

    fn renamed(&self, name: &str) -> Self {
        Self(fks::frontend::renamed(&self.0, name))
    }

    /// For each key, the index of the shard that a batch of lookups reads for it.
    fn route(&self, py: Python<'_>, keys: &mut ArrowStream) -> PyResult<ArrowArray> {
        let (router, integers) = (self.0.router().or_raise()?, self.0.stats().integers);
        let mut indices = Int32Builder::new();
        // A batch looks up the empty key or 0 in place of a null or a number out of range.
        let stand_in = if integers.is_some() { router.route([0; 8]) } else { router.route("") };
        while let Some(chunk) = keys.next_chunk(py)? {
            let shard: rows::Rows<'_, usize> = match integers {
                None => {
                    let key = rows::text_keys(&chunk)?;
                    Box::new(move |row| Some(router.route(key(row)?)))
                }
                Some(kind) => {
                    let number = rows::integer_keys(&chunk)?;
                    Box::new(move |row| Some(router.route(kind.key(number(row)?)?)))
                }
            };
            for_each_block(py, chunk.len(), |rows| {
                rows.for_each(|row| indices.append_value(shard(row).unwrap_or(stand_in) as i32));
                Ok(())
            })?;
        }
        Ok(ArrowArray(Arc::new(indices.finish())))
    }

    fn stats<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        stats::to_dict(py, fks::frontend::stats::of_manifest(&self.0))
    }

    fn publish(&self, py: Python<'_>, path: PathBuf) -> PyResult<()> {
        let manifest = self.0.clone();
        Job::run(py, move || manifest.publish(path))?.or_raise()
    }

    /// The bytes to store as `name`, and the names of the shards that they make obsolete.
    fn replacement(&self, name: &str, previous: Option<&[u8]>) -> (Vec<u8>, Vec<String>) {
        let replacement = self.0.replacement(name, previous);
        (replacement.bytes, replacement.obsolete)
    }
}

/// Raises the error that writing a manifest and its shards at `path` would.
#[pyfunction]
pub(crate) fn check_manifest_path(py: Python<'_>, path: PathBuf) -> PyResult<()> {
    py.detach(|| fks::frontend::check_manifest_path(&path)).or_raise()
}

#[pyfunction]
#[allow(clippy::needless_pass_by_value, reason = "PyO3 makes paths only as owned values")]
pub(crate) fn find_shard(manifest: PathBuf, given: PathBuf, name: &str) -> std::ffi::OsString {
    fks::frontend::find_shard(&manifest, &given, name).into()
}

#[pyfunction]
pub(crate) fn is_shard_name(manifest_name: &str, file_name: &str) -> bool {
    fks::shards::is_shard_name(manifest_name, file_name)
}

/// Removes the unused shards of the manifest at `path`, and returns their names.
#[pyfunction]
pub(crate) fn clean(
    py: Python<'_>,
    path: PathBuf,
    older_than: Duration,
    dry_run: bool,
) -> PyResult<Vec<String>> {
    let cleanup =
        Job::run(py, move || fks::shards::clean(path, older_than, dry_run))?.or_raise()?;
    let names = cleanup.removed.iter().filter_map(|path| path.file_name());
    Ok(names.map(|name| name.to_string_lossy().into_owned()).collect())
}
