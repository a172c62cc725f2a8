//! A file's figures and a build's summary, as `dict`s.

use pyo3::prelude::*;
use pyo3::types::PyDict;

/// Copies the named fields of a struct into a `dict`, under the same names.
macro_rules! copy_fields {
    ($from:expr => $to:expr; $($field:ident),* $(,)?) => {
        $($to.set_item(stringify!($field), $from.$field)?;)*
    };
}

/// The `dict` that `fks.Stats` describes.
pub(crate) fn of_file<'py>(py: Python<'py>, stats: &fks::Stats) -> PyResult<Bound<'py, PyDict>> {
    let dict = PyDict::new(py);
    let form = stats.normalization.map(|(form, _)| form.to_string().to_lowercase());
    dict.set_item("layout", stats.layout.to_string())?;
    dict.set_item("family", stats.family.map(fks::Family::name))?;
    dict.set_item("ignore_case", stats.ignore_case.is_some())?;
    dict.set_item("normalize", form)?;
    dict.set_item("integers", stats.integers.map(|kind| kind.to_string()))?;
    copy_fields!(stats => dict;
        format_version, seed, keys, entries, many_values, typed_values, shards,
        shared_values, compressed_values, value_align,
        buckets, slots, sum_squares, space_bound, max_bucket,
        first_level_draws, second_level_draws,
        file_bytes, index_bytes, record_bytes, heap_bytes, id_bytes, checksum_bytes,
    );
    Ok(dict)
}

/// The `dict` that `fks.Summary` describes.
pub(crate) fn of_build<'py>(
    py: Python<'py>,
    summary: &fks::Summary,
) -> PyResult<Bound<'py, PyDict>> {
    let dict = of_file(py, &summary.stats)?;
    copy_fields!(summary => dict; repeated, overridden, removed, spilled_bytes);
    Ok(dict)
}
