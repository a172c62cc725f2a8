//! The keys of all shards in the order of their ids.
//!
//! Each shard lists its own keys by id, so this is a merge of sorted lists.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Mutex;

use crate::error::{Damage, Error, Result};
use crate::format::section::SectionKind;
use crate::process::lock;
use crate::reader::entry::Entry;
use crate::reader::open_file::OpenFile;

/// So many iterations by position can go on at once without searching for their places.
const MAX_KEPT_MERGES: usize = 64;

/// Opens the shard with an index.
pub(crate) trait Shards<'a>: Copy + Fn(usize) -> Result<&'a OpenFile> {}
impl<'a, F: Copy + Fn(usize) -> Result<&'a OpenFile>> Shards<'a> for F {}

/// A key by its id, its shard, and its position within that shard.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Head {
    id: u64,
    pub(crate) shard: usize,
    pub(crate) position: u64,
}

/// A merge in progress.
pub(crate) struct Merge {
    /// How many keys come before the next.
    position: u64,
    /// The next key of each shard that has one.
    heads: BinaryHeap<Reverse<Head>>,
    last_id: Option<u64>,
}

impl Merge {
    /// A merge that starts at the first key whose id is at least `id`.
    pub(crate) fn from_id(files: &[&OpenFile], id: u64) -> Result<Self> {
        let mut merge = Self { position: 0, heads: BinaryHeap::new(), last_id: None };
        for (shard, file) in files.iter().enumerate() {
            let position = count_ids_below(file, id)?;
            merge.position += position;
            merge.heads.extend(head(file, shard, position)?.map(Reverse));
        }
        Ok(merge)
    }

    /// A merge that starts at `position`, found by a binary search for the id there.
    fn from_position(files: &[&OpenFile], position: u64, ids: [u64; 2]) -> Result<Self> {
        let [mut low, mut high] = ids;
        while low < high {
            let middle = high - (high - low) / 2;
            let counts = files.iter().map(|file| count_ids_below(file, middle));
            if counts.sum::<Result<u64>>()? <= position {
                low = middle;
            } else {
                high = middle - 1;
            }
        }
        Self::from_id(files, low)
    }

    /// The next key. Two keys with one id are an error.
    pub(crate) fn next<'a>(&mut self, shards: impl Shards<'a>) -> Result<Option<Head>> {
        let Some(Reverse(next)) = self.heads.pop() else { return Ok(None) };
        let file = shards(next.shard)?;
        if self.last_id.replace(next.id) >= Some(next.id) {
            let cause = "one of this shard's ids belongs to another key as well";
            return Err(unsound_ids(file, cause));
        }
        self.heads.extend(head(file, next.shard, next.position + 1)?.map(Reverse));
        self.position += 1;
        Ok(Some(next))
    }
}

/// Finds keys by their positions. It keeps its latest merges, so that asking for one
/// position after another costs little more than an iterator.
#[derive(Default)]
pub(crate) struct IdOrder(Mutex<Vec<Merge>>);

impl IdOrder {
    /// The key at `position`, whose id lies within `ids`.
    pub(crate) fn key_at<'a>(
        &self,
        shards: impl Shards<'a>,
        shard_count: usize,
        position: u64,
        ids: [u64; 2],
    ) -> Result<Option<Head>> {
        let mut merge = match self.take(position) {
            Some(merge) => merge,
            None => {
                let files = (0..shard_count).map(shards).collect::<Result<Vec<_>>>()?;
                Merge::from_position(&files, position, ids)?
            }
        };
        // The search ends short of the position only at an id that two keys have, and the
        // merge then reports that.
        while merge.position < position && merge.next(shards)?.is_some() {}
        let head = merge.next(shards)?;

        let mut kept = lock(&self.0);
        if kept.len() == MAX_KEPT_MERGES {
            kept.remove(0);
        }
        kept.push(merge);
        Ok(head)
    }

    fn take(&self, position: u64) -> Option<Merge> {
        let mut kept = lock(&self.0);
        let index = kept.iter().rposition(|merge| merge.position == position)?;
        Some(kept.remove(index))
    }
}

/// The id of a shard's key at `position`, or `None` past the last key.
fn id_at(file: &OpenFile, position: u64) -> Result<Option<u64>> {
    Entry::at(file, position)?.map_or(Ok(None), |entry| entry.id())
}

fn head(file: &OpenFile, shard: usize, position: u64) -> Result<Option<Head>> {
    Ok(id_at(file, position)?.map(|id| Head { id, shard, position }))
}

fn count_ids_below(file: &OpenFile, id: u64) -> Result<u64> {
    let (mut low, mut high) = (0, file.header().keys.min(id));
    while low < high {
        let middle = low + (high - low) / 2;
        if id_at(file, middle)? < Some(id) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    Ok(low)
}

pub(crate) fn unsound_ids(file: &OpenFile, cause: &'static str) -> Error {
    file.error(Damage::at(file.header().sections[SectionKind::Ids].start, cause))
}
