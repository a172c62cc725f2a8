//! A manifest's folder: where its shards go, which files there are ours, and its lock.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{self, ErrorKind};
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

    /// The manifest that is there now and its age, unless there is no file or another kind.
    pub(crate) fn read_manifest(&self) -> Result<Option<(Manifest, Duration)>> {
        let found = self.inspect_ours(&self.name)?;
        Ok(found.and_then(|(outline, age)| Some((outline.manifest?, age))))
    }

    /// The names in the folder, without the temporary ones. A killed build may have left its
    /// manifest under such a name, and that must not keep its shards.
    pub(crate) fn list(&self) -> io::Result<Vec<String>> {
        let mut names = Vec::new();
        for file in self.folder().read_dir()? {
            names.extend(file?.file_name().into_string());
        }
        names.retain(|name| !(name.starts_with(".fks-") && name.ends_with(".tmp")));
        Ok(names)
    }

    /// Removes those of the shards that may go, as far as that is possible. Whatever stays
    /// is an orphan, which `clean` finds later.
    pub(crate) fn remove_shards(&self, mut names: Vec<String>, older_than: Duration) {
        if names.is_empty() {
            return;
        }
        // Any other file in the folder may be a manifest that still uses them.
        let others = self.list().unwrap_or_default().into_iter();
        names.extend(others.filter(|name| !names::is_shard_name(&self.name, name)));
        let inspect = |name: &str| self.inspect_ours(name);
        let found = removable_shards(&self.name, names, older_than, inspect, |_| false);
        for name in found.unwrap_or_default().0 {
            let _ = fs::remove_file(self.beside(&name));
        }
    }

    /// Undoes a failed build or copy. The manifest may name some of its shards after all: another
    /// process may have published the same ones, or ours failed only when it was synced.
    pub(crate) fn remove_new_shards(&self, mut new: BTreeSet<String>, cancellation: &Cancellation) {
        if new.is_empty() {
            return;
        }
        let Ok(_lock) = self.lock(cancellation) else { return };
        let Ok(current) = self.read_manifest() else { return };
        current.iter().flat_map(|it| it.0.retired_names()).for_each(|name| _ = new.remove(name));
        self.remove_shards(new.into_iter().collect(), Duration::ZERO);
    }

    /// Waits until nobody else publishes or cleans in this folder. The manifest itself cannot be
    /// locked, because it is replaced or does not exist yet.
    pub(crate) fn lock(&self, cancellation: &Cancellation) -> Result<FolderLock> {
        FolderLock::take(self.folder(), || cancellation.check())
    }
}
