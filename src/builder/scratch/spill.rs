//! The temporary file of one stage of a build.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock};

use super::pool::BufferPool;
use crate::io::temp::temp_file;
use crate::process::lock;
use crate::{Error, Result};

/// A temporary file that is created on first use and removed when it is dropped. Each stage
/// has its own, so that its disk space is freed once the next stage has consumed it.
#[derive(Debug)]
pub(crate) struct SpillFile {
    pub(crate) pool: Arc<BufferPool>,
    /// The file and the folder that it is in.
    file: OnceLock<(File, PathBuf)>,
    /// Held while the file's cursor is in use.
    cursor: Mutex<()>,
}

impl SpillFile {
    pub(crate) fn new(pool: &Arc<BufferPool>) -> Arc<Self> {
        Arc::new(Self { pool: Arc::clone(pool), file: OnceLock::new(), cursor: Mutex::default() })
    }

    /// Appends `bytes`, and returns where they start.
    pub(crate) fn spill(&self, bytes: &[u8]) -> Result<u64> {
        let _cursor = lock(&self.cursor);
        let (file, folder) = match self.file.get() {
            Some(created) => created,
            None => {
                let folder = temp_folder(self.pool.temp_dir.as_deref())?;
                let file = temp_file(&folder)?;
                self.file.get_or_init(|| (file, folder))
            }
        };
        let mut file: &File = file;
        self.pool.spilled.fetch_add(bytes.len() as u64, Relaxed);
        let offset =
            file.seek(SeekFrom::End(0)).and_then(|offset| file.write_all(bytes).map(|()| offset));
        offset.map_err(Error::temporary_io("write a temporary file in", folder))
    }

    /// Reads spilled bytes back into `buffer`.
    pub(crate) fn read<'a>(
        &self,
        offset: u64,
        len: usize,
        buffer: &'a mut Vec<u8>,
    ) -> Result<&'a [u8]> {
        if buffer.len() < len {
            buffer.resize(len, 0);
        }
        let (file, folder) = self.file.get().expect("only spilled bytes are read back");
        let read = self.read_at(file, &mut buffer[..len], offset);
        read.map_err(Error::temporary_io("read a temporary file in", folder))?;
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

/// The folder that the caller chose, or else the system's. Call this only when a temporary
/// file is really needed, because WebAssembly has no such folder.
pub(crate) fn temp_folder(chosen: Option<&Path>) -> Result<PathBuf> {
    match chosen {
        Some(folder) => Ok(folder.to_owned()),
        // `std::env::temp_dir` would panic.
        None if cfg!(target_family = "wasm") => {
            let action = "spill what exceeds the memory budget to a temporary file";
            Err(Error::stream_io(action)(io::ErrorKind::Unsupported.into()))
        }
        None => Ok(crate::process::temp_dir()),
    }
}
