//! Writes the output so that its path always holds the old file or the whole new one.
//!
//! The new file is written in the target's folder, synced, and then renamed over the
//! target. On Linux it has no name while it is written (`nameless`). Where that is not
//! possible, it has a temporary name from the start (`named`).

pub(crate) mod named;
mod nameless;
mod sync;
mod target;

use std::fs::{File, OpenOptions};
use std::io::{self, ErrorKind, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::{Error, Result};
use named::{TempName, TempNames};
use target::{Destination, TargetFile};

/// An output that is being written. Dropping it without a [`commit`](Self::commit)
/// leaves the old file as it was.
pub(crate) struct Output {
    /// The path as the user gave it, for messages.
    path: PathBuf,
    file: Arc<File>,
    /// `None` for a device or a pipe, which is written in place.
    replacement: Option<PendingRename>,
    /// The bytes written so far.
    len: u64,
}

impl Output {
    pub(crate) fn create(path: &Path) -> Result<Self> {
        let (file, replacement) = open(path).map_err(Error::io("create", path))?;
        Ok(Self { path: path.to_owned(), file, replacement, len: 0 })
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(Error::io("write", &self.path))?;
        let written = self.len..self.len + bytes.len() as u64;
        self.len = written.end;
        if self.replacement.is_some() {
            sync::start_writeback(&self.file, written);
        }
        Ok(())
    }

    /// Puts the new file in place, and makes that last through a crash.
    pub(crate) fn commit(self) -> Result<()> {
        self.commit_with(|| Ok(()))
    }

    /// As [`commit`](Self::commit). `lock` is called when the slow sync is over, and what it
    /// returns is held until the file is in place.
    pub(crate) fn commit_with<L>(self, lock: impl FnOnce() -> Result<L>) -> Result<()> {
        let Self { path, file, replacement, .. } = self;
        let Some(mut replacement) = replacement else {
            return sync::device(&file).map_err(Error::io("sync", &path));
        };
        // A failed sync is not tried again. The kernel may have dropped the unwritten
        // pages, and a second sync would then succeed without saving them.
        sync::file(&file).map_err(Error::io("sync", &path))?;

        let _lock = lock()?;
        let was_nameless = replacement.temp_name.is_none();
        replacement.publish(&file).map_err(Error::io("replace", &path))?;
        if was_nameless {
            // Naming the file raised its link count, which syncing the folder does not save.
            sync::file(&file).map_err(Error::io("sync the new", &path))?;
        }
        sync::folder(replacement.target.folder())
            .map_err(Error::io("sync the folder of the new", &path))
    }
}

/// For a shard, whose name follows from its contents, and for a copy.
#[cfg(feature = "mmap")]
impl Output {
    /// The file, to read back what has been written.
    pub(crate) fn file(&self) -> &File {
        &self.file
    }

    /// Takes from the group and from others what `permissions` does not give them, unless the
    /// file replaces one, whose permissions it has got.
    pub(crate) fn restrict(&self, permissions: Option<&std::fs::Permissions>) -> Result<()> {
        let is_new = self.replacement.as_ref().is_some_and(|it| it.target.old.is_none());
        match permissions.filter(|_| is_new) {
            #[cfg(unix)]
            Some(most) => {
                use std::os::unix::fs::PermissionsExt;
                let now = self.file.metadata().map_err(Error::io("create", &self.path))?;
                let mode = now.permissions().mode() & (most.mode() | 0o700);
                // Some file systems give all files one mode, and refuse to set any.
                let _ = self.file.set_permissions(PermissionsExt::from_mode(mode));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    /// Makes the commit go to `path`, which must be in the same folder as the first target.
    pub(crate) fn rename_target(&mut self, path: PathBuf) {
        if let Some(PendingRename { target, .. }) = &mut self.replacement {
            *target = TargetFile { old: path.metadata().ok(), path: path.clone() };
        }
        self.path = path;
    }
}

/// The file that an output to `path` would create or replace, or `None` for a stream.
#[cfg(feature = "mmap")]
pub(crate) fn replaced_file(path: &Path) -> io::Result<Option<PathBuf>> {
    Ok(match Destination::of(path)? {
        Destination::InPlace { .. } => None,
        Destination::Replace(target) => Some(target.path),
    })
}

fn open(path: &Path) -> io::Result<(Arc<File>, Option<PendingRename>)> {
    match Destination::of(path)? {
        Destination::InPlace { append } => {
            Ok((Arc::new(OpenOptions::new().write(true).append(append).open(path)?), None))
        }
        Destination::Replace(target) => {
            let (file, replacement) = PendingRename::start(*target)?;
            Ok((file, Some(replacement)))
        }
    }
}

/// What it takes to put a new file in the place of a target.
struct PendingRename {
    target: TargetFile,
    names: TempNames,
    /// The new file's name, or `None` if it has none yet.
    temp_name: Option<TempName>,
}

impl PendingRename {
    /// Creates the new file, with the old one's owner and permissions.
    fn start(target: TargetFile) -> io::Result<(Arc<File>, Self)> {
        let names = TempNames::in_folder(target.folder());
        names.remove_leftovers();
        let mut replacement = Self { target, names, temp_name: None };
        if let Some(file) = nameless::create(replacement.target.folder()) {
            replacement.target.pass_access_to(&file)?;
            return Ok((Arc::new(file), replacement));
        }
        let temp_name = replacement.create_named()?;
        let file = Arc::clone(temp_name.file());
        replacement.temp_name = Some(temp_name);
        Ok((file, replacement))
    }

    fn create_named(&self) -> io::Result<TempName> {
        // The file is private until it has the old file's permissions. Otherwise
        // another user could open it now, and read a secret dictionary later.
        let is_private = self.target.old.is_some();
        let temp_name = self.names.create(is_private)?;
        self.target.pass_access_to(temp_name.file())?;
        Ok(temp_name)
    }

    /// Gives the finished `file` the target's name, or failing that, gives it to a copy.
    fn publish(&mut self, file: &Arc<File>) -> io::Result<()> {
        let temp_name = match self.temp_name.take() {
            Some(temp_name) => Ok(temp_name),
            None => match nameless::link(file, &self.target.path) {
                Ok(()) => return Ok(()),
                // A link cannot replace a file, but a rename can.
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                    self.names.give(file, |path| nameless::link(file, path))
                }
                Err(error) => Err(error),
            },
        };
        match temp_name {
            Ok(temp_name) => match self.rename(temp_name) {
                // Something removed the temporary name, but the file is still open.
                Err(error) if error.kind() == ErrorKind::NotFound => self.publish_copy(file),
                outcome => outcome,
            },
            Err(error) if nameless::is_storage_failure(&error) => Err(error),
            // Some sandboxes and file systems allow nameless files and refuse links.
            Err(_) => self.publish_copy(file),
        }
    }

    fn publish_copy(&self, mut finished: &File) -> io::Result<()> {
        let temp_name = self.create_named()?;
        let mut copy: &File = temp_name.file();
        finished.rewind()?;
        io::copy(&mut finished, &mut copy)?;
        sync::file(copy)?;
        self.rename(temp_name)
    }

    fn rename(&self, temp_name: TempName) -> io::Result<()> {
        self.target.replace_by(|| temp_name.rename(&self.target.path))
    }
}
