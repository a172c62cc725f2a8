//! Following a path whose dictionary is replaced from time to time.

#![allow(unsafe_code)]

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError, RwLock};

use crate::io::stamp::Stamp;
use crate::reader::reader::Backing;
use crate::{Error, Reader, Result};

/// Keeps the latest sound version of the dictionary at a path, for a program that keeps running.
///
/// Take a [`reader`](Self::reader) for each request, and call [`refresh`](Self::refresh) from a
/// timer or a thread of your own. Each version is verified and has all its shards opened before
/// it is put into service, so a reader keeps working whatever is published or removed later.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("blocked.fks");
/// fks::Builder::from_iter(["old.example"]).write_to_path(&path)?;
/// // SAFETY: nobody changes the file in place; a rebuild replaces it by rename.
/// let live = unsafe { fks::Reloader::open(&path)? };
///
/// # if cfg!(windows) { return Ok(()) }
/// fks::Builder::from_iter(["new.example"]).write_to_path(&path)?;
/// assert!(live.refresh()?);
/// assert!(live.reader().contains("new.example")?);
/// # Ok::<(), fks::Error>(())
/// ```
#[derive(Debug)]
pub struct Reloader {
    /// It is locked only to clone or swap the reader, so that no lookup waits for a load.
    reader: RwLock<Reader>,
    /// It is locked for a whole refresh, so that a slow one cannot undo a later one.
    version: Mutex<Version>,
}

impl Reloader {
    /// Maps and verifies the file at `path`. Symbolic links are followed anew by each refresh.
    ///
    /// # Safety
    ///
    /// As [`Reader::open`], for every file that is ever put at `path`.
    ///
    /// # Errors
    ///
    /// As [`Reader::open`] and [`Reader::verify`]. A pipe is refused.
    pub unsafe fn open(path: impl AsRef<Path>) -> Result<Self> {
        // SAFETY: the caller's promise.
        let version = unsafe { Version::open(path.as_ref()) }?;
        Ok(Self { reader: version.reader.clone().into(), version: version.into() })
    }

    /// The current version. It stays mapped and unchanged for as long as you keep the reader.
    #[must_use]
    pub fn reader(&self) -> Reader {
        self.reader.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// Switches to the file at the path if it has other contents, and returns whether it did.
    /// That takes as long as verifying the new file. Finding no change is cheap.
    ///
    /// # Errors
    ///
    /// If the file is missing or damaged, or is a filter in the place of an exact dictionary.
    /// The old version stays in service, and the next call tries again.
    pub fn refresh(&self) -> Result<bool> {
        let mut version = self.version.lock().unwrap_or_else(PoisonError::into_inner);
        let Some(next) = version.successor()? else { return Ok(false) };
        // `version` still holds the old reader, so nothing is unmapped under this lock.
        *self.reader.write().unwrap_or_else(PoisonError::into_inner) = next.reader.clone();
        let has_changed = next.checksum != version.checksum;
        *version = next;
        Ok(has_changed)
    }
}

/// One verified version of the file at a path. It has no locks, so a binding whose process may
/// fork at any moment can use it in the place of a [`Reloader`].
#[derive(Clone, Debug)]
pub struct Version {
    /// All its shards are open.
    pub reader: Reader,
    /// As [`Reader::checksum`].
    pub checksum: u64,
    path: PathBuf,
    /// That of the file, or else those of the shards.
    stamps: Vec<Stamp>,
}

impl Version {
    /// # Safety
    ///
    /// As [`Reloader::open`].
    pub unsafe fn open(path: &Path) -> Result<Self> {
        let path = std::path::absolute(path).map_err(Error::io("open", path))?;
        // SAFETY: the caller's promise.
        unsafe { Self::unverified(&path) }?.verified()
    }

    /// The version that is at the path now, unless this one still is. It may be an equal one in
    /// new files, which is how a service recovers from damage to the old ones.
    pub fn successor(&self) -> Result<Option<Self>> {
        // A manifest is not kept open, so the next one can get its inode, and it has the same
        // length. But it is small enough to be read each time.
        if self.reader.manifest().is_none() && self.stamps == [Stamp::of(&self.path)?] {
            return Ok(None);
        }
        // SAFETY: the promise that was made for `open`.
        let next = unsafe { Self::unverified(&self.path) }?;
        if (next.checksum, &next.stamps) == (self.checksum, &self.stamps) {
            Ok(None)
        } else if next.reader.is_filter() && !self.reader.is_filter() {
            Err(Error::NotADictionary.in_file(&self.path.display().to_string()))
        } else {
            next.verified().map(Some)
        }
    }

    /// Each stamp is taken before its file is opened, so that a file that arrives in between is
    /// noticed the next time.
    unsafe fn unverified(path: &Path) -> Result<Self> {
        let stamp = Stamp::of(path)?;
        // SAFETY: the caller's promise.
        let reader = unsafe { Reader::open(path) }?;
        let stamps = match &reader.0 {
            Backing::File(_) => vec![stamp],
            Backing::Shards(shards) => (shards.manifest.shard_names())
                .map(|name| Stamp::of(&shards.path_of(name)))
                .collect::<Result<_>>()?,
        };
        Ok(Self { checksum: reader.checksum(), reader, path: path.to_owned(), stamps })
    }

    fn verified(self) -> Result<Self> {
        self.reader.files().try_for_each(|file| file?.require_unicode_tables())?;
        self.reader.verify()?;
        Ok(self)
    }
}

/// Whether the path that `reader` was opened from has other contents now. The answer is `None`
/// for a reader of bytes or of a stream.
///
/// # Safety
///
/// As [`Reader::open`], for the file that is at the path now.
#[cfg(all(feature = "build", feature = "input"))]
pub unsafe fn is_replaced(reader: &Reader) -> Option<Result<bool>> {
    let path = reader.path()?;
    // SAFETY: the caller's promise.
    let current = Stamp::of(path).and_then(|_| unsafe { Reader::open(path) });
    Some(current.map(|current| current.checksum() != reader.checksum()))
}
