//! Temporary names for new files, and their removal: by the build when it fails, by the
//! program when it is interrupted, or by a later build if the process was killed.
//!
//! A name is `.fks-HOST-NUMBER.tmp`, with the lowest number that is free. A later build
//! can therefore find leftovers by trying a few numbers, without listing the folder.
//! The price is that names are reused, so a name is checked to be still its file's
//! before it is renamed or removed.
//!
//! A running build holds a *claim* on its file, which the system releases when the process
//! ends. Only the holder of the claim may rename or remove the file.

use std::fs::{self, File, OpenOptions};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, RwLock};
use std::time::{Duration, Instant};

use xxhash_rust::xxh3::xxh3_64;

use crate::process::{PerProcess, lock};

/// The search for leftovers ends after this many unused numbers in a row.
const MAX_GAP: u32 = 32;

/// Only a file system that misbehaves makes a build try this many numbers.
const MAX_NAMES: u32 = 100_000;

/// How long an interrupted program waits for a rename that is under way.
const RENAME_PATIENCE: Duration = Duration::from_secs(1);

/// The temporary names that this process has in use, with their files.
static IN_USE: PerProcess<Mutex<Vec<NamedFile>>> = PerProcess::new();

type NamedFile = (PathBuf, Arc<File>);

/// Every rename holds this for reading, so that [`remove_all_and`] can keep them out.
static RENAMES: PerProcess<RwLock<()>> = PerProcess::new();

/// The temporary names that this host may use in one folder.
pub(crate) struct TempNames {
    folder: PathBuf,
    host: u64,
}

impl TempNames {
    pub(crate) fn in_folder(folder: &Path) -> Self {
        // An absolute path stays right if the working folder changes during the build.
        let folder = std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned());
        Self { host: host_tag(&folder), folder }
    }

    fn path(&self, number: u32) -> PathBuf {
        self.folder.join(format!(".fks-{:016x}-{number}.tmp", self.host))
    }

    /// Creates an empty file. Only its owner can open a private one.
    pub(crate) fn create(&self, is_private: bool) -> io::Result<TempName> {
        let mut options = OpenOptions::new();
        options.read(true).write(true).create_new(true);
        if is_private {
            #[cfg(unix)]
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        self.first_free(|path| {
            let file = match options.open(path) {
                // Windows denies access to the name of a file that is being deleted.
                Err(error) if cfg!(windows) && is_being_deleted(path, &error) => {
                    return Err(ErrorKind::AlreadyExists.into());
                }
                outcome => outcome?,
            };
            // Until it is claimed, another build may take the file for a leftover.
            if claim::take_new(&file) && still_names(path, &file)? {
                Ok(Arc::new(file))
            } else {
                Err(ErrorKind::AlreadyExists.into())
            }
        })
    }

    /// Names a nameless `file`, which is claimed already, by calling `link`.
    pub(crate) fn give(
        &self,
        file: &Arc<File>,
        link: impl Fn(&Path) -> io::Result<()>,
    ) -> io::Result<TempName> {
        self.first_free(|path| link(path).map(|()| Arc::clone(file)))
    }

    /// Calls `make` with one name after another while it answers that the name exists.
    fn first_free(&self, make: impl Fn(&Path) -> io::Result<Arc<File>>) -> io::Result<TempName> {
        // Held throughout, so that an interruption cannot miss the new name.
        let mut in_use = lock(IN_USE.get());
        for path in (0..MAX_NAMES).map(|number| self.path(number)) {
            match make(&path) {
                Ok(file) => {
                    in_use.push((path.clone(), Arc::clone(&file)));
                    return Ok(TempName { path, file });
                }
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                Err(error) => return Err(error),
            }
        }
        Err(io::Error::other("every temporary name in its folder is taken"))
    }

    /// Removes the files that killed builds on this host have left in the folder.
    pub(crate) fn remove_leftovers(&self) {
        let mut gap = 0;
        for path in (0..MAX_NAMES).map(|number| self.path(number)) {
            match path.symlink_metadata() {
                Ok(found) => {
                    gap = 0;
                    if found.is_file()
                        && let Some(file) = claim::take_abandoned(&path)
                    {
                        remove(&path, &file);
                    }
                }
                Err(_) => gap += 1,
            }
            if gap == MAX_GAP {
                return;
            }
        }
    }
}

/// A file under a temporary name. Dropping it removes the file, unless it was renamed.
pub(crate) struct TempName {
    path: PathBuf,
    /// Keeping the file open keeps the claim on it.
    file: Arc<File>,
}

impl TempName {
    pub(crate) fn file(&self) -> &Arc<File> {
        &self.file
    }

    /// Fails with `NotFound` if the file has lost its temporary name.
    pub(crate) fn rename(self, target: &Path) -> io::Result<()> {
        let _renaming = RENAMES.get().read().unwrap_or_else(PoisonError::into_inner);
        if !still_names(&self.path, &self.file)? {
            return Err(ErrorKind::NotFound.into());
        }
        fs::rename(&self.path, target)
    }
}

impl Drop for TempName {
    fn drop(&mut self) {
        let mut in_use = lock(IN_USE.get());
        remove(&self.path, &self.file);
        in_use.retain(|(_, file)| !Arc::ptr_eq(file, &self.file));
    }
}

/// Removes every temporary name of this process, and calls `exit` while no thread can
/// create or rename another.
pub(crate) fn remove_all_and<T>(exit: impl FnOnce() -> T) -> T {
    // If a name were freed just before its rename, another process could take it, and
    // the rename would publish that process's file. A rename that hangs must not keep
    // the program from ending, though.
    let start = Instant::now();
    let _no_renames = loop {
        match RENAMES.get().try_write() {
            Ok(guard) => break Some(guard),
            Err(_) if start.elapsed() > RENAME_PATIENCE => break None,
            Err(_) => std::thread::sleep(Duration::from_millis(1)),
        }
    };
    let in_use = lock(IN_USE.get());
    for (path, file) in in_use.iter() {
        remove(path, file);
    }
    exit()
}

/// Removes `path` if it names `file`. After a failure, a later build tries again.
fn remove(path: &Path, file: &File) {
    if still_names(path, file).unwrap_or(false) {
        let _ = fs::remove_file(path);
    }
}

fn still_names(path: &Path, file: &File) -> io::Result<bool> {
    match claim::has_name(file, path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
        outcome => outcome,
    }
}

/// Whether creating `path` was denied because of a file of that name. If the folder is
/// to blame, the name is simply not found.
fn is_being_deleted(path: &Path, error: &io::Error) -> bool {
    error.kind() == ErrorKind::PermissionDenied && path.symlink_metadata().is_ok()
}

/// The claim is an exclusive lock.
#[cfg(not(windows))]
pub(super) mod claim {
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
pub(super) mod claim {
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

/// The tag of this host's temporary names in `folder`. On some network file systems (NFS with
/// `nolock`, many FUSE mounts) a host sees only its own locks. Two builds share a tag only if
/// they see each other's claims, and a build never touches a name with another tag.
fn host_tag(folder: &Path) -> u64 {
    xxh3_64(&[host_name(), mount_identity(folder).unwrap_or_default()].concat())
}

#[cfg(unix)]
fn host_name() -> Vec<u8> {
    rustix::system::uname().nodename().to_bytes().to_vec()
}

#[cfg(not(unix))]
fn host_name() -> Vec<u8> {
    std::env::var_os("COMPUTERNAME").unwrap_or_default().into_encoded_bytes()
}

/// Identifies the running kernel and its mount of `folder`, which is where local locks
/// are kept. The host name is not enough, as containers on two machines may share one.
///
/// Returns `None` for a local file system. Only one kernel can mount that, and the tag
/// should stay the same after a reboot, so that what a crash left is still found.
#[cfg(target_os = "linux")]
fn mount_identity(folder: &Path) -> Option<Vec<u8>> {
    use std::os::unix::fs::MetadataExt;

    /// The numbers by which `statfs` names common local file systems.
    const LOCAL_FILE_SYSTEMS: [u32; 9] = [
        0x0000_ef53, // ext2, ext3 and ext4
        0x5846_5342, // XFS
        0x9123_683e, // Btrfs
        0x2fc1_2fc1, // ZFS
        0xf2f5_2010, // F2FS
        0x0102_1994, // tmpfs
        0x794c_7630, // overlayfs
        0x0000_4d44, // FAT
        0x2011_bab0, // exFAT
    ];
    let kind = rustix::fs::statfs(folder).map(|file_system| file_system.f_type as u32);
    if kind.is_ok_and(|kind| LOCAL_FILE_SYSTEMS.contains(&kind)) {
        return None;
    }
    let mut identity = std::fs::read("/proc/sys/kernel/random/boot_id").ok()?;
    identity.extend(folder.metadata().ok()?.dev().to_le_bytes());
    Some(identity)
}

#[cfg(not(target_os = "linux"))]
fn mount_identity(_: &Path) -> Option<Vec<u8>> {
    None
}
