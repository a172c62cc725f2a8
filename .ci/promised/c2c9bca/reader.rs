//! How this commit opens a file, for `old_reader.rs`.

use std::path::Path;

pub const LAST_FEATURE_BIT: u32 = 10;
pub const KNOWS_MANIFESTS: bool = true;

pub fn verify(path: &Path) -> fks::Result<()> {
    match fks::Reader::read(path) {
        Err(fks::Error::InFile { error, .. }) => Err(*error),
        opened => opened?.verify(),
    }
}
