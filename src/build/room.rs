//! The memory in which a build keeps its data.
//!
//! A page that the system hands out for the first time costs more than sorting
//! what it holds, so each stage reuses the buffers of the one before.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// What a buffer has beyond a piece's length: room for the item that fills it.
const SLACK: usize = 20 << 10;

#[derive(Debug)]
pub(super) struct Room {
    /// The length at which a buffer is full.
    pub(super) piece_len: usize,
    /// Where data goes that does not fit.
    pub(super) folder: PathBuf,
    pub(super) spilled: AtomicU64,
    free: AtomicU64,
    spare: Mutex<Vec<Vec<u8>>>,
}

/// Bytes that count against the budget until they are dropped.
#[derive(Debug)]
pub(super) struct Kept {
    room: Arc<Room>,
    pub(super) bytes: Vec<u8>,
}

impl Room {
    pub(super) fn new(bytes: u64, piece_len: usize, folder: PathBuf) -> Arc<Self> {
        Arc::new(Self {
            piece_len,
            folder,
            spilled: 0.into(),
            free: bytes.into(),
            spare: Mutex::default(),
        })
    }

    /// An empty buffer with room for a piece.
    pub(super) fn buffer(&self) -> Vec<u8> {
        let spare = self.spare().pop();
        spare.unwrap_or_else(|| Vec::with_capacity(self.piece_len + SLACK))
    }

    /// Takes the buffer, unless the budget is used up.
    pub(super) fn keep(self: &Arc<Self>, buffer: &mut Vec<u8>) -> Option<Kept> {
        buffer.shrink_to(self.piece_len + SLACK);
        self.free
            .fetch_update(Relaxed, Relaxed, |free| free.checked_sub(buffer.capacity() as u64))
            .ok()?;
        Some(Kept { room: Arc::clone(self), bytes: std::mem::take(buffer) })
    }

    fn spare(&self) -> MutexGuard<'_, Vec<Vec<u8>>> {
        self.spare.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Kept {
    fn drop(&mut self) {
        let mut buffer = std::mem::take(&mut self.bytes);
        self.room.free.fetch_add(buffer.capacity() as u64, Relaxed);
        if buffer.capacity() == self.room.piece_len + SLACK {
            buffer.clear();
            self.room.spare().push(buffer);
        }
    }
}
