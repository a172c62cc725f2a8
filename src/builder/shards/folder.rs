//! A manifest's folder: where its shards go, which files there are ours, and its lock.

use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::outline::Outline;
use super::retention::removable_shards;
use crate::builder::scratch::cancel::Cancellation;
use crate::format::manifest::{Manifest, names};
use crate::io::lock::FolderLock;
use crate::io::output;
use crate::{Error, Result};

/// The longest file name that common file systems allow, in bytes.
const MAX_NAME_LEN: usize = 255;

/// Where a manifest is, or is going to be.
pub(crate) struct ManifestPath {
    /// The path with its symbolic links followed.
    pub(crate) path: PathBuf,
    pub(crate) name: String,
}

impl ManifestPath {
    /// Refuses a path beside which no shards can be put.
    pub(crate) fn new(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Err(Error::io("create", path)(ErrorKind::IsADirectory.into()));
        }
        let Some(path) =
            output::replaced_file(path).map_err(Error::io("find the folder of", path))?
        else {
            return Err(Error::shards_in_stream());
        };
        let is_usable = |name: &&str| {
            let shard_name = names::shard_name(name, 0, 0);
            names::is_plain(&shard_name) && shard_name.len() <= MAX_NAME_LEN
        };
        match path.file_name().and_then(|name| name.to_str()).filter(is_usable) {
            Some(name) => Ok(Self { name: name.to_owned(), path }),
            None => Err(Error::InvalidOptions(
                "shards are named after their manifest, so its file name must be UTF-8, \
                 have at most 226 bytes, and have no colon or backslash",
            )),
        }
    }

    pub(crate) fn folder(&self) -> &Path {
        self.path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."))
    }

    pub(crate) fn beside(&self, name: &str) -> PathBuf {
        self.path.with_file_name(name)
    }

    /// The outline and the age of a file in the folder, if it is a regular one.
    pub(crate) fn inspect(&self, name: &str) -> Result<Option<(Outline, Duration)>> {
        let path = self.beside(name);
        let metadata = match path.symlink_metadata() {
            Ok(metadata) if metadata.is_file() => metadata,
            Err(error) if error.kind() != ErrorKind::NotFound => {
                return Err(Error::io("read", &path)(error));
            }
            _ => return Ok(None),
        };
        let file = File::open(&path).map_err(Error::io("read", &path))?;
        let age = metadata.modified().ok().and_then(|time| time.elapsed().ok());
        Ok(Some((Outline::read(file, &path.display().to_string())?, age.unwrap_or_default())))
    }

    /// As `inspect`, but an empty file or one of another program counts as none. A build may
    /// replace such a file, whereas `clean` must suspect a manifest that is damaged at its start.
    fn inspect_ours(&self, name: &str) -> Result<Option<(Outline, Duration)>> {
        match self.inspect(name) {
            Err(error) if matches!(error.inner(), Error::Empty | Error::Foreign) => Ok(None),
            outcome => outcome,
        }
    }

    /// The manifest that is there now, or `None` if there is no file or a file of another kind.
    pub(crate) fn read_manifest(&self) -> Result<Option<Manifest>> {
        Ok(self.inspect_ours(&self.name)?.and_then(|(outline, _)| outline.manifest))
    }

    /// Removes those of the files that may go, as far as that is possible. Whatever stays
    /// is an orphan, which `clean` finds later.
    pub(crate) fn remove_shards(&self, names: Vec<String>) {
        let inspect = |name: &str| self.inspect_ours(name);
        let found = removable_shards(&self.name, names, Duration::ZERO, inspect, |_| false);
        for name in found.unwrap_or_default().0 {
            let _ = fs::remove_file(self.beside(&name));
        }
    }

    /// Waits until nobody else publishes or cleans in this folder. The manifest itself cannot be
    /// locked, because it is replaced or does not exist yet.
    pub(crate) fn lock(&self, cancellation: &Cancellation) -> Result<FolderLock> {
        FolderLock::take(self.folder(), || cancellation.check())
    }
}
