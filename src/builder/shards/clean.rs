//! Removing the shards that no manifest needs.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::folder::ManifestPath;
use super::retention::removable_shards;
use crate::builder::scratch::cancel::Cancellation;
use crate::io::output::Output;
use crate::{Error, Result};

/// What [`clean`] has found.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cleanup {
    /// The shards that were removed, or in a dry run would be, sorted by name.
    pub removed: Vec<PathBuf>,
    /// How many unused shards were kept because they are not old enough.
    pub too_recent: u64,
}

/// Removes the shards that were built for the manifest at `path` and are not in use: those
/// of killed builds, retired ones, and those of a manifest that is gone or has been replaced
/// by an ordinary file. With `dry_run` it only lists them.
///
/// A file is removed only if it has [a shard's name](crate::shards::is_shard_name) and the checksum that
/// the name gives, and no manifest in the folder uses it. It must also have been written,
/// and retired, at least `older_than` ago. Choose that longer than a build takes, or a build
/// that is still running fails when it finds a shard missing.
///
/// # Errors
///
/// [`Error::Io`], or whatever is wrong with the file at `path`: if that cannot be read,
/// nobody knows which shards it needs.
pub fn clean(path: impl AsRef<Path>, older_than: Duration, dry_run: bool) -> Result<Cleanup> {
    let place = ManifestPath::new(path.as_ref())?;
    let _lock = place.lock(&Cancellation::default())?;
    let names = place.list().map_err(Error::io("list", place.folder()))?;
    // No error is fatal, since a shared folder may hold files that we are not allowed to read.
    let (names, too_recent) =
        removable_shards(&place.name, names, older_than, |name| place.inspect(name), |_| false)?;
    let removed: Vec<_> = names.iter().map(|name| place.beside(name)).collect();
    if !dry_run {
        for path in &removed {
            match fs::remove_file(path) {
                Err(error) if error.kind() == ErrorKind::NotFound => {}
                outcome => outcome.map_err(Error::io("remove", path))?,
            }
        }
        // Starting an output removes the temporary files of killed builds.
        drop(Output::create(&place.path));
    }
    Ok(Cleanup { removed, too_recent })
}
