//! Splitting items by the top bits of their hashes, into partitions that fit
//! the cache and do not depend on each other.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};

use super::item::Item;
use super::site::Site;
use super::sort::{Order, Sorter};
use super::store::{Piece, Store};
use crate::{Error, Result};

pub(super) const PARTITION_BITS: u32 = 8;
pub(super) const PARTITIONS: usize = 1 << PARTITION_BITS;
const MIN_CHUNK: usize = 1 << 20;

/// Collects items in chunks, and has the workers split each chunk.
#[derive(Debug)]
pub(super) struct Partitioner {
    site: Arc<Site>,
    store: Arc<Store>,
    /// Writers append an item here and then call [`settle`](Self::settle).
    pub(super) chunk: Vec<u8>,
    chunk_len: usize,
    runs: Vec<Run>,
    busy: usize,
    done: Sender<Done>,
    /// In a mutex only so that a builder is `Sync`.
    results: std::sync::Mutex<Receiver<Done>>,
}

/// A finished job, which returns its buffers for the next.
type Done = (Result<Run>, Vec<u8>, Vec<u8>);

/// A chunk in the order of its partitions, after the offsets at which they start.
#[derive(Debug)]
struct Run(Piece);

impl Partitioner {
    pub(super) fn new(site: &Arc<Site>) -> Self {
        let (done, results) = channel();
        Self {
            site: Arc::clone(site),
            store: site.store(),
            chunk: Vec::new(),
            chunk_len: MIN_CHUNK,
            runs: Vec::new(),
            busy: 0,
            done,
            results: results.into(),
        }
    }

    /// Returns whether a chunk was full.
    #[inline(always)]
    pub(super) fn settle(&mut self) -> Result<bool> {
        if self.chunk.len() < self.chunk_len { Ok(false) } else { self.hand_over().map(|()| true) }
    }

    fn hand_over(&mut self) -> Result<()> {
        let (next, mut scratch) = if self.busy == self.site.workers.threads {
            self.collect()?
        } else {
            Default::default()
        };
        let mut chunk = std::mem::replace(&mut self.chunk, next);
        let (store, done) = (Arc::clone(&self.store), self.done.clone());
        self.busy += 1;
        self.site.workers.spawn(move || {
            let run = Run::split(&chunk, &mut scratch, &store);
            chunk.clear();
            // The receiver is gone only if the build was dropped.
            let _ = done.send((run, chunk, scratch));
        });
        // Small chunks stay in the cache, but a huge input needs large ones,
        // or a partition would be read from disk in crumbs.
        self.chunk_len = (MIN_CHUNK << (self.runs.len() / 128).min(6)).min(self.site.shares.chunk);
        self.chunk.reserve_exact(self.chunk_len + usize::from(u16::MAX));
        Ok(())
    }

    fn collect(&mut self) -> Result<(Vec<u8>, Vec<u8>)> {
        let received = self.results.get_mut().ok().and_then(|results| results.recv().ok());
        let (run, chunk, scratch) = received.ok_or(Error::Aborted)?;
        self.busy -= 1;
        self.runs.push(run?);
        Ok((chunk, scratch))
    }

    pub(super) fn finish(mut self) -> Result<Partitions> {
        let last = Run::split(&self.chunk, &mut Vec::new(), &self.store)?;
        self.runs.push(last);
        while self.busy > 0 {
            self.collect()?;
        }
        Ok(Partitions { site: self.site, runs: self.runs })
    }
}

impl Run {
    fn split(chunk: &[u8], scratch: &mut Vec<u8>, store: &Store) -> Result<Self> {
        let partition = |item: Item<'_>| (item.hash() >> (64 - PARTITION_BITS)) as usize;
        let mut starts = [0_u32; PARTITIONS + 1];
        starts[0] = size_of_val(&starts) as u32;
        for item in Item::all(chunk) {
            starts[partition(item) + 1] += item.bytes().len() as u32;
        }
        for index in 0..PARTITIONS {
            starts[index + 1] += starts[index];
        }
        let len = starts[PARTITIONS] as usize;
        scratch.reserve_exact(len.saturating_sub(scratch.len()));
        scratch.resize(len, 0);
        scratch[..size_of_val(&starts)].copy_from_slice(bytemuck::cast_slice(&starts));
        for item in Item::all(chunk) {
            let (at, bytes) = (&mut starts[partition(item)], item.bytes());
            scratch[*at as usize..][..bytes.len()].copy_from_slice(bytes);
            *at += bytes.len() as u32;
        }
        store.put(scratch).map(Self)
    }

    fn partition<'a>(&'a self, index: usize, buffer: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        let [start, end]: [u32; 2] =
            bytemuck::pod_read_unaligned(self.0.read(4 * index..4 * index + 8, buffer)?);
        self.0.read(start as usize..end as usize, buffer)
    }
}

/// All items, split but not yet sorted.
#[derive(Debug)]
pub(super) struct Partitions {
    site: Arc<Site>,
    runs: Vec<Run>,
}

impl Partitions {
    /// Hands over the items of one partition in `order`.
    pub(super) fn sorted(
        &self,
        index: usize,
        order: Order,
        take: impl FnMut(Item<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut sorter = Sorter::new(&self.site, order);
        let mut buffer = Vec::new();
        for run in &self.runs {
            sorter.extend(run.partition(index, &mut buffer)?)?;
        }
        sorter.finish(take)
    }
}
