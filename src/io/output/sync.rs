//! Syncing to disk, on file systems that may not support it.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::path::Path;

/// Syncs `file` as far as its file system can. Pipes, terminals and some network file
/// systems cannot be synced at all, which is no error. A failure to write is one.
pub(crate) fn file(file: &File) -> io::Result<()> {
    let outcome = file.sync_all();
    // There `sync_all` is F_FULLFSYNC, which SMB shares refuse although they support fsync.
    #[cfg(target_vendor = "apple")]
    let outcome = match outcome {
        Err(error) if is_unsupported(&error) => {
            rustix::io::retry_on_intr(|| rustix::fs::fsync(file)).map_err(io::Error::from)
        }
        outcome => outcome,
    };
    match outcome {
        Err(error) if is_unsupported(&error) => Ok(()),
        outcome => outcome,
    }
}

/// Asks the kernel to start writing the new pages of `file` to disk, and does not wait. The
/// disk then works while the rest is being made, which shortens the final sync. That sync also
/// reports any failure, so the result is ignored here.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub(crate) fn start_writeback(file: &File, range: Range<u64>) {
    use std::os::fd::AsRawFd;

    let (offset, len) = (range.start as _, (range.end - range.start) as _);
    // SAFETY: the call takes no pointers, and the descriptor is open.
    unsafe { libc::sync_file_range(file.as_raw_fd(), offset, len, libc::SYNC_FILE_RANGE_WRITE) };
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn start_writeback(_: &File, _: Range<u64>) {}

/// Syncs an output that was written in place: a device, a pipe or an open descriptor.
pub(crate) fn device(device: &File) -> io::Result<()> {
    // Windows refuses that with various errors, and for a pipe it waits for the reader.
    if cfg!(windows) { Ok(()) } else { file(device) }
}

/// Syncs a folder. A rename in it may be undone by a crash until then.
pub(crate) fn folder(path: &Path) -> io::Result<()> {
    if cfg!(windows) {
        // Windows has no documented way to sync a folder.
        return Ok(());
    }
    match File::open(path) {
        // We may be allowed to write to a folder and not to open it.
        Err(error) if error.kind() == ErrorKind::PermissionDenied => Ok(()),
        folder => file(&folder?),
    }
}

/// Whether `error` means that this kind of file cannot be synced.
fn is_unsupported(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported)
        || error.raw_os_error().is_some_and(|code| UNSUPPORTED_CODES.contains(&code))
}

#[cfg(unix)]
const UNSUPPORTED_CODES: &[i32] = {
    use rustix::io::Errno;
    &[Errno::NOTSUP.raw_os_error(), Errno::OPNOTSUPP.raw_os_error(), Errno::NOTTY.raw_os_error()]
};

/// `ERROR_INVALID_FUNCTION` and `ERROR_NOT_SUPPORTED`.
#[cfg(windows)]
const UNSUPPORTED_CODES: &[i32] = &[1, 50];

#[cfg(not(any(unix, windows)))]
const UNSUPPORTED_CODES: &[i32] = &[];
