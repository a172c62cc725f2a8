//! Receipts, and the manifest that is made from them.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::PyDict;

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

    /// The indices of the shards that a batch with these keys reads.
    fn shards_for(&self, py: Python<'_>, keys: &mut ArrowStream) -> PyResult<BTreeSet<usize>> {
        let (router, integers) = (self.0.router().or_raise()?, self.0.stats().integers);
        let mut is_read = vec![false; router.shards()];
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
                rows.for_each(|row| is_read[shard(row).unwrap_or(stand_in)] = true);
                Ok(())
            })?;
        }
        Ok((0..is_read.len()).filter(|&index| is_read[index]).collect())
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
