//! From keys to the indices of their shards.

use std::sync::Arc;

use arrow_array::builder::Int32Builder;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrow::array::ArrowArray;
use crate::arrow::rows;
use crate::arrow::stream::ArrowStream;
use crate::batch::answers::for_each_block;
use crate::build::options;
use crate::error::{InputError, OrRaise};
use crate::text::encoded;

/// The library's router. `fks.shards.Router` wraps it.
#[pyclass(frozen, module = "fks._fks")]
pub(crate) struct Router(pub(super) fks::shards::Router);

#[pymethods]
impl Router {
    /// `options` are the keywords of a build, with the number of shards among them.
    #[new]
    fn new(options: &Bound<'_, PyDict>) -> PyResult<Self> {
        let keywords = options::for_building(options)?;
        let router = fks::shards::Router::new(keywords.shards.unwrap_or(0), &keywords.options);
        router.or_raise().map(Self)
    }

    fn route(&self, key: &Bound<'_, PyAny>) -> PyResult<usize> {
        let no_utf8 =
            || InputError::new_err("the key has a lone surrogate, which UTF-8 cannot encode");
        Ok(self.0.route(encoded(key, "a key")?.ok_or_else(no_utf8)?.as_bytes()))
    }

    /// The indices are `int32`, because engines on the JVM have no unsigned integers.
    fn route_arrow(&self, py: Python<'_>, keys: &mut ArrowStream) -> PyResult<ArrowArray> {
        let mut indices = Int32Builder::new();
        while let Some(chunk) = keys.next_chunk(py)? {
            let key = rows::strings(&chunk, "the keys")?;
            for_each_block(py, chunk.len(), |rows| {
                indices.extend(rows.map(|row| key(row).map(|key| self.0.route(key) as i32)));
                Ok(())
            })?;
        }
        Ok(ArrowArray(Arc::new(indices.finish())))
    }
}
