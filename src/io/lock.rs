//! The lock by which processes take turns in a folder.

use std::cell::RefCell;
use std::fs::{File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::error::quote::Name;
use crate::error::{Error, Result};

/// A wait that lasts longer is worth a note, and can be given up.
const PATIENCE: Duration = Duration::from_secs(1);

type Watcher = Box<dyn Fn(Option<&str>) -> bool>;

thread_local! {
    static WATCHER: RefCell<Watcher> = RefCell::new(Box::new(|_| true));
}

/// Has this thread ask `goes_on` again and again during a long wait for a lock. The first call
/// has a note for the user. If the answer is false, the work fails with [`Error::Cancelled`].
#[cfg(feature = "input")]
pub fn watch_long_waits(goes_on: impl Fn(Option<&str>) -> bool + 'static) {
    WATCHER.set(Box::new(goes_on));
}

/// It exists only while somebody holds the lock, or was killed while holding it.
const LOCK_FILE: &str = ".fks-shards.lock";

/// Holds the lock until it is dropped. Where the file system has no locks, it holds nothing.
pub(crate) struct FolderLock {
    file: Option<(File, PathBuf)>,
    folder: Option<File>,
}

impl FolderLock {
    /// Waits until nobody else publishes shards in the folder, or until `check` fails.
    ///
    /// That takes two locks. Version 1.0 locks only the folder itself, which NFS does not share
    /// between hosts.
    pub(crate) fn take(folder: &Path, check: impl Fn() -> Result<()>) -> Result<Self> {
        let mut lock = Self { file: None, folder: None };
        if !cfg!(windows) {
            lock.folder = wait_for(folder, &check, || {
                let folder = File::open(folder).map_err(TryLockError::Error)?;
                folder.try_lock().map(|()| folder)
            })?;
        }
        lock.file = Self::take_file(folder, check)?.file.take();
        Ok(lock)
    }

    /// Takes only the lock file. A script may hold the folder's own lock around an ordinary build.
    pub(crate) fn take_file(folder: &Path, check: impl Fn() -> Result<()>) -> Result<Self> {
        let path = folder.join(LOCK_FILE);
        let file = wait_for(folder, check, || try_lock_file(&path))?;
        Ok(Self { file: file.map(|file| (file, path)), folder: None })
    }
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        // Closing is not enough: a child that was forked meanwhile has the files open too.
        if let Some((file, path)) = &self.file {
            let _ = std::fs::remove_file(path);
            let _ = file.unlock();
        }
        let _ = self.folder.as_ref().map(File::unlock);
    }
}

fn wait_for(
    folder: &Path,
    check: impl Fn() -> Result<()>,
    try_lock: impl Fn() -> Result<File, TryLockError>,
) -> Result<Option<File>> {
    let start = Instant::now();
    let name = Name(folder.display());
    let mut note = Some(format!("waiting for another process to unlock the folder {name}"));
    loop {
        match try_lock() {
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(10)),
            outcome => return Ok(outcome.ok()),
        }
        if start.elapsed() > PATIENCE {
            check()?;
            if !WATCHER.with_borrow(|goes_on| goes_on(note.take().as_deref())) {
                return Err(Error::Cancelled);
            }
        }
    }
}

#[cfg(not(windows))]
fn try_lock_file(path: &Path) -> Result<File, TryLockError> {
    use std::io::ErrorKind;

    // NFS locks only a file that is open for writing. Another user's may be open only to reading.
    let file = match File::create_new(path) {
        Err(error) if error.kind() == ErrorKind::AlreadyExists && !path.is_symlink() => {
            match File::options().read(true).write(true).open(path).or_else(|_| File::open(path)) {
                Err(error) if error.kind() == ErrorKind::NotFound => Err(TryLockError::WouldBlock),
                outcome => outcome.map_err(TryLockError::Error),
            }
        }
        outcome => outcome.map_err(TryLockError::Error),
    }?;
    if let Err(failure) = file.try_lock() {
        // Without locks, nobody else would remove the file.
        if matches!(failure, TryLockError::Error(_)) {
            let _ = std::fs::remove_file(path);
        }
        return Err(failure);
    }
    // The last holder removes the file, perhaps just after we opened it.
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        let locked = file.metadata().map_err(TryLockError::Error)?;
        if !path.metadata().is_ok_and(|named| named.ino() == locked.ino()) {
            return Err(TryLockError::WouldBlock);
        }
    }
    Ok(file)
}

/// On Windows only one process can have the file open, and it vanishes when it is closed.
#[cfg(windows)]
fn try_lock_file(path: &Path) -> Result<File, TryLockError> {
    use std::os::windows::fs::OpenOptionsExt;

    const FILE_FLAG_DELETE_ON_CLOSE: u32 = 0x0400_0000;
    const ERROR_SHARING_VIOLATION: i32 = 32;
    let mut options = File::options();
    options.write(true).create(true).share_mode(0).custom_flags(FILE_FLAG_DELETE_ON_CLOSE);
    options.open(path).map_err(|error| match error.raw_os_error() {
        Some(ERROR_SHARING_VIOLATION) => TryLockError::WouldBlock,
        _ => TryLockError::Error(error),
    })
}
