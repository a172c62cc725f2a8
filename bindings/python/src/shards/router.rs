//! From keys to the indices of their shards.

use std::sync::Arc;

use arrow_array::builder::Int32Builder;
use fks::Integers;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::arrow::array::ArrowArray;
use crate::arrow::rows;
use crate::arrow::stream::ArrowStream;
use crate::batch::answers::for_each_block;
use crate::build::options;
use crate::error::{InputError, OrRaise};
use crate::keys::{advise_on_number, number_of};
use crate::text::encoded;

/// The library's router. `fks.shards.Router` wraps it.
#[pyclass(frozen, module = "fks._fks")]
pub(crate) struct Router {
    router: fks::shards::Router,
    /// The kinds of integers that the keys may be, which are none if they are text.
    integers: Vec<Integers>,
}

impl Router {
    fn route_number(&self, number: i128) -> PyResult<usize> {
        if let Some(key) = self.integers.iter().find_map(|kind| kind.key(number)) {
            return Ok(self.router.route(key));
        }
        let fault = if Integers::Signed.key(number).is_some() {
            "is negative, which needs integers='signed'"
        } else if Integers::Unsigned.key(number).is_some() {
            "is 2^63 or more, which needs integers='unsigned'"
        } else {
            "does not fit in 64 bits"
        };
        Err(InputError::new_err(format!("the key {number} {fault}")))
    }
}

#[pymethods]
impl Router {
    /// `options` are the keywords of a build, with the number of shards among them.
    #[new]
    fn new(options: &Bound<'_, PyDict>) -> PyResult<Self> {
        let options = options::parse(options)?;
        let router = fks::frontend::router(&options).or_raise()?;
        Ok(Self { router, integers: fks::frontend::integer_kinds(&options) })
    }

    fn route(&self, key: &Bound<'_, PyAny>) -> PyResult<usize> {
        if !self.integers.is_empty() {
            let too_large = || InputError::new_err("the key does not fit in 64 bits");
            return self.route_number(number_of(key, "a key")?.ok_or_else(too_large)?);
        }
        let text = encoded(key, "a key").map_err(|error| advise_on_number(key, error))?;
        let no_utf8 =
            || InputError::new_err("the key has a lone surrogate, which UTF-8 cannot encode");
        Ok(self.router.route(text.ok_or_else(no_utf8)?.as_bytes()))
    }

    /// The indices are `int32`, because engines on the JVM have no unsigned integers.
    fn route_arrow(&self, py: Python<'_>, keys: &mut ArrowStream) -> PyResult<ArrowArray> {
        let mut indices = Int32Builder::new();
        while let Some(chunk) = keys.next_chunk(py)? {
            if !self.integers.is_empty() {
                let number = rows::integer_keys(&chunk)?;
                for_each_block(py, chunk.len(), |rows| {
                    for number in rows.map(&number) {
                        let index = number.map(|number| self.route_number(number)).transpose()?;
                        indices.append_option(index.map(|index| index as i32));
                    }
                    Ok(())
                })?;
                continue;
            }
            let key = rows::text_keys(&chunk)?;
            for_each_block(py, chunk.len(), |rows| {
                indices.extend(rows.map(|row| key(row).map(|key| self.router.route(key) as i32)));
                Ok(())
            })?;
        }
        Ok(ArrowArray(Arc::new(indices.finish())))
    }
}
