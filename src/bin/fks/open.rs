//! Opening the fks file that a command names.

use std::path::Path;

use fks::Reader;
use fks::frontend::open_stream;

use crate::inputs::{self, STANDARD_INPUT};
use crate::outcome::Outcome;

/// Opens a file of any kind, or standard input for `-`.
pub(crate) fn open(path: &Path) -> Outcome<Reader> {
    report_lost_pages();
    if inputs::is_standard(path) {
        return Ok(open_stream(STANDARD_INPUT, std::io::stdin(), &std::env::temp_dir())?);
    }
    #[allow(unsafe_code)]
    // SAFETY: fks replaces files by rename, and its manual asks the same of others.
    Ok(unsafe { Reader::open(path) }?)
}

/// The reader's name, ready for a message.
pub(crate) fn name_of(reader: &Reader) -> impl std::fmt::Display {
    fks::frontend::Name(reader.name().unwrap_or_default())
}

/// Turns the crash on a page that is gone, or that the disk cannot read, into an error.
#[cfg(unix)]
#[allow(unsafe_code)]
pub(crate) fn report_lost_pages() {
    extern "C" fn report(_: libc::c_int) {
        const MESSAGE: &str = "error: a mapped file was cut short or could not be read; \
            replace a dictionary that is in use with mv, not with cp\n";
        // SAFETY: both calls are allowed in a handler, and the length is the message's.
        unsafe {
            libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
            libc::_exit(2);
        }
    }
    // SAFETY: the handler has the right signature and touches no state.
    unsafe { libc::signal(libc::SIGBUS, report as *const () as libc::sighandler_t) };
}

#[cfg(not(unix))]
pub(crate) fn report_lost_pages() {}
