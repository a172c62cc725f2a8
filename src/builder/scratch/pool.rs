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
pub(crate) struct BufferPool {
    /// The length at which a buffer is full.
    pub(crate) piece_len: usize,
    /// Where data goes that does not fit.
    pub(crate) folder: PathBuf,
    pub(crate) spilled: AtomicU64,
    free: AtomicU64,
    spare: Mutex<Vec<Vec<u8>>>,
}

/// Bytes that count against the budget until they are dropped.
#[derive(Debug)]
pub(crate) struct PooledBuffer {
    pool: Arc<BufferPool>,
    pub(crate) bytes: Vec<u8>,
}

impl BufferPool {
    pub(crate) fn new(bytes: u64, piece_len: usize, folder: PathBuf) -> Arc<Self> {
        Arc::new(Self {
            piece_len,
            folder,
            spilled: 0.into(),
            free: bytes.into(),
            spare: Mutex::default(),
        })
    }

    /// An empty buffer with room for a piece.
    pub(crate) fn buffer(&self) -> Vec<u8> {
        let spare = self.spare().pop();
        spare.unwrap_or_else(|| Vec::with_capacity(self.piece_len + SLACK))
    }

    /// Takes the buffer, unless the budget is used up.
    pub(crate) fn keep(self: &Arc<Self>, buffer: &mut Vec<u8>) -> Option<PooledBuffer> {
        buffer.shrink_to(self.piece_len + SLACK);
        self.free
            .fetch_update(Relaxed, Relaxed, |free| free.checked_sub(buffer.capacity() as u64))
            .ok()?;
        Some(PooledBuffer { pool: Arc::clone(self), bytes: std::mem::take(buffer) })
    }

    fn spare(&self) -> MutexGuard<'_, Vec<Vec<u8>>> {
        self.spare.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for PooledBuffer {
    fn drop(&mut self) {
        let mut buffer = std::mem::take(&mut self.bytes);
        self.pool.free.fetch_add(buffer.capacity() as u64, Relaxed);
        if buffer.capacity() == self.pool.piece_len + SLACK {
            buffer.clear();
            self.pool.spare().push(buffer);
        }
    }
}
