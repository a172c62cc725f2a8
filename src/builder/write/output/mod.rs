//! Replacing a file so that its path holds the old one or the whole new one.

mod named;
mod nameless;

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::{Error, Result};
use named::TempName;

pub(crate) struct Output {
    /// As the user gave it, for messages.
    path: PathBuf,
    file: File,
    /// `None` for a device or a pipe, which is written in place.
    replacement: Option<Replacement>,
}

struct Replacement {
    /// The path with its symbolic links followed.
    target: PathBuf,
    /// The new file's name so far, if it has one.
    temp: Option<TempName>,
}

impl Output {
    pub(crate) fn create(path: &Path) -> Result<Self> {
        let (file, replacement) = open(path).map_err(Error::io("create", path))?;
        Ok(Self { path: path.to_owned(), file, replacement })
    }

    pub(crate) fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.file.write_all(bytes).map_err(Error::io("write", &self.path))
    }

    pub(crate) fn commit(self) -> Result<()> {
        let Self { path, file, replacement } = self;
        let Some(Replacement { target, temp }) = replacement else {
            return sync_if_able(&file).map_err(Error::io("sync", &path));
        };
        // After a failed sync the pages may be marked clean, so a second try would prove nothing.
        file.sync_all().map_err(Error::io("sync", &path))?;
        let was_nameless = temp.is_none();
        match temp {
            Some(temp) => temp.rename(&target),
            None => nameless::publish(&file, &target),
        }
        .map_err(Error::io("replace", &path))?;
        if was_nameless {
            // The count of links belongs to the file, not to the folder.
            file.sync_all().map_err(Error::io("sync the new", &path))?;
        }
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
    // `Path` overlooks a last `/` or `/.`, which the system would refuse only at the end.
    let name = target.file_name().unwrap_or_default().as_encoded_bytes();
    if !target.as_os_str().as_encoded_bytes().ends_with(name) {
        return Err(ErrorKind::IsADirectory.into());
    }
    let folder = folder_of(&target);
    named::sweep(folder);
    let (file, temp) = match nameless::create(folder) {
        Some(file) => (file, None),
        // Whoever opened it before it had the old file's permissions could go on reading.
        None => named::create(folder, old.is_some()).map(|(file, temp)| (file, Some(temp)))?,
    };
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
