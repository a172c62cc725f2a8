//! `fks._fks`, the private extension module under the Python package `fks`.
//!
//! It translates between Python objects and [`fks::Reader`] or [`fks::Builder`]. Whatever
//! runs once per key is here. The rest, such as pickling and the choice of a table's
//! columns, is in the package, in `python/fks`.

mod arrow;
mod batch;
mod build;
mod deploy;
mod dict;
mod error;
mod file;
mod interrupt;
mod keys;
mod reader;
mod shards;
mod stats;
mod text;
mod values;
mod view;

// `Reader` relies on the GIL to make closing safe.
#[pyo3::pymodule(gil_used = true)]
mod _fks {
    #[pymodule_export]
    use crate::arrow::{array::ArrowArray, stream::ArrowStream};
    #[pymodule_export]
    use crate::build::{builder::Builder, options::choose_columns};
    #[pymodule_export]
    use crate::deploy::{Version, copy};
    #[pymodule_export]
    use crate::dict::{DictReader, ValueReader};
    #[pymodule_export]
    use crate::reader::{OpenFile, Reader};
    #[pymodule_export]
    use crate::shards::manifest::{
        Manifest, Receipt, check_manifest_path, clean, find_shard, is_shard_name,
    };
    #[pymodule_export]
    use crate::shards::{outline::Outline, outline::removable_shards, router::Router};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
