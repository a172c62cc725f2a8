//! Carries the old file's owner and permissions over to the new one.

pub(crate) use system::{inherit, while_replaceable};

#[cfg(not(windows))]
mod system {
    use std::{fs::File, io};

    use crate::io::output::target::TargetFile;

    /// Gives `file` the owner and permissions of the file that it will replace.
    pub(crate) fn inherit(file: &File, target: &TargetFile) -> io::Result<()> {
        let Some(old) = &target.old else { return Ok(()) };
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

    /// Calls `replace`. Here the old file's permissions never prevent a rename.
    pub(crate) fn while_replaceable(
        _: &TargetFile,
        replace: impl FnOnce() -> io::Result<()>,
    ) -> io::Result<()> {
        replace()
    }
}

#[cfg(windows)]
mod system {
    use std::fs::{self, File, Metadata, Permissions};
    use std::io;

    use crate::io::output::target::TargetFile;

    /// Does nothing yet: a read-only temporary file could not be removed after a failure.
    pub(crate) fn inherit(_: &File, _: &TargetFile) -> io::Result<()> {
        Ok(())
    }

    /// Calls `replace` with the target's read-only attribute cleared, since Windows
    /// replaces no read-only file. Whichever file is there afterwards gets it back.
    pub(crate) fn while_replaceable(
        target: &TargetFile,
        replace: impl FnOnce() -> io::Result<()>,
    ) -> io::Result<()> {
        let replace = || replace().map_err(explain_denial);
        let old = target.old.as_ref().map(Metadata::permissions);
        let Some(read_only) = old.filter(Permissions::readonly) else { return replace() };
        let mut writable = read_only.clone();
        #[allow(clippy::permissions_set_readonly_false, reason = "the lint is about Unix")]
        writable.set_readonly(false);
        // If this fails and it matters, the rename reports the failure.
        let _ = fs::set_permissions(&target.path, writable);
        let replaced = replace();
        let restored = fs::set_permissions(&target.path, read_only);
        replaced.and(restored)
    }

    /// Windows says only "access denied" when the file to replace is in use.
    fn explain_denial(error: io::Error) -> io::Error {
        if error.kind() != io::ErrorKind::PermissionDenied {
            return error;
        }
        io::Error::new(error.kind(), format!("{error}; another program may have it open"))
    }
}
