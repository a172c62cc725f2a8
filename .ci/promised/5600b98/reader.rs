//! How this commit opens a file, for `old_reader.rs`.

use std::path::Path;

use fks::{Dict, Filter};

pub const LAST_FEATURE_BIT: u32 = 6;
pub const KNOWS_MANIFESTS: bool = false;

pub fn verify(path: &Path) -> fks::Result<()> {
    let bytes = std::fs::read(path).unwrap();
    match Filter::from_bytes(&bytes[..]) {
        Ok(filter) => filter.verify(),
        Err(_) => Dict::from_bytes(&bytes[..])?.verify(),
    }
}
