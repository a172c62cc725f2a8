//! Files mapped into memory.

#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::path::Path;

#[cfg(unix)]
use memmap2::Advice;
use memmap2::Mmap;

use crate::error::{Error, Result};

/// A file mapped read-only. Pages are loaded when first touched, and shared
/// with every other process that maps the file.
#[derive(Debug)]
pub struct Mapped(Mmap);

impl Mapped {
    /// Maps the file at `path`.
    ///
    /// # Safety
    ///
    /// Nobody may change or shorten the file while it is mapped. Replacing it
    /// by rename, as [`Builder::write_to_path`](crate::Builder::write_to_path)
    /// does, is safe: the map keeps the old contents.
    ///
    /// # Errors
    ///
    /// [`Error::Io`], also for a folder, a pipe or a device.
    pub unsafe fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        // Asked before opening, which would block on a pipe.
        let kind = path.metadata().map_err(Error::io("open", path))?.file_type();
        if !kind.is_file() {
            let cause = if kind.is_dir() {
                io::ErrorKind::IsADirectory.into()
            } else {
                io::Error::other("not a regular file")
            };
            return Err(Error::io("map", path)(cause));
        }
        let file = File::open(path).map_err(Error::io("open", path))?;
        // SAFETY: the caller's promise.
        unsafe { Mmap::map(&file) }.map(Self).map_err(Error::io("map", path))
    }

    /// Tells the system not to read ahead. For a few lookups in a file that is
    /// not in the page cache, this saves reading megabytes around each.
    pub fn advise_random(&self) {
        // Advice that is refused changes no answer.
        #[cfg(unix)]
        let _ = self.0.advise(Advice::Random);
    }

    /// Undoes [`advise_random`](Self::advise_random).
    pub(crate) fn advise_normal(&self) {
        #[cfg(unix)]
        let _ = self.0.advise(Advice::Normal);
    }

    /// Loads the whole file now, in huge pages where the system can, so that no
    /// lookup waits for the disk or for a page fault.
    pub fn preload(&self) {
        #[cfg(target_os = "linux")]
        {
            let _ = self.0.advise(Advice::HugePage);
            if self.0.advise(Advice::PopulateRead).is_ok() {
                return;
            }
        }
        std::hint::black_box(self.0.iter().step_by(4096).fold(0, |any, byte| any | byte));
    }

    /// Stops counting the pages read so far as this process's memory. They
    /// stay in the page cache, and no answer changes.
    #[doc(hidden)]
    pub fn release(&self) {
        // SAFETY: the pages of a shared, read-only map of a file come back from
        // the file when next touched, so no borrowed byte changes.
        #[cfg(unix)]
        let _ = unsafe { self.0.unchecked_advise(memmap2::UncheckedAdvice::DontNeed) };
    }

    /// Copies a stream, such as a pipe, to a nameless file in `folder` and maps
    /// that. This is safe: nobody else can reach the copy.
    ///
    /// # Errors
    ///
    /// [`Error::Io`]: without a path if reading fails, with `folder` if writing does.
    #[cfg(any(feature = "build", feature = "input"))]
    #[doc(hidden)]
    pub fn copy_of(mut reader: impl io::Read, folder: impl AsRef<Path>) -> Result<Self> {
        let folder = folder.as_ref();
        let mut file = crate::io::temp::temp_file(folder)?;
        let mut buffer = vec![0; 64 << 10];
        // Not `io::copy`, whose errors do not tell a bad input from a full disk.
        loop {
            match reader.read(&mut buffer) {
                Ok(0) => break,
                Ok(len) => io::Write::write_all(&mut file, &buffer[..len])
                    .map_err(Error::temporary_io("write a temporary file in", folder))?,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::stream_io("read")(error)),
            }
        }
        // SAFETY: the file has no name, and this was its only handle.
        unsafe { Mmap::map(&file) }
            .map(Self)
            .map_err(Error::temporary_io("map a temporary file in", folder))
    }

    /// Maps a file that the builder has just finished writing, and has not published.
    #[cfg(feature = "build")]
    pub(crate) fn of_own_file(file: &File) -> io::Result<Self> {
        // SAFETY: the file is the builder's own, and it writes no more to it.
        unsafe { Mmap::map(file) }.map(Self)
    }
}

impl AsRef<[u8]> for Mapped {
    #[inline]
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}
