//! Removing the shards that no manifest needs.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::folder::{ManifestPath, read_checksum, read_manifest};
use crate::builder::scratch::cancel::Cancellation;
use crate::format::manifest::names::is_shard_name;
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
/// A file is removed only if it has [a shard's name](is_shard_name) and the checksum that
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
    let manifest = read_manifest(&place.path)?;
    if manifest.is_none() && place.path.exists() {
        // It may be a manifest whose first bytes are damaged.
        read_checksum(&place.path)?;
    }
    let retired: BTreeSet<&str> = manifest.iter().flat_map(|found| found.retired_names()).collect();
    let is_old = |path: &Path| {
        let modified = path.metadata().and_then(|file| file.modified());
        modified.is_ok_and(|time| time.elapsed().unwrap_or_default() >= older_than)
    };
    let is_replacement_recent = place.path.exists() && !is_old(&place.path);

    let mut cleanup = Cleanup::default();
    let mut unused = unused_shards(&place).map_err(Error::io("list", place.folder()))?;
    for name in manifest.iter().flat_map(|found| found.shard_names()) {
        unused.remove(name);
    }
    for name in unused.iter().filter(|name| place.owns(name)) {
        let path = place.beside(name);
        // Readers may have been using such a shard until the file at `path` was written.
        let was_replaced = manifest.is_none() || retired.contains(name.as_str());
        if !is_old(&path) || (was_replaced && is_replacement_recent) {
            cleanup.too_recent += 1;
            continue;
        }
        match if dry_run { Ok(()) } else { fs::remove_file(&path) } {
            Err(error) if error.kind() == ErrorKind::NotFound => {}
            outcome => outcome.map_err(Error::io("remove", &path))?,
        }
        cleanup.removed.push(path);
    }
    if !dry_run {
        // Starting an output removes the temporary files of killed builds.
        drop(Output::create(&place.path));
    }
    Ok(cleanup)
}

/// The files that are named like the manifest's shards, less those that a copy of it under
/// another name still uses.
fn unused_shards(place: &ManifestPath) -> io::Result<BTreeSet<String>> {
    let (mut shards, mut other_files) = (BTreeSet::new(), Vec::new());
    for file in place.folder().read_dir()? {
        let file = file?;
        match file.file_name().into_string() {
            Ok(name) if is_shard_name(&place.name, &name) => drop(shards.insert(name)),
            // A build that was killed may have left its manifest under a temporary name.
            Ok(name)
                if name == place.name || (name.starts_with(".fks-") && name.ends_with(".tmp")) => {}
            _ if file.file_type()?.is_file() => other_files.push(file.path()),
            _ => {}
        }
    }
    for other in other_files.iter().filter_map(|path| read_manifest(path).ok().flatten()) {
        for name in other.shard_names() {
            shards.remove(name);
        }
    }
    Ok(shards)
}
