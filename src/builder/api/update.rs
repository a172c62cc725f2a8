//! Keeps two updates of one dictionary from undoing each other.
//!
//! Nothing is locked while an update builds. It only makes sure, under a lock and just before
//! it replaces the file, that the file is still the one that it read.

use std::fs::File;
use std::path::{Path, PathBuf};

use crate::builder::scratch::cancel::Cancellation;
use crate::builder::shards::outline::Outline;
use crate::io::lock::FolderLock;
use crate::{Error, Reader, Result};

/// The paths and checksums of the dictionaries that a build has read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Originals(Vec<(PathBuf, u64)>);

impl Originals {
    pub(crate) fn remember(&mut self, reader: &Reader) {
        self.0.extend(reader.path().map(|path| (path.to_owned(), reader.checksum())));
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
        match File::open(file).ok().and_then(|file| Outline::read(file, "").ok()) {
            Some(current) if current.checksum != checksum => {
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
