//! Batches of lookups in a sharded dictionary.
//!
//! A batch is fast because one file answers many keys at once. So this reads enough keys
//! ahead to give each shard a batch of its own, groups them by shard with a counting sort,
//! and puts the answers back into the order of the keys.

use std::vec;

use super::set::ShardSet;
use crate::error::{Error, Result};
use crate::format::manifest::router::Router;
use crate::reader::batch::positions::runs_by_length;
use crate::reader::fast::pipeline::BATCH;
use crate::reader::open::file::OpenFile;

/// How many keys are read ahead for each shard.
const KEYS_PER_SHARD: usize = 128;
/// Beyond this many keys, they and their answers would no longer stay in the cache.
const MAX_KEYS_AHEAD: usize = 1 << 15;
/// Keys may own their bytes, so long ones are read ahead only up to this many bytes.
const MAX_BYTES_AHEAD: usize = 8 << 20;

/// Where the answers of one shard go.
pub(in crate::reader::open) struct Answers<'a, T> {
    /// The position of each of the shard's keys among all that were read ahead.
    positions: &'a [u32],
    all: &'a mut [T],
    errors: &'a mut Vec<(u32, Error)>,
}

impl<T> Answers<'_, T> {
    /// Takes one answer for each of the shard's keys, in order.
    #[inline(always)]
    pub(in crate::reader::open) fn fill(self, answers: impl Iterator<Item = Result<T>>) {
        answers.enumerate().for_each(|(index, answer)| {
            let position = self.positions[index];
            match answer {
                Ok(answer) => self.all[position as usize] = answer,
                Err(error) => self.errors.push((position, error)),
            }
        });
    }
}

/// Answers the keys of `I` in order. `F` answers those of one shard.
pub(in crate::reader::open) struct ShardedBatch<'a, I, F, T> {
    shards: &'a ShardSet,
    /// `None` once it has ended.
    keys: Option<I>,
    answer: F,
    ready: vec::IntoIter<T>,
    /// The answers that are errors, the next one last. Each is known by how many answers
    /// are left after it.
    errors: Vec<(u32, Error)>,
}

impl<'a, I, F, T> ShardedBatch<'a, I, F, T>
where
    I: Iterator<Item: AsRef<[u8]>>,
    F: FnMut(&'a OpenFile, &[&[u8]], Answers<'_, T>),
    T: Default,
{
    pub(in crate::reader::open) fn new(shards: &'a ShardSet, keys: I, answer: F) -> Self {
        Self { shards, keys: Some(keys), answer, ready: Vec::new().into_iter(), errors: Vec::new() }
    }

    fn read_ahead(&mut self) -> Vec<I::Item> {
        let Some(keys) = &mut self.keys else { return Vec::new() };
        let wanted = self.shards.router.shards.saturating_mul(KEYS_PER_SHARD).min(MAX_KEYS_AHEAD);
        let (mut ahead, mut bytes) = (Vec::with_capacity(keys.size_hint().0.min(wanted)), 0);
        while ahead.len() < wanted && bytes < MAX_BYTES_AHEAD {
            let Some(key) = keys.next() else {
                self.keys = None;
                break;
            };
            bytes += key.as_ref().len();
            ahead.push(key);
        }
        ahead
    }

    #[inline(never)]
    fn refill(&mut self) {
        let owners = self.read_ahead();
        if owners.is_empty() {
            return;
        }
        let keys: Vec<&[u8]> = owners.iter().map(AsRef::as_ref).collect();
        let groups = Groups::new(self.shards, &keys);
        let mut all: Vec<T> = keys.iter().map(|_| T::default()).collect();

        let (shards, mut start) = (self.shards, 0);
        for (index, end) in groups.ends.iter().map(|&end| end as usize).enumerate() {
            while start < end {
                match shards.require_unicode_tables().and_then(|()| shards.shard(index)) {
                    Ok(file) => {
                        let positions = &groups.positions[start..end];
                        let answers =
                            Answers { positions, all: &mut all, errors: &mut self.errors };
                        (self.answer)(file, &groups.keys[start..end], answers);
                        start = end;
                    }
                    // An error cannot be cloned, so the next key tries for itself.
                    Err(error) => {
                        self.errors.push((groups.positions[start], error));
                        start += 1;
                    }
                }
            }
        }

        for (position, _) in &mut self.errors {
            *position = all.len() as u32 - 1 - *position;
        }
        self.errors.sort_unstable_by_key(|&(left_after, _)| left_after);
        self.ready = all.into_iter();
    }
}

impl<'a, I, F, T> Iterator for ShardedBatch<'a, I, F, T>
where
    I: Iterator<Item: AsRef<[u8]>>,
    F: FnMut(&'a OpenFile, &[&[u8]], Answers<'_, T>),
    T: Default,
{
    type Item = Result<T>;

    #[inline]
    fn next(&mut self) -> Option<Result<T>> {
        if self.ready.len() == 0 {
            self.refill();
        }
        let answer = self.ready.next()?;
        let left = self.ready.len() as u32;
        match self.errors.pop_if(|(left_after, _)| *left_after == left) {
            Some((_, error)) => Some(Err(error)),
            None => Some(Ok(answer)),
        }
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let (least, most) = self.keys.as_ref().map_or((0, Some(0)), Iterator::size_hint);
        let ready = self.ready.len();
        (least.saturating_add(ready), most.and_then(|most| most.checked_add(ready)))
    }
}

/// Keys, sorted by shard.
struct Groups<'k> {
    keys: Vec<&'k [u8]>,
    /// Where each key was before.
    positions: Vec<u32>,
    /// Where the keys of each shard end.
    ends: Vec<u32>,
}

impl<'k> Groups<'k> {
    fn new(shards: &ShardSet, keys: &[&'k [u8]]) -> Self {
        let shard_of: Vec<u32> = route_all(shards.router, keys);
        let mut next = vec![0_u32; shards.router.shards];
        shard_of.iter().for_each(|&shard| next[shard as usize] += 1);
        // Each count becomes the start of its group, and advances to the group's end below.
        next.iter_mut().fold(0, |start, count| start + std::mem::replace(count, start));

        let (mut sorted, mut positions) = (vec![&[][..]; keys.len()], vec![0; keys.len()]);
        for (position, (&key, &shard)) in (0..).zip(keys.iter().zip(&shard_of)) {
            let place = next[shard as usize] as usize;
            (sorted[place], positions[place]) = (key, position);
            next[shard as usize] += 1;
        }
        Self { keys: sorted, positions, ends: next }
    }
}

/// The shard of each key.
fn route_all(router: Router, keys: &[&[u8]]) -> Vec<u32> {
    if router.folding.is_on() {
        return router.route_many(keys).map(|shard| shard as u32).collect();
    }
    let mut shard_of = vec![0; keys.len()];
    for (keys, shard_of) in keys.chunks(BATCH).zip(shard_of.chunks_mut(BATCH)) {
        for run in &runs_by_length(keys) {
            for position in run.iter() {
                shard_of[position] = router.route_folded(keys[position]) as u32;
            }
        }
    }
    shard_of
}
