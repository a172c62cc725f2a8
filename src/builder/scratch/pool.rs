//! The buffers in which a build holds its data, and the count of what they take.
//!
//! A full buffer stays in memory only if [`BufferPool::try_retain`] can charge it to the
//! budget; otherwise its owner spills it. Dropping the buffer refunds the charge and offers
//! the buffer for reuse. Reuse matters: the page faults of fresh memory cost more than
//! sorting what it holds.

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::cancel::Cancellation;
use crate::process::lock;

/// A buffer's capacity beyond `piece_len`, so that the item that fills it always fits.
const SLACK: usize = 20 << 10;

#[derive(Debug)]
pub(crate) struct BufferPool {
    /// The length at which a buffer is full.
    pub(crate) piece_len: usize,
    /// Where spill files go, if not in the system's temporary folder.
    pub(crate) temp_dir: Option<PathBuf>,
    /// Checked by whoever fills or reads a buffer.
    pub(crate) cancellation: Cancellation,
    /// The bytes that have been written to spill files.
    pub(crate) spilled: AtomicU64,
    /// What is left of the pool's share of the budget.
    bytes_left: AtomicU64,
    /// Empty buffers that wait for reuse.
    spare: Mutex<Vec<Vec<u8>>>,
}

/// Bytes that count against the budget until they are dropped.
#[derive(Debug)]
pub(crate) struct PooledBuffer {
    pool: Arc<BufferPool>,
    pub(crate) bytes: Vec<u8>,
}

impl BufferPool {
    pub(crate) fn new(
        bytes: u64,
        piece_len: usize,
        temp_dir: Option<PathBuf>,
        cancellation: Cancellation,
    ) -> Arc<Self> {
        Arc::new(Self {
            piece_len,
            temp_dir,
            cancellation,
            spilled: 0.into(),
            bytes_left: bytes.into(),
            spare: Mutex::default(),
        })
    }

    /// An empty buffer with room for a piece.
    pub(crate) fn buffer(&self) -> Vec<u8> {
        let spare = lock(&self.spare).pop();
        spare.unwrap_or_else(|| Vec::with_capacity(self.piece_len + SLACK))
    }

    /// Takes `buffer` and charges it to the budget. If the budget is used up, it returns
    /// `None` and leaves the bytes where they are.
    pub(crate) fn try_retain(self: &Arc<Self>, buffer: &mut Vec<u8>) -> Option<PooledBuffer> {
        buffer.shrink_to(self.piece_len + SLACK);
        self.bytes_left
            .fetch_update(Relaxed, Relaxed, |bytes_left| {
                bytes_left.checked_sub(buffer.capacity() as u64)
            })
            .ok()?;
        Some(PooledBuffer { pool: Arc::clone(self), bytes: std::mem::take(buffer) })
    }

    /// Takes the buffers that wait for reuse.
    pub(crate) fn take_spare(&self) -> Vec<Vec<u8>> {
        std::mem::take(&mut lock(&self.spare))
    }
}

impl Drop for PooledBuffer {
    fn drop(&mut self) {
        let mut buffer = std::mem::take(&mut self.bytes);
        self.pool.bytes_left.fetch_add(buffer.capacity() as u64, Relaxed);
        if buffer.capacity() == self.pool.piece_len + SLACK {
            buffer.clear();
            lock(&self.pool.spare).push(buffer);
        }
    }
}
