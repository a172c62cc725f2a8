//! The methods of [`Reader`] that take or give many keys.

use std::borrow::Cow;
use std::iter::Map;

use super::{Backing, Reader};
use crate::error::{Error, Result};
use crate::reader::batch::dict::{BatchFinder, find_many};
use crate::reader::batch::filter::test_many;
use crate::reader::batch::iter::{Either, TightLoop};
use crate::reader::entry::Entry;
use crate::reader::fast::file::Want;
use crate::reader::iterate::{PairIter, RecordIter};
use crate::reader::open_file::{FileKind, OpenFile};
use crate::reader::shards::batch::{ShardAnswers, ShardedBatch};
use crate::reader::view::up_to_error;

/// A key and one of its values.
type Pair<'a> = (&'a [u8], Cow<'a, [u8]>);

/// For fewer keys of one shard, setting up a batch takes longer than it saves.
const MIN_GROUP_LEN: usize = 8;

/// The answers to a batch of lookups in a [`Reader`]. Only this crate can implement it.
#[expect(private_bounds, reason = "the private trait seals this one")]
pub trait BatchIterator<T>: Iterator<Item = Result<T>> + TightLoop {
    /// Passes each answer to `take`. At the first error, whether of a lookup or of `take`, it
    /// reads no more keys and returns that error.
    ///
    /// This is faster than a `for` loop with `?`, which copies each large `Result` through
    /// memory. That can take as long as the lookup.
    ///
    /// ```
    /// use fks::BatchIterator;
    /// # let reader = fks::Reader::from_bytes(fks::Builder::from_iter(["to", "be"]).into_bytes()?)?;
    ///
    /// let mut known = 0;
    /// reader.contains_many("to be or not to be".split(' ')).try_each(|is_found| {
    ///     known += u32::from(is_found);
    ///     Ok::<_, fks::Error>(())
    /// })?;
    /// assert_eq!(known, 4);
    /// # Ok::<(), fks::Error>(())
    /// ```
    #[inline]
    fn try_each<E: From<Error>>(self, mut take: impl FnMut(T) -> Result<(), E>) -> Result<(), E> {
        self.fold_until_error(
            (),
            #[inline(always)]
            move |(), answer| take(answer?),
        )
    }
}

impl<T, I: TightLoop<Item = Result<T>>> BatchIterator<T> for I {}

/// Batches. Each gives one answer for each key, in order, and reads keys ahead of its
/// answers as [`Dict::contains_many`](crate::Dict::contains_many) does. A sharded dictionary
/// reads further ahead, up to 32,768 keys. [`BatchIterator::try_each`] is the fastest way to
/// take the answers.
impl Reader {
    /// [`find`](Self::find) for each key.
    pub fn find_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl BatchIterator<Option<Entry<'_>>> {
        self.answer_many(keys, Want::Value, Ok)
    }

    /// [`contains`](Self::contains) for each key.
    pub fn contains_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl BatchIterator<bool> {
        self.answer_many(keys, Want::Presence, |entry| Ok(entry.is_some()))
    }

    /// [`may_contain`](Self::may_contain) for each key.
    pub fn may_contain_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl BatchIterator<bool> {
        match &self.0 {
            Backing::File(file) => Either::Left(Either::Left(test_each(file, keys))),
            Backing::Shards(_) if !self.is_filter() => {
                Either::Left(Either::Right(self.contains_many(keys)))
            }
            Backing::Shards(shards) => {
                let answer = |file, keys: &[&[u8]], answers: ShardAnswers<'_, bool>| {
                    answers.fill(test_each(file, keys));
                };
                Either::Right(ShardedBatch::new(shards, keys.into_iter(), answer))
            }
        }
    }

    /// [`get`](Self::get) for each key.
    ///
    /// ```
    /// # let reader = fks::Reader::from_bytes(fks::Builder::from_iter([("apple", "red")]).into_bytes()?)?;
    /// let colours = reader.get_many(["pear", "apple"]).collect::<fks::Result<Vec<_>>>()?;
    /// assert_eq!(colours, [None, Some(b"red".into())]);
    /// # Ok::<(), fks::Error>(())
    /// ```
    pub fn get_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl BatchIterator<Option<Cow<'_, [u8]>>> {
        self.answer_many(
            keys,
            Want::Value,
            #[inline(always)]
            |entry| {
                let Some(entry) = entry else { return Ok(None) };
                Ok(Some(entry.value()?))
            },
        )
    }

    /// [`id`](Self::id) for each key.
    pub fn id_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl BatchIterator<Option<u64>> {
        self.answer_many(keys, Want::Id, |entry| entry.map_or(Ok(None), |entry| entry.id()))
    }

    /// Finds each key, and lets `read` make the answer while the record is in the cache.
    #[inline]
    fn answer_many<'a, T: Default>(
        &'a self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
        want: Want,
        read: impl Copy + Fn(Option<Entry<'a>>) -> Result<T>,
    ) -> impl BatchIterator<T> {
        match &self.0 {
            Backing::File(file) => Either::Left(find_each(file, keys, want, read)),
            Backing::Shards(shards) => {
                let read = move |entry: Result<Option<Entry<'a>>>| read(entry?);
                let mut finder = BatchFinder::new();
                let answer =
                    move |file: &'a OpenFile, keys: &[&[u8]], answers: ShardAnswers<'_, T>| {
                        match file.index() {
                            Ok(index) if keys.len() >= MIN_GROUP_LEN => {
                                let records = finder.find(index, file.checked_bytes(), keys, want);
                                answers
                                    .fill(records.map(|record| read(Entry::found(file, record))));
                            }
                            _ => answers
                                .fill(keys.iter().map(|key| read(Entry::find(file, key, want)))),
                        }
                    };
                Either::Right(ShardedBatch::new(shards, keys.into_iter(), answer))
            }
        }
    }
}

/// Finds each key in one file, and lets `read` make the answer.
#[inline]
fn find_each<'a, T>(
    file: &'a OpenFile,
    keys: impl IntoIterator<Item: AsRef<[u8]>>,
    want: Want,
    read: impl Fn(Option<Entry<'a>>) -> Result<T>,
) -> impl BatchIterator<T> {
    match file.index() {
        Ok(index) => Either::Left(find_many(
            index,
            file.checked_bytes(),
            keys,
            want,
            #[inline(always)]
            move |record| read(Entry::found(file, record)?),
        )),
        // Every key gets the same error.
        Err(_) => Either::Right(
            keys.into_iter().map(move |key| read(Entry::find(file, key.as_ref(), want)?)),
        ),
    }
}

/// This serves only keys that are refused one by one. The `map` of a batch would lose its loop.
impl<I: Iterator, F: FnMut(I::Item) -> T, T> TightLoop for Map<I, F> {
    fn fold_until_error<A, E>(
        mut self,
        total: A,
        add: impl FnMut(A, T) -> Result<A, E>,
    ) -> Result<A, E> {
        self.try_fold(total, add)
    }
}

#[inline]
fn test_each(
    file: &OpenFile,
    keys: impl IntoIterator<Item: AsRef<[u8]>>,
) -> impl BatchIterator<bool> {
    match (&file.kind, file.require_unicode_tables()) {
        (FileKind::Filter(filter), Ok(())) => {
            Either::Left(test_many(&filter.parsed, file.checked_bytes(), keys, |passes| {
                passes.map_err(|damage| file.error(damage))
            }))
        }
        _ => Either::Right(find_each(file, keys, Want::Presence, |entry| Ok(entry.is_some()))),
    }
}

/// Going through the whole dictionary: by id where there are ids, also across shards, and
/// otherwise in an arbitrary order. Damage is an iterator's last item.
impl Reader {
    /// Every pair of a key and a value; in a key list the values are empty.
    ///
    /// ```
    /// # let reader = fks::Reader::from_bytes(fks::Builder::from_iter([("apple", "red")]).into_bytes()?)?;
    /// for pair in reader.iter()? {
    ///     assert_eq!(pair?, (&b"apple"[..], b"red".into()));
    /// }
    /// # Ok::<(), fks::Error>(())
    /// ```
    pub fn iter(&self) -> Result<impl Iterator<Item = Result<Pair<'_>>>> {
        Ok(match &self.0 {
            Backing::File(file) => Either::Left(pairs_of(file)?),
            Backing::Shards(shards) => Either::Right(shards.join(pairs_of, |pair| pair.0)?),
        })
    }

    /// Every key once.
    pub fn keys(&self) -> Result<impl Iterator<Item = Result<&[u8]>>> {
        Ok(match &self.0 {
            Backing::File(file) => Either::Left(keys_of(file)?),
            Backing::Shards(shards) => Either::Right(shards.join(keys_of, |key| key)?),
        })
    }

    /// The key at that position among the [`keys`](Self::keys), from 0. It lets an
    /// iteration be put aside and resumed, or shared out between threads.
    ///
    /// In a sharded dictionary with ids, the position after one that was just asked for is
    /// cheap, and any other takes a search in every shard.
    pub fn entry_at(&self, position: u64) -> Result<Option<Entry<'_>>> {
        match &self.0 {
            Backing::File(file) => Entry::at(file, position),
            Backing::Shards(shards) => shards.entry_at(position),
        }
    }
}

#[cfg(feature = "build")]
impl Reader {
    /// Passes up to `values_per_key` values of each of about `keys` keys to `visit`, each with its
    /// key, until that returns `false`. Any first part of them is spread evenly over the dictionary.
    pub(crate) fn sample_values(
        &self,
        keys: u64,
        values_per_key: usize,
        mut visit: impl FnMut(&[u8], &[u8]) -> bool,
    ) -> Result<()> {
        /// Shards are alike, so a few stand for all, and the others need not be opened.
        const MAX_FILES: usize = 16;
        let files = self.files().take(MAX_FILES).collect::<Result<Vec<_>>>()?;
        let steps = (keys / files.len() as u64).next_power_of_two();
        // With its bits reversed, a counter visits ever finer divisions of a range.
        for step in (0..steps).map(|step| step.reverse_bits() >> (64 - steps.ilog2())) {
            for &file in &files {
                let number_at = |step| {
                    (u128::from(step) * u128::from(file.header().keys) / u128::from(steps)) as u64
                };
                if number_at(step) == number_at(step + 1) {
                    continue;
                }
                let record = file.view()?.record(number_at(step)).map(|(record, _)| Some(record));
                let Some(entry) = Entry::found(file, record)? else { continue };
                for value in entry.values().take(values_per_key) {
                    if !visit(entry.key()?, &value?) {
                        return Ok(());
                    }
                }
            }
        }
        Ok(())
    }
}

fn pairs_of(file: &OpenFile) -> Result<impl Iterator<Item = Result<Pair<'_>>>> {
    Ok(up_to_error(PairIter::new(file.view()?).map(|pair| {
        let (key, stored) = pair.map_err(|damage| file.error(damage))?;
        Ok((key, file.decode(stored)?))
    })))
}

fn keys_of(file: &OpenFile) -> Result<impl Iterator<Item = Result<&[u8]>>> {
    let records = RecordIter::new(file.view()?);
    Ok(records.map(|record| record.map(|(_, key)| key).map_err(|damage| file.error(damage))))
}
