//! The library's reader, with the facts about its file that every call needs.

use std::ops::Deref;

use fks::Integers;

/// An open file. The facts are kept here because asking the reader for them is too slow to do
/// for each key.
#[derive(Clone)]
pub(crate) struct File {
    reader: fks::Reader,
    pub(crate) integers: Option<Integers>,
    pub(crate) is_compressed: bool,
}

impl File {
    pub(crate) fn new(reader: fks::Reader) -> Self {
        let stats = reader.stats();
        Self { reader, integers: stats.integers, is_compressed: stats.compressed_values }
    }
}

impl Deref for File {
    type Target = fks::Reader;

    #[inline(always)]
    fn deref(&self) -> &fks::Reader {
        &self.reader
    }
}
