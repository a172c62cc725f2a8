//! Tells a running build's temporary file from one that a killed build left.
//!
//! A build holds a claim on its file, and the system releases the claim when the process
//! ends. Only the holder of the claim may rename or remove the file.

pub(crate) use system::{has_name, take_abandoned, take_new};

/// The claim is an exclusive lock.
#[cfg(not(windows))]
mod system {
    use std::fs::{File, OpenOptions, TryLockError};
    use std::{io, path::Path};

    /// Claims a file that was just created. Returns false if another build was quicker:
    /// that build took it for a leftover, and will remove it.
    pub(crate) fn take_new(file: &File) -> bool {
        // Where locks fail altogether, no other build can claim the file either.
        !matches!(file.try_lock(), Err(TryLockError::WouldBlock))
    }

    /// Opens and claims the file at `path`, unless it is claimed already.
    pub(crate) fn take_abandoned(path: &Path) -> Option<File> {
        // NFS locks only files that are open for writing, but this one may be read-only.
        let file = OpenOptions::new().write(true).open(path).or_else(|_| File::open(path)).ok()?;
        file.try_lock().is_ok().then_some(file)
    }

    /// Whether `path` names `file`, and not another file that has taken the name since.
    #[cfg(unix)]
    pub(crate) fn has_name(file: &File, path: &Path) -> io::Result<bool> {
        use std::os::unix::fs::MetadataExt;

        let (open, named) = (file.metadata()?, path.symlink_metadata()?);
        Ok((open.dev(), open.ino()) == (named.dev(), named.ino()))
    }

    /// Without locks no build removes another's file, so a name keeps its file.
    #[cfg(not(unix))]
    pub(crate) fn has_name(_: &File, path: &Path) -> io::Result<bool> {
        path.try_exists()
    }
}

/// The claim is having the file open. A lock would not do: on Windows it blocks
/// readers, and it would still be held just after the rename.
#[cfg(windows)]
mod system {
    use std::fs::{File, OpenOptions};
    use std::os::windows::fs::OpenOptionsExt;
    use std::{io, path::Path};

    use same_file::Handle;

    const FILE_SHARE_DELETE: u32 = 4;

    pub(crate) fn take_new(_: &File) -> bool {
        true
    }

    /// Opens the file at `path`, unless another handle can read or write it.
    pub(crate) fn take_abandoned(path: &Path) -> Option<File> {
        OpenOptions::new().read(true).share_mode(FILE_SHARE_DELETE).open(path).ok()
    }

    /// Whether `path` names `file`, and not another file that has taken the name since.
    pub(crate) fn has_name(file: &File, path: &Path) -> io::Result<bool> {
        // A handle without access rights does not conflict with a claim.
        let named = OpenOptions::new().access_mode(0).open(path)?;
        Ok(Handle::from_file(file.try_clone()?)? == Handle::from_file(named)?)
    }
}
