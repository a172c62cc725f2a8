//! The lock by which processes take turns in a folder.

use std::cell::RefCell;
use std::fs::{File, TryLockError};
use std::path::Path;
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

/// Holds the lock until it is dropped. Where the file system has no locks, it holds nothing.
pub(crate) struct FolderLock(Option<File>);

impl FolderLock {
    /// Waits until nobody else has the lock, or until `check` fails.
    pub(crate) fn take(folder: &Path, check: impl Fn() -> Result<()>) -> Result<Self> {
        let start = Instant::now();
        let name = Name(folder.display());
        let mut note = Some(format!("waiting for another process to unlock the folder {name}"));
        loop {
            match try_lock(folder) {
                Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(10)),
                outcome => return Ok(Self(outcome.ok())),
            }
            if start.elapsed() > PATIENCE {
                check()?;
                if !WATCHER.with_borrow(|goes_on| goes_on(note.take().as_deref())) {
                    return Err(Error::Cancelled);
                }
            }
        }
    }
}

impl Drop for FolderLock {
    fn drop(&mut self) {
        // Closing is not enough: a child that was forked meanwhile has the file open too.
        let _ = self.0.as_ref().map(File::unlock);
    }
}

#[cfg(not(windows))]
fn try_lock(folder: &Path) -> Result<File, TryLockError> {
    let folder = File::open(folder).map_err(TryLockError::Error)?;
    folder.try_lock().map(|()| folder)
}

/// Windows cannot lock a folder, so the lock is a file that only one process can have open, and
/// that vanishes when it is closed.
#[cfg(windows)]
fn try_lock(folder: &Path) -> Result<File, TryLockError> {
    use std::os::windows::fs::OpenOptionsExt;

    const FILE_FLAG_DELETE_ON_CLOSE: u32 = 0x0400_0000;
    const ERROR_SHARING_VIOLATION: i32 = 32;
    let mut options = File::options();
    options.write(true).create(true).share_mode(0).custom_flags(FILE_FLAG_DELETE_ON_CLOSE);
    options.open(folder.join(".fks-shards.lock")).map_err(|error| match error.raw_os_error() {
        Some(ERROR_SHARING_VIOLATION) => TryLockError::WouldBlock,
        _ => TryLockError::Error(error),
    })
}
