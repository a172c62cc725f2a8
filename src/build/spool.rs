//! A byte stream that grows at its end and may spill.

use std::ops::Range;
use std::sync::Arc;

use super::store::{Piece, Store};
use crate::Result;

/// Pieces end only where the writer calls [`settle`](Self::settle), so a reader
/// never meets half an item.
#[derive(Debug)]
pub(super) struct Spool {
    store: Arc<Store>,
    piece_len: usize,
    /// Each with the offset at which it starts.
    pieces: Vec<(u64, Piece)>,
    stored: u64,
    /// The bytes after the last piece. Writers append here.
    pub(super) tail: Vec<u8>,
}

impl Spool {
    pub(super) fn new(store: &Arc<Store>) -> Self {
        Self::with_piece_len(store, 512 << 10)
    }

    pub(super) fn with_piece_len(store: &Arc<Store>, piece_len: usize) -> Self {
        Self {
            store: Arc::clone(store),
            piece_len,
            pieces: Vec::new(),
            stored: 0,
            tail: Vec::new(),
        }
    }

    pub(super) fn len(&self) -> u64 {
        self.stored + self.tail.len() as u64
    }

    /// Turns the tail into a piece if it is long enough.
    #[inline]
    pub(super) fn settle(&mut self) -> Result<()> {
        if self.tail.len() >= self.piece_len { self.store_tail() } else { Ok(()) }
    }

    /// Appends bytes that may be cut anywhere.
    pub(super) fn append(&mut self, bytes: &[u8]) -> Result<()> {
        bytes.chunks(self.piece_len).try_for_each(|chunk| {
            self.tail.extend_from_slice(chunk);
            self.settle()
        })
    }

    /// Brings the tail under the budget too.
    pub(super) fn finish(mut self) -> Result<Self> {
        self.store_tail()?;
        self.tail = Vec::new();
        Ok(self)
    }

    fn store_tail(&mut self) -> Result<()> {
        if !self.tail.is_empty() {
            self.pieces.push((self.stored, self.store.put(&self.tail)?));
            self.stored += self.tail.len() as u64;
            self.tail.clear();
        }
        Ok(())
    }

    /// Hands over the bytes of `range`, at most a piece at a time.
    pub(super) fn read<E: From<crate::Error>>(
        &self,
        range: Range<u64>,
        mut take: impl FnMut(&[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        let within = |start: u64, len: usize| {
            let clamp = |offset: u64| offset.saturating_sub(start).min(len as u64) as usize;
            clamp(range.start)..clamp(range.end)
        };
        let first =
            self.pieces.partition_point(|(start, piece)| start + piece.len() as u64 <= range.start);
        let mut buffer = Vec::new();
        for (start, piece) in
            self.pieces[first..].iter().take_while(|(start, _)| *start < range.end)
        {
            take(piece.read(within(*start, piece.len()), &mut buffer)?)?;
        }
        take(&self.tail[within(self.stored, self.tail.len())])
    }

    /// The pieces of a spool that has been [finished](Self::finish).
    pub(super) fn into_pieces(self) -> std::vec::IntoIter<Piece> {
        self.pieces.into_iter().map(|(_, piece)| piece).collect::<Vec<_>>().into_iter()
    }
}
