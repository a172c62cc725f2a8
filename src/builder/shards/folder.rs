//! A manifest's folder: where its shards go, which files there are ours, and its lock.

#![allow(unsafe_code)]

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read};
use std::path::{Path, PathBuf};

use crate::builder::scratch::cancel::Cancellation;
use crate::format::checksum;
use crate::format::header::{self, Header};
use crate::format::manifest::{Manifest, names};
use crate::format::section::SectionKind;
use crate::io::lock::FolderLock;
use crate::io::output;
use crate::{Error, Mapped, Result};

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

    /// Whether the file has the name of one of this manifest's shards, and is the fks file
    /// whose checksum that name gives. No other file is ever removed.
    pub(crate) fn owns(&self, name: &str) -> bool {
        let Some(expected) = names::checksum_in_name(&self.name, name) else { return false };
        let path = self.beside(name);
        path.symlink_metadata().is_ok_and(|file| file.is_file())
            && read_checksum(&path).is_ok_and(|checksum| checksum == expected)
    }

    /// Removes those of the files that are ours, as far as that is possible. Whatever stays
    /// is an orphan, which `clean` finds later.
    pub(crate) fn remove_shards<'a>(&self, names: impl Iterator<Item = &'a str>) {
        for name in names.filter(|name| self.owns(name)) {
            let _ = fs::remove_file(self.beside(name));
        }
    }

    /// Waits until nobody else publishes or cleans in this folder. The manifest itself cannot be
    /// locked, because it is replaced or does not exist yet.
    pub(crate) fn lock(&self, cancellation: &Cancellation) -> Result<FolderLock> {
        FolderLock::take(self.folder(), || cancellation.check())
    }
}

/// The manifest at `path`, or `None` if there is no file or a file of another kind.
pub(crate) fn read_manifest(path: &Path) -> Result<Option<Manifest>> {
    let read = || -> io::Result<_> {
        let (mut file, mut bytes) = (File::open(path)?, Vec::new());
        file.by_ref().take(header::MAX_LEN as u64).read_to_end(&mut bytes)?;
        let is_manifest = header::is_manifest(&bytes);
        is_manifest.then(|| file.read_to_end(&mut bytes).map(|_| bytes)).transpose()
    };
    let bytes = match read() {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        other => other.map_err(Error::io("read", path))?,
    };
    let manifest = bytes.map(|bytes| Manifest::from_bytes(&bytes)).transpose();
    manifest.map_err(|error| error.in_file(&path.display().to_string()))
}

/// The checksum of the ordinary fks file at `path`.
pub(crate) fn read_checksum(path: &Path) -> Result<u64> {
    // SAFETY: our files are only ever replaced or removed, which leaves a map as it was.
    let map = unsafe { Mapped::open(path) }?;
    map.advise_random();
    let header = Header::parse(map.as_ref());
    let header = header.map_err(|error| error.in_file(&path.display().to_string()))?;
    Ok(checksum::of_file(map.as_ref(), header.sections[SectionKind::Checksums]))
}
