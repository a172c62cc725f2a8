//! A file that gets its name only when it is whole leaves nothing behind,
//! however the process ends. Only Linux has such files.

pub(crate) use system::{create, publish};

#[cfg(target_os = "linux")]
mod system {
    use std::fs::File;
    use std::io::{self, ErrorKind};
    use std::os::fd::AsRawFd;
    use std::path::Path;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use crate::builder::write::output::{folder_of, named::TempName};

    /// Linking the descriptor itself would take a privilege.
    fn handle(file: &File) -> String {
        format!("/proc/self/fd/{}", file.as_raw_fd())
    }

    pub(crate) fn create(folder: &Path) -> Option<File> {
        let flags = OFlags::TMPFILE | OFlags::WRONLY | OFlags::CLOEXEC;
        let file = File::from(rustix::fs::open(folder, flags, Mode::from_raw_mode(0o666)).ok()?);
        // Keeps a sweep away during the instant that it has a temporary name.
        let _ = file.try_lock();
        Path::new(&handle(&file)).exists().then_some(file)
    }

    pub(crate) fn publish(file: &File, target: &Path) -> io::Result<()> {
        let link = |to: &Path| -> io::Result<()> {
            Ok(rustix::fs::linkat(CWD, handle(file), CWD, to, AtFlags::SYMLINK_FOLLOW)?)
        };
        match link(target) {
            // A link cannot replace, so that takes a name for an instant.
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                TempName::new(folder_of(target), link)?.1.rename(target)
            }
            outcome => outcome,
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    use std::{fs::File, io, path::Path};

    pub(crate) fn create(_: &Path) -> Option<File> {
        None
    }

    pub(crate) fn publish(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
