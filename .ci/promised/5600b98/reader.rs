//! How this commit opens a file, for `old_reader.rs`.

use fks::{Dict, Filter};

pub const LAST_FEATURE_BIT: u32 = 6;

pub fn verify(bytes: Vec<u8>) -> fks::Result<()> {
    match Filter::from_bytes(&bytes[..]) {
        Ok(filter) => filter.verify(),
        Err(_) => Dict::from_bytes(&bytes[..])?.verify(),
    }
}
