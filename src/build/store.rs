//! Pieces of data, kept in memory while the budget lasts and on disk after.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use memmap2::{MmapMut, MmapOptions};

use crate::{Error, Result};

/// What all stores of one build share.
#[derive(Debug)]
pub(super) struct Room {
    free: AtomicU64,
    spilled: AtomicU64,
    folder: PathBuf,
}

impl Room {
    pub(super) fn new(bytes: u64, folder: PathBuf) -> Arc<Self> {
        Arc::new(Self { free: bytes.into(), spilled: 0.into(), folder })
    }

    pub(super) fn spilled(&self) -> u64 {
        self.spilled.load(Relaxed)
    }
}

/// Creates a file without a name, which the system removes however we end.
pub(crate) fn temp_file(folder: &Path) -> Result<File> {
    tempfile::tempfile_in(folder).map_err(Error::io("create a temporary file in", folder))
}

/// The pieces of one stage. Its file goes when the last of them does, so that
/// a finished stage frees its disk space.
#[derive(Debug)]
pub(super) struct Store {
    room: Arc<Room>,
    file: Mutex<Option<Arc<File>>>,
}

#[derive(Debug)]
pub(super) struct Piece {
    room: Arc<Room>,
    len: usize,
    place: Place,
}

#[derive(Debug)]
enum Place {
    Heap(Box<[u8]>),
    /// Unlike the allocator's, this memory surely returns to the system when freed.
    Pages(MmapMut),
    Disk {
        file: Arc<File>,
        offset: u64,
    },
}

impl Store {
    pub(super) fn new(room: &Arc<Room>) -> Arc<Self> {
        Arc::new(Self { room: Arc::clone(room), file: Mutex::new(None) })
    }

    pub(super) fn put(&self, bytes: &[u8]) -> Result<Piece> {
        let len = bytes.len();
        let fits = self
            .room
            .free
            .fetch_update(Relaxed, Relaxed, |free| free.checked_sub(len as u64))
            .is_ok();
        let place = if fits { keep(bytes) } else { self.spill(bytes)? };
        Ok(Piece { room: Arc::clone(&self.room), len, place })
    }

    fn spill(&self, bytes: &[u8]) -> Result<Place> {
        let mut slot = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        let file = match &*slot {
            Some(file) => Arc::clone(file),
            None => Arc::clone(slot.insert(Arc::new(temp_file(&self.room.folder)?))),
        };
        let offset = append(&file, bytes)
            .map_err(Error::io("write a temporary file in", &self.room.folder))?;
        self.room.spilled.fetch_add(bytes.len() as u64, Relaxed);
        Ok(Place::Disk { file, offset })
    }
}

fn keep(bytes: &[u8]) -> Place {
    if bytes.len() >= 128 << 10
        && let Ok(mut pages) = MmapOptions::new().len(bytes.len()).populate().map_anon()
    {
        pages.copy_from_slice(bytes);
        return Place::Pages(pages);
    }
    Place::Heap(bytes.into())
}

impl Piece {
    pub(super) fn len(&self) -> usize {
        self.len
    }

    /// The bytes of `range`: borrowed if they are in memory, else read into `buffer`.
    pub(super) fn read<'a>(
        &'a self,
        range: Range<usize>,
        buffer: &'a mut Vec<u8>,
    ) -> Result<&'a [u8]> {
        match &self.place {
            Place::Heap(bytes) => Ok(&bytes[range]),
            Place::Pages(bytes) => Ok(&bytes[range]),
            Place::Disk { file, offset } => {
                if buffer.len() < range.len() {
                    buffer.resize(range.len(), 0);
                }
                let bytes = &mut buffer[..range.len()];
                read_at(file, bytes, offset + range.start as u64)
                    .map_err(Error::io("read a temporary file in", &self.room.folder))?;
                Ok(bytes)
            }
        }
    }
}

impl Drop for Piece {
    fn drop(&mut self) {
        if !matches!(self.place, Place::Disk { .. }) {
            self.room.free.fetch_add(self.len as u64, Relaxed);
        }
    }
}

/// Without positioned reads, a read and a write must not share the cursor.
#[cfg(not(unix))]
static CURSOR: Mutex<()> = Mutex::new(());

fn append(mut file: &File, bytes: &[u8]) -> io::Result<u64> {
    #[cfg(not(unix))]
    let _cursor = CURSOR.lock();
    let offset = file.seek(SeekFrom::End(0))?;
    file.write_all(bytes)?;
    Ok(offset)
}

#[cfg(unix)]
fn read_at(file: &File, bytes: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, bytes, offset)
}

#[cfg(not(unix))]
fn read_at(mut file: &File, bytes: &mut [u8], offset: u64) -> io::Result<()> {
    let _cursor = CURSOR.lock();
    file.seek(SeekFrom::Start(offset))?;
    io::Read::read_exact(&mut file, bytes)
}
