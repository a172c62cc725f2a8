//! An append-only byte stream that is held in memory while the budget lasts, and on disk
//! after that.

use std::borrow::Borrow;
use std::ops::Range;
use std::sync::Arc;

use super::pool::PooledBuffer;
use super::spill::SpillFile;
use crate::Result;

/// Pieces that follow each other on disk merge up to this length, so that the
/// list of them stays short.
pub(crate) const MAX_PIECE_LEN: usize = 256 << 10;

/// A list of finished *pieces*, each in memory or on disk, and a *tail* that still grows.
///
/// A writer of items appends to the tail and calls [`flush_if_full`](Self::flush_if_full)
/// between items. A piece then never ends inside an item, so readers need not join pieces.
#[derive(Debug)]
pub(crate) struct Spool {
    spill_file: Arc<SpillFile>,
    piece_len: usize,
    /// Each piece, with the offset in the stream at which it ends.
    pieces: Vec<(u64, Piece)>,
    flushed_len: u64,
    /// The bytes after the last piece. Writers append here.
    pub(crate) tail: Vec<u8>,
}

#[derive(Debug)]
enum Piece {
    Memory(PooledBuffer),
    Disk { offset: u64, len: usize },
}

impl Spool {
    pub(crate) fn new(spill_file: &Arc<SpillFile>) -> Self {
        Self {
            spill_file: Arc::clone(spill_file),
            piece_len: spill_file.pool.piece_len,
            pieces: Vec::new(),
            flushed_len: 0,
            tail: Vec::new(),
        }
    }

    /// A spool that will get about `len` bytes.
    pub(crate) fn expecting(spill_file: &Arc<SpillFile>, len: u64) -> Self {
        let tail = if len >= spill_file.pool.piece_len as u64 {
            spill_file.pool.buffer()
        } else {
            Vec::with_capacity(len as usize)
        };
        Self { tail, ..Self::new(spill_file) }
    }

    pub(crate) fn len(&self) -> u64 {
        self.flushed_len + self.tail.len() as u64
    }

    /// Turns the tail into a piece if it is long enough.
    #[inline(always)]
    pub(crate) fn flush_if_full(&mut self) -> Result<()> {
        if self.tail.len() >= self.piece_len { self.renew_tail() } else { Ok(()) }
    }

    /// Appends bytes that may be cut anywhere.
    pub(crate) fn append(&mut self, mut bytes: &[u8]) -> Result<()> {
        while let Some((head, rest)) =
            bytes.split_at_checked(self.piece_len.saturating_sub(self.tail.len()))
        {
            self.tail.extend_from_slice(head);
            self.renew_tail()?;
            bytes = rest;
        }
        self.tail.extend_from_slice(bytes);
        Ok(())
    }

    /// Flushes the tail, so that a spool that waits to be read holds no uncounted memory.
    pub(crate) fn finish(mut self) -> Result<Self> {
        if !self.tail.is_empty() {
            self.flush_tail()?;
        }
        self.tail = Vec::new();
        Ok(self)
    }

    #[cold]
    fn renew_tail(&mut self) -> Result<()> {
        self.flush_tail()?;
        if self.tail.capacity() == 0 {
            self.tail = self.spill_file.pool.buffer();
        }
        Ok(())
    }

    fn flush_tail(&mut self) -> Result<()> {
        self.spill_file.pool.cancellation.check()?;
        let (end, len) = (self.len(), self.tail.len());
        if let Some(in_memory) = self.spill_file.pool.try_retain(&mut self.tail) {
            self.pieces.push((end, Piece::Memory(in_memory)));
        } else {
            let offset = self.spill_file.spill(&self.tail)?;
            self.tail.clear();
            match self.pieces.last_mut() {
                Some((last_end, Piece::Disk { offset: start, len: last_len }))
                    if *start + *last_len as u64 == offset && *last_len + len <= MAX_PIECE_LEN =>
                {
                    (*last_end, *last_len) = (end, *last_len + len);
                }
                _ => self.pieces.push((end, Piece::Disk { offset, len })),
            }
        }
        self.flushed_len = end;
        Ok(())
    }

    /// The bytes from the start of `range` to its end or to the end of a piece, whichever
    /// comes first. Bytes on disk are read into `buffer`.
    pub(crate) fn piece<'a>(
        &'a self,
        range: Range<u64>,
        buffer: &'a mut Vec<u8>,
    ) -> Result<&'a [u8]> {
        let within = |end: u64, len: usize| {
            let start = end - len as u64;
            (range.start - start) as usize..(range.end.min(end) - start) as usize
        };
        match self.pieces.get(self.pieces.partition_point(|(end, _)| *end <= range.start)) {
            None => Ok(&self.tail[within(self.len(), self.tail.len())]),
            Some((end, Piece::Memory(in_memory))) => {
                Ok(&in_memory.bytes[within(*end, in_memory.bytes.len())])
            }
            Some((end, Piece::Disk { offset, len })) => {
                let part = within(*end, *len);
                self.spill_file.read(offset + part.start as u64, part.len(), buffer)
            }
        }
    }

    /// Passes the bytes of `range` to `visit`, at most one piece at a time.
    #[inline(always)]
    pub(crate) fn read<E: From<crate::Error>>(
        &self,
        mut range: Range<u64>,
        mut visit: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut buffer = Vec::new();
        while !range.is_empty() {
            self.spill_file.pool.cancellation.check()?;
            let bytes = self.piece(range.clone(), &mut buffer)?;
            range.start += bytes.len() as u64;
            visit(bytes)?;
        }
        Ok(())
    }
}

/// Reads a spool from its start, for callers that pull bytes instead of being called back.
pub(crate) struct Cursor<S = Spool> {
    spool: S,
    /// Where in the spool `piece` ends.
    end: u64,
    piece: Vec<u8>,
    used: usize,
}

impl<S: Borrow<Spool>> Cursor<S> {
    pub(crate) fn new(spool: S) -> Result<Self> {
        let mut cursor = Self { spool, end: 0, piece: Vec::new(), used: 0 };
        cursor.load()?;
        Ok(cursor)
    }

    /// The rest of the current piece, which is empty only at the end.
    #[inline(always)]
    pub(crate) fn rest(&self) -> &[u8] {
        &self.piece[self.used..]
    }

    #[inline(always)]
    pub(crate) fn skip(&mut self, len: usize) -> Result<()> {
        self.used += len;
        if self.used < self.piece.len() { Ok(()) } else { self.load() }
    }

    fn load(&mut self) -> Result<()> {
        let spool = self.spool.borrow();
        spool.piece(self.end..spool.len(), &mut Vec::new())?.clone_into(&mut self.piece);
        (self.end, self.used) = (self.end + self.piece.len() as u64, 0);
        Ok(())
    }
}
