//! Opening dictionaries and filters from paths.

use std::path::Path;

use crate::{Dict, Error, Filter, Result};

fn read(path: &Path) -> Result<Vec<u8>> {
    use std::io::Read;

    let read = || {
        let mut file = std::fs::File::open(path)?;
        let mut bytes = Vec::new();
        // A foreign file may be huge or endless; its start is enough to refuse it.
        file.by_ref().take(8).read_to_end(&mut bytes)?;
        if !matches!(Dict::from_bytes(&bytes), Err(Error::Foreign)) {
            file.read_to_end(&mut bytes)?;
        }
        Ok(bytes)
    };
    read().map_err(Error::io("read", path))
}

impl Dict<Vec<u8>> {
    /// Reads the dictionary at `path` into memory. Nothing that happens to the
    /// file afterwards matters.
    ///
    /// # Errors
    ///
    /// [`Error::Io`], or as [`Dict::from_bytes`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_bytes(read(path.as_ref())?)
    }
}

impl Filter<Vec<u8>> {
    /// Reads the filter at `path` into memory.
    ///
    /// # Errors
    ///
    /// [`Error::Io`], or as [`Filter::from_bytes`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        Self::from_bytes(read(path.as_ref())?)
    }
}
