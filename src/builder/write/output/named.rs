//! New files under a temporary name, and how they are removed: by the build
//! that fails, by the program that is interrupted, or else by the next build.

use std::ffi::OsStr;
use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::Builder;

const PREFIX: &str = ".fks-";
const RANDOM: usize = 12;
const SUFFIX: &str = ".tmp";

/// The temporary names that this process has in use.
static IN_USE: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

fn in_use() -> MutexGuard<'static, Vec<PathBuf>> {
    IN_USE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A temporary name. Dropping it removes the file, unless that was renamed.
pub(crate) struct TempName(PathBuf);

impl TempName {
    /// Calls `make` with fresh names in `folder` until one does not exist.
    pub(crate) fn new<T>(
        folder: &Path,
        make: impl FnMut(&Path) -> io::Result<T>,
    ) -> io::Result<(T, Self)> {
        let mut in_use = in_use();
        let mut names = tempfile::Builder::new();
        names.prefix(PREFIX).rand_bytes(RANDOM).suffix(SUFFIX).disable_cleanup(true);
        let (made, path) = names.make_in(folder, make)?.into_parts();
        in_use.push(path.to_path_buf());
        Ok((made, Self(path.to_path_buf())))
    }

    pub(crate) fn rename(self, target: &Path) -> io::Result<()> {
        fs::rename(&self.0, target)
    }
}

impl Drop for TempName {
    fn drop(&mut self) {
        let mut in_use = in_use();
        let _ = fs::remove_file(&self.0);
        in_use.retain(|path| *path != self.0);
    }
}

impl Builder {
    /// For a program that is about to end on a signal: removes the files that
    /// its builds have under temporary names, and calls `exit` before they can
    /// name others. Call it from a thread, not from a signal handler.
    ///
    /// On most of Linux's file systems a new file has such a name only for an
    /// instant. Any that is left goes with the next build into its folder.
    pub fn abandon_all<T>(exit: impl FnOnce() -> T) -> T {
        let in_use = in_use();
        for path in in_use.iter() {
            let _ = fs::remove_file(path);
        }
        exit()
    }
}

/// Creates a locked file. A `private` one can be opened by its owner alone.
pub(crate) fn create(folder: &Path, private: bool) -> io::Result<(File, TempName)> {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    if private {
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    TempName::new(folder, |path| {
        let file = options.open(path)?;
        // Where locks do not work, neither does the sweep that they guard against.
        let _ = file.lock();
        // A sweep may have come before the lock; this error asks for another name.
        if path.try_exists()? { Ok(file) } else { Err(io::ErrorKind::AlreadyExists.into()) }
    })
}

/// Removes what killed builds have left. A live build holds a lock on its file.
pub(crate) fn sweep(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if is_ours(&entry.file_name())
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && let Ok(file) = File::open(entry.path())
            && file.try_lock_shared().is_ok()
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

fn is_ours(name: &OsStr) -> bool {
    let random = name.to_str().and_then(|name| name.strip_prefix(PREFIX)?.strip_suffix(SUFFIX));
    random.is_some_and(|random| {
        random.len() == RANDOM && random.bytes().all(|byte| byte.is_ascii_alphanumeric())
    })
}
