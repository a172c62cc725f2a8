//! Opening the fks file that a command names.

use std::io::Read;
use std::path::Path;

use fks::input::Source;
use fks::{Dict, Filter, Mapped};

use crate::inputs;
use crate::outcome::{Failure, Outcome};
use fks::internal::Name;

pub(crate) struct File {
    pub(crate) name: String,
    pub(crate) map: Mapped,
}

/// Boxed, since each move of a `Dict` would touch new pages of the stack.
pub(crate) enum Reader<'a> {
    Dict(Box<Dict<&'a [u8]>>),
    Filter(Box<Filter<&'a [u8]>>),
}

/// How much of a file a command is going to read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Need {
    FewBlocks,
    Much,
}

impl File {
    /// Maps a file. A pipe, standard input or a compressed file is copied first.
    pub(crate) fn open(path: &Path, need: Need) -> Outcome<Self> {
        if !inputs::is_standard(path) && !inputs::is_pipe(path) {
            let file = Self::map(path, need)?;
            // gzip's and zstd's first bytes: a dictionary pays for no second look.
            if !matches!(file.map.as_ref(), [0x1f, 0x8b, ..] | [0x28, 0xb5, ..] | [_, 0x2a, ..]) {
                return Ok(file);
            }
        }
        Self::from_source(path, inputs::source(path)?, &std::env::temp_dir())
    }

    /// Maps the file that `source` has begun to read, or else a copy of its bytes.
    pub(crate) fn from_source(path: &Path, source: Source, temp_dir: &Path) -> Outcome<Self> {
        if inputs::is_regular(path) && !source.is_compressed() {
            return Self::map(path, Need::Much);
        }
        let name = source.name().to_owned();
        // Another kind of stream may be endless; its start is enough to say what is wrong.
        let len = if source.is_dictionary() { u64::MAX } else { 8 };
        match Mapped::copy_of(source.take(len), temp_dir) {
            Ok(map) => Ok(Self { name, map }),
            Err(fks::Error::Io { path: None, error, .. }) => {
                Err(Failure::new(format_args!("{}: {error}", Name(&name))))
            }
            Err(error) => Err(error.into()),
        }
    }

    fn map(path: &Path, need: Need) -> Outcome<Self> {
        #[allow(unsafe_code)]
        // SAFETY: fks replaces files by rename, and its manual asks the same of others.
        let map = unsafe { Mapped::open(path) }?;
        match need {
            Need::FewBlocks => map.advise_random(),
            Need::Much => report_lost_pages(),
        }
        Ok(Self { name: path.display().to_string(), map })
    }

    pub(crate) fn reader(&self) -> Outcome<Reader<'_>> {
        let reader = match Dict::from_bytes(self.map.as_ref()) {
            Err(fks::Error::NotADictionary) => {
                Filter::from_bytes(self.map.as_ref()).map(|filter| Reader::Filter(filter.into()))
            }
            Err(error) => Err(error),
            Ok(dict) => Ok(Reader::Dict(dict.into())),
        };
        self.named(reader)
    }

    /// Adds this file's name to an error.
    #[inline]
    pub(crate) fn named<T>(&self, result: fks::Result<T>) -> Outcome<T> {
        result.map_err(|error| Failure::in_file(&self.name, error))
    }
}

/// Turns the crash on a page that is gone, or that the disk cannot read, into an error.
#[cfg(unix)]
#[allow(unsafe_code)]
fn report_lost_pages() {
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
fn report_lost_pages() {}
