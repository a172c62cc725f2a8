//! How this commit opens a file, for `old_reader.rs`.

pub const LAST_FEATURE_BIT: u32 = 10;

pub fn verify(bytes: Vec<u8>) -> fks::Result<()> {
    fks::Reader::from_bytes(bytes)?.verify()
}
