//! The methods of [`Reader`] that take or give many keys.

use std::borrow::Cow;

use super::{Backing, Reader};
use crate::error::{Error, Result};
use crate::reader::batch::iter::{Batched, KeySource, TightLoop, strings};
use crate::reader::batch::reader::InReader;
use crate::reader::either::Either;
use crate::reader::entry::Entry;
use crate::reader::fast::file::Want;
use crate::reader::iterate::{PairIter, RecordIter};
use crate::reader::open_file::Certainty::{self, Exact, Probable};
use crate::reader::open_file::OpenFile;
use crate::reader::view::{Record, up_to_error};

/// A key and one of its values.
type Pair<'a> = (&'a [u8], Cow<'a, [u8]>);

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
/// answers as [`Dict::contains_many`](crate::Dict::contains_many) does.
/// [`BatchIterator::try_each`] is the fastest way to take the answers.
impl Reader {
    /// [`find`](Self::find) for each key.
    pub fn find_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl BatchIterator<Option<Entry<'_>>> {
        self.answer_many(strings(keys), Want::Value, Exact, Ok)
    }

    /// [`contains`](Self::contains) for each key.
    pub fn contains_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl BatchIterator<bool> {
        self.test_many(strings(keys), Exact)
    }

    /// [`may_contain`](Self::may_contain) for each key.
    pub fn may_contain_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl BatchIterator<bool> {
        self.test_many(strings(keys), Probable)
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
        self.values_of(strings(keys), Exact)
    }

    /// [`probable_get`](Self::probable_get) for each key.
    pub fn probable_get_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl BatchIterator<Option<Cow<'_, [u8]>>> {
        self.values_of(strings(keys), Probable)
    }

    /// [`id`](Self::id) for each key.
    pub fn id_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl BatchIterator<Option<u64>> {
        self.ids_of(strings(keys), Exact)
    }

    /// [`probable_id`](Self::probable_id) for each key.
    pub fn probable_id_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl BatchIterator<Option<u64>> {
        self.ids_of(strings(keys), Probable)
    }

    #[inline]
    fn values_of(
        &self,
        keys: impl KeySource,
        certainty: Certainty,
    ) -> impl BatchIterator<Option<Cow<'_, [u8]>>> {
        self.answer_many(
            keys,
            Want::Value,
            certainty,
            #[inline(always)]
            |entry| {
                let Some(entry) = entry else { return Ok(None) };
                Ok(Some(entry.value()?))
            },
        )
    }

    #[inline]
    pub(crate) fn ids_of(
        &self,
        keys: impl KeySource,
        certainty: Certainty,
    ) -> impl BatchIterator<Option<u64>> {
        self.answer_many(
            keys,
            Want::Id,
            certainty,
            #[inline(always)]
            |entry| {
                let Some(entry) = entry else { return Ok(None) };
                entry.id()
            },
        )
    }

    /// Finds each key, and lets `read` make the answer while the record is in the cache.
    #[inline]
    pub(crate) fn answer_many<'a, T>(
        &'a self,
        keys: impl KeySource,
        want: Want,
        certainty: Certainty,
        read: impl Fn(Option<Entry<'a>>) -> Result<T>,
    ) -> impl BatchIterator<T> {
        if let Some(file) = self.file_that_needs_no_batch(&keys) {
            return Either::Left(keys.one_by_one(
                #[inline(always)]
                move |key| read(Entry::find(file, key, want, certainty)?),
            ));
        }
        Either::Right(Batched::new(
            keys,
            self.finder(want, certainty),
            #[inline(always)]
            move |finder: &InReader<'a>, position, answer: Result<Option<Record>>| {
                read(answer?.and_then(|record| finder.entry(position, record)))
            },
        ))
    }

    /// Whether each key is there, or may be.
    #[inline]
    pub(crate) fn test_many(
        &self,
        keys: impl KeySource,
        certainty: Certainty,
    ) -> impl BatchIterator<bool> {
        if let Some(file) = self.file_that_needs_no_batch(&keys) {
            return Either::Left(keys.one_by_one(
                #[inline(always)]
                move |key| Ok(Entry::find(file, key, Want::Presence, certainty)?.is_some()),
            ));
        }
        let read = |_: &_, _, answer: Result<Option<_>>| Ok(answer?.is_some());
        Either::Right(Batched::new(keys, self.finder(Want::Presence, certainty), read))
    }

    fn file_that_needs_no_batch(&self, keys: &impl KeySource) -> Option<&OpenFile> {
        let Backing::File(file) = &self.0 else { return None };
        file.usable_index(Probable)?.path.needs_no_batch(keys.size_hint().1).then_some(file)
    }

    fn finder(&self, want: Want, certainty: Certainty) -> InReader<'_> {
        match &self.0 {
            Backing::File(file) => InReader::of_file(file, want, certainty),
            Backing::Shards(shards) => InReader::of_shards(shards, want, certainty),
        }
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
