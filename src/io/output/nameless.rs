//! Files that get a name only when they are finished (`O_TMPFILE`). Until then they
//! leave nothing behind, however the process ends. Only Linux has them.

pub(crate) use system::{create, is_storage_failure, link};

#[cfg(target_os = "linux")]
mod system {
    use std::fs::File;
    use std::io;
    use std::os::fd::AsRawFd;
    use std::path::Path;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};
    use rustix::io::Errno;

    use crate::io::output::named::claim;

    /// Creates a nameless file in `folder`, if its file system supports that.
    pub(crate) fn create(folder: &Path) -> Option<File> {
        // It is readable so that it can be copied if linking it is refused.
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        // It will need the claim when it has a temporary name, just before the rename.
        claim::take_new(&file);
        Path::new(&path_in_proc(&file)).exists().then_some(file)
    }

    /// Gives `file` the name `path`, which must not exist.
    pub(crate) fn link(file: &File, path: &Path) -> io::Result<()> {
        Ok(rustix::fs::linkat(CWD, path_in_proc(file), CWD, path, AtFlags::SYMLINK_FOLLOW)?)
    }

    /// Whether a link failed for a full or failing disk, rather than being refused.
    pub(crate) fn is_storage_failure(error: &io::Error) -> bool {
        matches!(Errno::from_io_error(error), Some(Errno::NOSPC | Errno::DQUOT | Errno::IO))
    }

    /// Anyone may link this path, while linking the descriptor itself takes a privilege.
    fn path_in_proc(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use std::{fs::File, io, path::Path};

    pub(crate) fn create(_: &Path) -> Option<File> {
        None
    }

    pub(crate) fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(crate) fn is_storage_failure(_: &io::Error) -> bool {
        false
    }
}
