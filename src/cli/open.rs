//! Opening the fks file that a command names.

use std::path::Path;

use fks::input::Source;
use fks::{Dict, Filter, Mapped};

use super::{Failure, Outcome, inputs};

pub(super) struct File {
    pub(super) name: String,
    pub(super) map: Mapped,
}

#[expect(clippy::large_enum_variant, reason = "there is one, and boxing it would only add a step")]
pub(super) enum Reader<'a> {
    Dict(Dict<&'a [u8]>),
    Filter(Filter<&'a [u8]>),
}

impl File {
    /// Maps a file; a pipe or standard input is copied first.
    pub(super) fn open(path: &Path) -> Outcome<Self> {
        let is_stream = inputs::is_standard(path)
            || path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir());
        if is_stream {
            return Self::from_source(path, inputs::source(path)?, &std::env::temp_dir());
        }
        #[allow(unsafe_code)]
        // SAFETY: fks replaces files by rename, and its manual asks the same of others.
        let map = unsafe { Mapped::open(path) }?;
        Ok(Self { name: path.display().to_string(), map })
    }

    /// Maps the file that `source` has begun to read, or else a copy of its bytes.
    pub(super) fn from_source(path: &Path, source: Source, temp_dir: &Path) -> Outcome<Self> {
        let name = source.name().to_owned();
        if inputs::is_regular(path) && !source.is_compressed() {
            Self::open(path)
        } else if source.is_dictionary() {
            Ok(Self { name, map: Mapped::copy_of(source, temp_dir)? })
        } else {
            Err(Failure::in_file(&name, fks::Error::Foreign))
        }
    }

    pub(super) fn reader(&self) -> Outcome<Reader<'_>> {
        let reader = match Dict::from_bytes(self.map.as_ref()) {
            Err(fks::Error::NotADictionary) => {
                Filter::from_bytes(self.map.as_ref()).map(Reader::Filter)
            }
            dict => dict.map(Reader::Dict),
        };
        self.named(reader)
    }

    /// Adds this file's name to an error.
    #[inline]
    pub(super) fn named<T>(&self, result: fks::Result<T>) -> Outcome<T> {
        result.map_err(|error| Failure::in_file(&self.name, error))
    }
}
