//! Replacing a file so that its path holds the old one or the whole new one.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::{Error, Result};

const TEMP_PREFIX: &str = ".fks-";
const TEMP_RANDOM: usize = 12;
const TEMP_SUFFIX: &str = ".tmp";

pub(super) struct Output {
    /// As the user gave it, for messages.
    path: PathBuf,
    file: File,
    /// `None` for a device or a pipe, which is written in place.
    replacement: Option<Replacement>,
}

struct Replacement {
    /// The path with its symbolic links followed.
    target: PathBuf,
    /// The new file's name so far, if it has one. Dropping it removes the file.
    temp: Option<TempPath>,
}

impl Output {
    pub(super) fn create(path: &Path) -> Result<Self> {
        let (file, replacement) = open(path).map_err(Error::io("create", path))?;
        Ok(Self { path: path.to_owned(), file, replacement })
    }

    pub(super) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(Error::io("write", &self.path))
    }

    pub(super) fn commit(self) -> Result<()> {
        let Self { path, file, replacement } = self;
        let Some(Replacement { target, temp }) = replacement else {
            return sync_if_able(&file).map_err(Error::io("sync", &path));
        };
        // After a failed sync the pages may be marked clean, so a second try would prove nothing.
        file.sync_all().map_err(Error::io("sync", &path))?;
        let publish = || match temp {
            Some(temp) => Ok(temp.persist(&target)?),
            None => nameless::publish(&file, &target),
        };
        publish().map_err(Error::io("replace", &path))?;
        sync_folder(folder_of(&target)).map_err(Error::io("sync the folder of the new", &path))
    }
}

fn open(path: &Path) -> io::Result<(File, Option<Replacement>)> {
    let old = match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => None,
        other => Some(other?),
    };
    let target = follow_links(path)?;
    let Some(target) = target.filter(|_| old.as_ref().is_none_or(Metadata::is_file)) else {
        // A redirected descriptor goes on where it is; a block device starts over.
        let append = old.as_ref().is_some_and(Metadata::is_file);
        return Ok((OpenOptions::new().write(true).append(append).open(path)?, None));
    };
    let folder = folder_of(&target);
    sweep(folder);
    let (file, temp) = match nameless::create(folder) {
        Some(file) => (file, None),
        None => {
            let create = |path: &Path| OpenOptions::new().write(true).create_new(true).open(path);
            let (file, temp) = temp_name().make_in(folder, create)?.into_parts();
            (file, Some(temp))
        }
    };
    // Where locks do not work, neither does the sweep that they guard against.
    let _ = file.try_lock();
    if let Some(old) = old {
        keep_access(&file, &old)?;
    }
    Ok((file, Some(Replacement { target, temp })))
}

/// The file that `path` leads to, existing or not; `None` if it names an open
/// descriptor, as `/dev/stdout` does.
fn follow_links(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..40 {
        let folder = folder_of(&path).canonicalize()?;
        if folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd"))
        {
            return Ok(None);
        } else if !path.is_symlink() {
            return Ok(Some(path));
        }
        path = folder.join(path.read_link()?);
    }
    Err(io::Error::other("too many levels of symbolic links"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn keep_access(file: &File, old: &Metadata) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        // Only root may give a file away, but its owner may keep the group.
        let _ = fchown(file, Some(old.uid()), Some(old.gid()))
            .or_else(|_| fchown(file, None, Some(old.gid())));
    }
    // Some file systems have one fixed mode and refuse even to set that.
    if file.metadata()?.permissions() == old.permissions() {
        Ok(())
    } else {
        file.set_permissions(old.permissions())
    }
}

fn temp_name() -> tempfile::Builder<'static, 'static> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(TEMP_PREFIX).rand_bytes(TEMP_RANDOM).suffix(TEMP_SUFFIX);
    builder
}

/// Removes what killed builds have left. A live build holds a lock on its file
/// from before its first byte.
fn sweep(folder: &Path) {
    let is_ours = |name: &OsStr| {
        let random = name
            .to_str()
            .and_then(|name| name.strip_prefix(TEMP_PREFIX)?.strip_suffix(TEMP_SUFFIX));
        random.is_some_and(|random| {
            random.len() == TEMP_RANDOM && random.bytes().all(|byte| byte.is_ascii_alphanumeric())
        })
    };
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if is_ours(&entry.file_name())
            && entry.metadata().is_ok_and(|file| file.is_file() && file.len() > 0)
            && File::open(entry.path()).is_ok_and(|file| file.try_lock_shared().is_ok())
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Pipes, terminals and the folders of some file systems cannot be synced.
fn sync_if_able(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => {
            Ok(())
        }
        outcome => outcome,
    }
}

/// A rename lasts through a crash only once its folder is synced.
fn sync_folder(folder: &Path) -> io::Result<()> {
    match File::open(folder) {
        // Windows opens no folders this way, and Unix none that may only be written.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => Ok(()),
        folder => sync_if_able(&folder?),
    }
}

/// A file that gets its name only when it is whole leaves nothing behind,
/// however the process ends.
#[cfg(target_os = "linux")]
mod nameless {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{ErrorKind, File, Path, folder_of, io, temp_name};

    fn handle(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }

    pub(super) fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        Path::new(&handle(&file)).exists().then_some(file)
    }

    pub(super) fn publish(file: &File, target: &Path) -> io::Result<()> {
        let link = |to: &Path| {
            Ok(rustix::fs::linkat(CWD, handle(file), CWD, to, AtFlags::SYMLINK_FOLLOW)?)
        };
        match link(target) {
            // A link cannot replace, so that takes a name for an instant.
            Err::<(), io::Error>(error) if error.kind() == ErrorKind::AlreadyExists => {
                Ok(temp_name()
                    .make_in(folder_of(target), link)?
                    .into_temp_path()
                    .persist(target)?)
            }
            outcome => outcome,
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod nameless {
    use super::{ErrorKind, File, Path, io};

    pub(super) fn create(_: &Path) -> Option<File> {
        None
    }

    pub(super) fn publish(_: &File, _: &Path) -> io::Result<()> {
        Err(ErrorKind::Unsupported.into())
    }
}
