//! Finds out what an output path stands for: a file to replace, or a device to write to.
//! A file that is replaced passes its owner and permissions on.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf, Prefix};

/// As many symbolic links as Linux follows.
const MAX_LINKS: usize = 40;

/// How an output path must be written.
pub(crate) enum Destination {
    /// A device, a pipe or an open descriptor, which a rename would not reach.
    InPlace { append: bool },
    /// A regular file, or a name that does not exist yet.
    Replace(Box<TargetFile>),
}

/// A regular file to create or replace.
pub(crate) struct TargetFile {
    /// The output path with its symbolic links followed.
    pub(crate) path: PathBuf,
    /// The file that is there now, if any.
    pub(crate) old: Option<Metadata>,
}

impl Destination {
    pub(crate) fn of(path: &Path) -> io::Result<Self> {
        if cfg!(windows) && is_windows_device(path) {
            return Ok(Self::InPlace { append: false });
        }
        let old = match fs::metadata(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            other => Some(other?),
        };
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            return Ok(Self::InPlace { append: false });
        }
        match follow_links(path)? {
            // The descriptor is redirected to a file, which may already hold other output.
            None => Ok(Self::InPlace { append: true }),
            // The system would refuse this only at the rename, after the whole build.
            Some(path) if is_spelled_as_folder(&path) => Err(ErrorKind::IsADirectory.into()),
            Some(path) => Ok(Self::Replace(Box::new(TargetFile { path, old }))),
        }
    }
}

impl TargetFile {
    pub(crate) fn folder(&self) -> &Path {
        folder_of(&self.path)
    }

    /// Gives `file` the owner and permissions of the file that it will replace.
    pub(crate) fn pass_access_to(&self, file: &File) -> io::Result<()> {
        // Windows could not remove a read-only temporary file after a failure.
        let Some(old) = self.old.as_ref().filter(|_| !cfg!(windows)) else { return Ok(()) };
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only root may change the owner, but others may still be able to set the group.
            let _ = fchown(file, Some(old.uid()), Some(old.gid()))
                .or_else(|_| fchown(file, None, Some(old.gid())));
        }
        // Some file systems give all files one mode, and refuse even to set that mode.
        if file.metadata()?.permissions() == old.permissions() {
            return Ok(());
        }
        file.set_permissions(old.permissions())
    }

    /// Calls `rename`. Windows replaces no read-only file, so there that attribute is cleared
    /// first, and whichever file is there afterwards gets it back.
    pub(crate) fn replace_by(&self, rename: impl FnOnce() -> io::Result<()>) -> io::Result<()> {
        if !cfg!(windows) {
            return rename();
        }
        // Windows says only "access denied" when the file to replace is in use.
        let explain = |error: io::Error| match error.kind() {
            kind @ ErrorKind::PermissionDenied => {
                io::Error::new(kind, format!("{error}; another program may have it open"))
            }
            _ => error,
        };
        let old = self.old.as_ref().map(Metadata::permissions);
        let Some(read_only) = old.filter(fs::Permissions::readonly) else {
            return rename().map_err(explain);
        };
        let mut writable = read_only.clone();
        #[allow(clippy::permissions_set_readonly_false, reason = "the lint is about Unix")]
        writable.set_readonly(false);
        // If this fails and it matters, the rename reports the failure.
        let _ = fs::set_permissions(&self.path, writable);
        rename().map_err(explain).and(fs::set_permissions(&self.path, read_only))
    }
}

/// Returns the file that `path` leads to, whether or not it exists. Returns `None` if
/// it leads to an open descriptor, as `/dev/stdout` does.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = folder_of(&path);
        if cfg!(unix) && holds_descriptors(&folder.canonicalize()?) {
            return Ok(None);
        } else if !path.is_symlink() {
            return Ok(Some(path));
        }
        path = folder.join(path.read_link()?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn holds_descriptors(folder: &Path) -> bool {
    folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
}

/// Whether `path` ends in `/` or `/.`, which the methods of `Path` ignore.
fn is_spelled_as_folder(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    !path.as_os_str().as_encoded_bytes().ends_with(name)
}

/// Whether `path` is a device such as `NUL`, or a named pipe. Windows has no metadata
/// for these, but their absolute paths show them: `\\.\NUL`, `\\.\pipe\name`.
fn is_windows_device(path: &Path) -> bool {
    let Ok(path) = std::path::absolute(path) else { return false };
    let Some(Component::Prefix(prefix)) = path.components().next() else { return false };
    let Prefix::DeviceNS(device) = prefix.kind() else { return false };
    // `\\.\C:\name` has the same prefix, and is a file.
    device.eq_ignore_ascii_case("pipe") || path.file_name().is_none()
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
