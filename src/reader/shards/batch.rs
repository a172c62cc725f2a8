//! Batches of lookups in a sharded dictionary.
//!
//! A batch is fast because one file answers many keys at once. So this reads enough keys
//! ahead to give each shard a batch of its own, groups them by shard with a counting sort,
//! and puts the answers back into the order of the keys.

use std::mem;

use super::set::ShardSet;
use crate::error::{Error, Result};
use crate::format::manifest::router::Router;
use crate::reader::batch::iter::TightLoop;
use crate::reader::batch::positions::runs_by_length;
use crate::reader::fast::pipeline::BATCH;
use crate::reader::fast::prefetch::prefetch;
use crate::reader::open_file::OpenFile;

/// How many keys are read ahead for each shard. It leaves room for chance, so that a shard's
/// keys nearly always fit in one batch.
const KEYS_PER_SHARD: usize = BATCH * 7 / 8;
/// Beyond this many keys, they and their answers would no longer stay in the cache.
const MAX_KEYS_AHEAD: usize = 1 << 15;
/// Keys may own their bytes, so reading ahead also stops after this many bytes.
const MAX_BYTES_AHEAD: usize = 8 << 20;

/// The index of a key among those that were read ahead.
type Position = u16;

/// Where the answers of one shard go.
pub(crate) struct ShardAnswers<'a, T> {
    positions: &'a [Position],
    all: &'a mut [T],
    errors: &'a mut Vec<(Position, Error)>,
}

impl<T> ShardAnswers<'_, T> {
    /// Takes one answer for each of the shard's keys, in order.
    #[inline(always)]
    pub(crate) fn fill(self, answers: impl Iterator<Item = Result<T>>) {
        answers.enumerate().for_each(|(index, answer)| {
            let position = self.positions[index];
            match answer {
                Ok(answer) => self.all[usize::from(position)] = answer,
                Err(error) => self.errors.push((position, error)),
            }
        });
    }
}

/// Answers the keys of `I` in order. `F` answers up to [`BATCH`] keys of one shard.
///
/// The vectors are kept from one round to the next, because the allocator would give memory
/// of their size back to the system.
pub(crate) struct ShardedBatch<'a, I: Iterator, F, T> {
    shards: &'a ShardSet,
    /// `None` once it has ended.
    keys: Option<I>,
    answer: F,
    ahead: Vec<I::Item>,
    groups: Groups,
    answers: Vec<T>,
    /// The answers that are errors, the next one last.
    errors: Vec<(Position, Error)>,
    /// The position of the next answer.
    next: usize,
}

impl<'a, I, F, T> ShardedBatch<'a, I, F, T>
where
    I: Iterator<Item: AsRef<[u8]>>,
    F: FnMut(&'a OpenFile, &[&[u8]], ShardAnswers<'_, T>),
    T: Default,
{
    pub(crate) fn new(shards: &'a ShardSet, keys: I, answer: F) -> Self {
        let (ahead, groups, answers, errors) = Default::default();
        Self { shards, keys: Some(keys), answer, ahead, groups, answers, errors, next: 0 }
    }

    /// Answers the next round of keys. There are none if `answers` is empty afterwards.
    #[inline(never)]
    fn refill(&mut self) {
        self.read_ahead();
        self.next = 0;
        self.answers.resize_with(self.ahead.len(), T::default);
        if !self.ahead.is_empty() {
            self.groups.sort(self.shards.router.shards);
            self.answer_groups();
            self.errors.sort_unstable_by_key(|&(position, _)| std::cmp::Reverse(position));
        }
    }

    /// Reads keys and routes them, a batch at a time so that they are still in the cache.
    fn read_ahead(&mut self) {
        self.ahead.clear();
        self.groups.shard_of.clear();
        let router = self.shards.router;
        let (wanted, mut bytes) =
            (router.shards.saturating_mul(KEYS_PER_SHARD).min(MAX_KEYS_AHEAD), 0);
        while let Some(keys) = &mut self.keys
            && self.ahead.len() < wanted
            && bytes < MAX_BYTES_AHEAD
        {
            let start = self.ahead.len();
            self.ahead.extend(keys.take(BATCH));
            let (batch, mut slices) = (&self.ahead[start..], [&[][..]; BATCH]);
            for (slice, key) in slices.iter_mut().zip(batch) {
                *slice = key.as_ref();
                bytes += slice.len();
            }
            self.groups.route(router, &slices[..batch.len()]);
            if batch.len() < BATCH {
                self.keys = None;
            }
        }
    }

    fn answer_groups(&mut self) {
        let Self { shards, answer, ahead, groups, answers: all, errors, .. } = self;
        let key_at = |&position: &Position| ahead[usize::from(position)].as_ref();
        let sorted: Vec<&[u8]> = groups.positions.iter().map(key_at).collect();
        let mut start = 0;
        for (index, end) in groups.ends.iter().map(|&end| usize::from(end)).enumerate() {
            while start < end {
                let batch = start..end.min(start + BATCH);
                let positions = &groups.positions[batch.clone()];
                match shards.require_unicode_tables().and_then(|()| shards.shard(index)) {
                    Ok(file) => {
                        // Lookups push the bytes of the waiting keys out of the cache.
                        let following = sorted[batch.end..].iter().take(batch.len());
                        following.for_each(|key| prefetch(key.as_ptr()));
                        start = batch.end;
                        answer(file, &sorted[batch], ShardAnswers { positions, all, errors });
                    }
                    // An error cannot be cloned, so the next key tries for itself.
                    Err(error) => {
                        errors.push((positions[0], error));
                        start += 1;
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn take_answer(&mut self) -> Result<T> {
        let position = self.next;
        self.next += 1;
        match self.errors.pop_if(|(failed, _)| usize::from(*failed) == position) {
            Some((_, error)) => Err(error),
            None => Ok(mem::take(&mut self.answers[position])),
        }
    }
}

impl<'a, I, F, T> Iterator for ShardedBatch<'a, I, F, T>
where
    I: Iterator<Item: AsRef<[u8]>>,
    F: FnMut(&'a OpenFile, &[&[u8]], ShardAnswers<'_, T>),
    T: Default,
{
    type Item = Result<T>;

    #[inline]
    fn next(&mut self) -> Option<Result<T>> {
        if self.next == self.answers.len() {
            self.refill();
        }
        (!self.answers.is_empty()).then(|| self.take_answer())
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        let (least, most) = self.keys.as_ref().map_or((0, Some(0)), Iterator::size_hint);
        let ready = self.answers.len() - self.next;
        (least.saturating_add(ready), most.and_then(|most| most.checked_add(ready)))
    }

    #[inline]
    fn fold<A, G: FnMut(A, Result<T>) -> A>(self, total: A, add: G) -> A {
        self.fold_all(total, add)
    }
}

impl<'a, I, F, T> TightLoop for ShardedBatch<'a, I, F, T>
where
    I: Iterator<Item: AsRef<[u8]>>,
    F: FnMut(&'a OpenFile, &[&[u8]], ShardAnswers<'_, T>),
    T: Default,
{
    #[inline]
    fn fold_until_error<A, E>(
        mut self,
        mut total: A,
        mut add: impl FnMut(A, Result<T>) -> Result<A, E>,
    ) -> Result<A, E> {
        loop {
            while !self.errors.is_empty() {
                total = add(total, self.take_answer())?;
            }
            total = self.answers.drain(self.next..).map(Ok).try_fold(total, &mut add)?;
            self.refill();
            if self.answers.is_empty() {
                return Ok(total);
            }
        }
    }
}

/// The keys that were read ahead, by shard.
#[derive(Default)]
struct Groups {
    /// The shard of each key.
    shard_of: Vec<u32>,
    /// The keys, sorted by shard.
    positions: Vec<Position>,
    /// Where each shard's keys end in `positions`.
    ends: Vec<Position>,
}

impl Groups {
    /// Adds up to [`BATCH`] keys.
    fn route(&mut self, router: Router, keys: &[&[u8]]) {
        if router.folding.is_on() {
            return self.shard_of.extend(router.route_many(keys).map(|shard| shard as u32));
        }
        let mut shard_of = [0; BATCH];
        for run in &runs_by_length(keys) {
            for position in run.iter() {
                shard_of[position] = router.route_folded(keys[position]) as u32;
            }
        }
        self.shard_of.extend_from_slice(&shard_of[..keys.len()]);
    }

    fn sort(&mut self, shards: usize) {
        self.ends.clear();
        self.ends.resize(shards, 0);
        self.positions.resize(self.shard_of.len(), 0);
        let (next, positions) = (&mut self.ends[..], &mut self.positions[..]);
        self.shard_of.iter().for_each(|&shard| next[shard as usize] += 1);
        // Each count becomes the start of its group, and advances to the group's end below.
        next.iter_mut().fold(0, |start, count| start + mem::replace(count, start));
        for (position, &shard) in self.shard_of.iter().enumerate() {
            let place = &mut next[shard as usize];
            positions[usize::from(*place)] = position as Position;
            *place += 1;
        }
    }
}
