//! The library's statistics as a `dict`, which `fks.Stats` or `fks.Summary` describes.

use fks::frontend::stats::{Statistic, Statistics};
use pyo3::prelude::*;
use pyo3::types::PyDict;

pub(crate) fn to_dict(py: Python<'_>, statistics: Statistics) -> PyResult<Bound<'_, PyDict>> {
    let dict = PyDict::new(py);
    for (name, statistic) in statistics {
        match statistic {
            Statistic::Flag(flag) => dict.set_item(name, flag),
            Statistic::Number(number) => dict.set_item(name, number),
            Statistic::Text(text) => dict.set_item(name, text),
        }?;
    }
    // The program's JSON gives this name to a list, so the library's list cannot have it.
    dict.set_item("shards", dict.get_item("shard_count")?)?;
    Ok(dict)
}

pub(crate) fn of_build<'py>(
    py: Python<'py>,
    summary: &fks::Summary,
) -> PyResult<Bound<'py, PyDict>> {
    to_dict(py, fks::frontend::stats::of_build(summary))
}
