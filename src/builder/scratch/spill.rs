//! The temporary file of one stage of a build.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::pool::BufferPool;
use crate::reader::open::temp::temp_file;
use crate::{Error, Result};

/// The file is made when first needed and goes with the store, so a stage that
/// has been consumed frees its disk space.
#[derive(Debug)]
pub(crate) struct SpillFile {
    pub(crate) pool: Arc<BufferPool>,
    file: OnceLock<File>,
    /// Held while the file's cursor is in use.
    cursor: Mutex<()>,
}

impl SpillFile {
    pub(crate) fn new(pool: &Arc<BufferPool>) -> Arc<Self> {
        Arc::new(Self { pool: Arc::clone(pool), file: OnceLock::new(), cursor: Mutex::default() })
    }

    /// Appends `bytes`, and returns where they start.
    pub(crate) fn spill(&self, bytes: &[u8]) -> Result<u64> {
        let _cursor = self.cursor.lock().unwrap_or_else(PoisonError::into_inner);
        let mut file = match self.file.get() {
            Some(file) => file,
            None => temp_file(&self.pool.folder).map(|file| self.file.get_or_init(|| file))?,
        };
        self.pool.spilled.fetch_add(bytes.len() as u64, Relaxed);
        let offset =
            file.seek(SeekFrom::End(0)).and_then(|offset| file.write_all(bytes).map(|()| offset));
        offset.map_err(Error::temporary_io("write a temporary file in", &self.pool.folder))
    }

    /// Reads spilled bytes back, by way of `buffer`.
    pub(crate) fn read<'a>(
        &self,
        offset: u64,
        len: usize,
        buffer: &'a mut Vec<u8>,
    ) -> Result<&'a [u8]> {
        if buffer.len() < len {
            buffer.resize(len, 0);
        }
        let file = self.file.get().ok_or(io::ErrorKind::NotFound.into());
        let read = file.and_then(|file| self.read_at(file, &mut buffer[..len], offset));
        read.map_err(Error::temporary_io("read a temporary file in", &self.pool.folder))?;
        Ok(&buffer[..len])
    }

    #[cfg(unix)]
    fn read_at(&self, file: &File, bytes: &mut [u8], offset: u64) -> io::Result<()> {
        std::os::unix::fs::FileExt::read_exact_at(file, bytes, offset)
    }

    #[cfg(not(unix))]
    fn read_at(&self, mut file: &File, bytes: &mut [u8], offset: u64) -> io::Result<()> {
        let _cursor = self.cursor.lock();
        file.seek(SeekFrom::Start(offset))?;
        io::Read::read_exact(&mut file, bytes)
    }
}
