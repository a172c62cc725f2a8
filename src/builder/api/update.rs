//! Keeps two updates of one dictionary from undoing each other.
//!
//! Nothing is locked while an update builds. It only makes sure, under a lock and just before
//! it replaces the file, that the file is still the one that it read.

use std::fs::File;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::builder::scratch::cancel::Cancellation;
use crate::builder::shards::outline::Outline;
use crate::io::lock::FolderLock;
use crate::io::stamp::Stamp;
use crate::{Error, Reader, Result};

/// The paths and checksums of the dictionaries that a build has read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Originals(Vec<(PathBuf, u64)>);

impl Originals {
    #[cfg(feature = "input")]
    pub(crate) fn remember(&mut self, reader: &Reader) {
        self.0.extend(reader.path().map(|path| (path.to_owned(), reader.checksum())));
    }

    /// For a reader that the caller has opened. A program that has itself rebuilt the file since
    /// may go back to that reader on purpose, so then only later changes count.
    pub(crate) fn remember_held(&mut self, reader: &Reader) {
        let Some(path) = reader.path() else { return };
        let own = checksum_at(path).filter(|_| is_own_output(path));
        self.0.push((path.to_owned(), own.unwrap_or_else(|| reader.checksum())));
    }

    /// If `output` is among the inputs, takes its lock and [checks](Self::check) it.
    pub(crate) fn lock(
        &self,
        output: &Path,
        cancellation: &Cancellation,
    ) -> Result<Option<FolderLock>> {
        let Some((file, _)) = self.read_from(output) else { return Ok(None) };
        let folder = file.parent().unwrap_or(&file);
        let lock = FolderLock::take_file(folder, || cancellation.check())?;
        self.check(output).map(|()| Some(lock))
    }

    /// Fails if `output` is among the inputs, and is another dictionary by now.
    pub(crate) fn check(&self, output: &Path) -> Result<()> {
        let Some((file, checksum)) = self.read_from(output) else { return Ok(()) };
        // A file that is gone or is no dictionary has no keys to lose.
        match checksum_at(&file) {
            Some(current) if current != checksum => {
                Err(Error::Replaced { path: output.to_owned() })
            }
            _ => Ok(()),
        }
    }

    /// The file that `output` leads to, and the checksum that it had when it was last read.
    fn read_from(&self, output: &Path) -> Option<(PathBuf, u64)> {
        self.0.iter().rev().find_map(|(path, checksum)| {
            let file = path.canonicalize().ok()?;
            (file == output.canonicalize().ok()?).then_some((file, *checksum))
        })
    }
}

fn checksum_at(path: &Path) -> Option<u64> {
    Some(Outline::read(File::open(path).ok()?, "").ok()?.checksum)
}

/// The hashed stamps of the dictionaries that this process has written lately. It is a table of
/// atomics because a fork could leave a lock held. A stamp that is pushed out only makes an update
/// from an outdated reader fail.
static OWN_OUTPUTS: [AtomicU64; 1024] = [const { AtomicU64::new(0) }; 1024];

pub(crate) fn note_own_output(path: &Path) {
    if let Some((slot, hash)) = slot_of(path) {
        slot.store(hash, Relaxed);
    }
}

fn is_own_output(path: &Path) -> bool {
    slot_of(path).is_some_and(|(slot, hash)| slot.load(Relaxed) == hash)
}

fn slot_of(path: &Path) -> Option<(&'static AtomicU64, u64)> {
    let hash = BuildHasherDefault::<DefaultHasher>::new().hash_one(Stamp::of(path).ok()?);
    Some((&OWN_OUTPUTS[hash as usize % OWN_OUTPUTS.len()], hash))
}
