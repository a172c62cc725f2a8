//! Going through all shards: iteration and verification.

use std::iter::{self, Peekable};

use super::order::{Merge, unsound_ids};
use super::set::ShardSet;
use crate::error::{Damage, Result};
use crate::format::manifest::Totals;
use crate::format::section::SectionKind;
use crate::format::stats::Stats;
use crate::reader::either::Either;
use crate::reader::entry::Entry;
use crate::reader::open_file::OpenFile;
use crate::reader::view::up_to_error;

impl ShardSet {
    /// Joins one iterator for each shard into one: by id where there are ids, and otherwise
    /// shard after shard. Items with the same key stay together, and an error is the last.
    pub(crate) fn join<'a, T, I: Iterator<Item = Result<T>>>(
        &'a self,
        items_of: impl Fn(&'a OpenFile) -> Result<I>,
        key_of: fn(&T) -> &'a [u8],
    ) -> Result<impl Iterator<Item = Result<T>>> {
        self.require_dictionary()?;
        // A missing shard is reported before the first item, and not in the middle of a dump.
        let files = self.all()?;
        let iterators = files.iter().map(|file| items_of(file)).collect::<Result<Vec<I>>>()?;
        let items = if self.manifest.header.has_id_records() {
            let iterators = iterators.into_iter().map(Iterator::peekable).collect();
            Either::Left(self.interleave(Merge::from_id(&files, 0)?, iterators, key_of))
        } else {
            Either::Right(iterators.into_iter().flatten())
        };
        Ok(up_to_error(items))
    }

    /// Takes one key's items at a time, from the shard whose turn `merge` says it is.
    fn interleave<'a, T, I: Iterator<Item = Result<T>>>(
        &'a self,
        mut merge: Merge,
        mut iterators: Vec<Peekable<I>>,
        key_of: fn(&T) -> &'a [u8],
    ) -> impl Iterator<Item = Result<T>> {
        let mut last: Option<(usize, &[u8])> = None;
        iter::from_fn(move || {
            if let Some((shard, key)) = last {
                let continues =
                    |item: &Result<T>| item.as_ref().map_or(true, |item| key_of(item) == key);
                if let Some(item) = iterators[shard].next_if(continues) {
                    return Some(item);
                }
            }
            let shard = match merge.next(|index| self.shard(index)).transpose()? {
                Ok(head) => head.shard,
                Err(error) => return Some(Err(error)),
            };
            let item = iterators[shard].next()?;
            last = item.as_ref().ok().map(|item| (shard, key_of(item)));
            Some(item)
        })
    }

    /// The key at a position in the order of [`join`](Self::join).
    pub(crate) fn entry_at(&self, position: u64) -> Result<Option<Entry<'_>>> {
        self.require_dictionary()?;
        let header = &self.manifest.header;
        if position >= header.keys {
            return Ok(None);
        }
        if !header.has_id_records() {
            let shard = self.first_positions.partition_point(|&first| first <= position) - 1;
            return Entry::at(self.shard(shard)?, position - self.first_positions[shard]);
        }
        // Without gaps, a key's position is its id.
        let ids =
            if header.given_id_width.is_some() { [0, self.greatest_id] } else { [position; 2] };
        let head =
            self.id_order.key_at(|index| self.shard(index), self.router.shards, position, ids)?;
        head.map_or(Ok(None), |head| Entry::at(self.shard(head.shard)?, head.position))
    }

    /// Checks each shard, and everything that the manifest claims about them.
    pub(crate) fn verify(&self) -> Result<()> {
        let has_keys = self.manifest.header.scheme.capabilities().keys;
        let (mut entries, mut totals) = (0_u64, Totals::default());
        self.visit_each(|index, file| {
            file.verify()?;
            if file.header().keys > 0 && file.type_name()? != self.manifest.type_name.as_deref() {
                return Err(file.error(Damage::at(0, "the manifest names another type of values")));
            }
            entries = entries.saturating_add(file.header().entries);
            totals.add(Totals::of(Stats::of(file.header())));
            if file.id_range()? != self.manifest.shards[index].id_range {
                return Err(unsound_ids(file, "the manifest records another range of ids"));
            }
            if has_keys { self.verify_keys(index, file) } else { Ok(()) }
        })?;
        if (entries, totals) != (self.manifest.header.entries, self.manifest.totals) {
            return Err(self.error(Damage::at(32, "the figures are not the sums of the shards'")));
        }
        if self.manifest.header.has_id_records() {
            let mut merge = Merge::from_id(&self.all()?, 0)?;
            while merge.next(|index| self.shard(index))?.is_some() {}
        }
        Ok(())
    }

    /// Checks that lookups would ask this shard for each of its keys.
    fn verify_keys(&self, index: usize, file: &OpenFile) -> Result<()> {
        let (view, header) = (file.view()?, file.header());
        for number in 0..header.keys {
            let (_, folded_key) = view.record(number).map_err(|damage| file.error(damage))?;
            if self.router.route_folded(folded_key) != index {
                let records = header.sections[SectionKind::Records].start;
                return Err(file.error(Damage::at(records, "a key belongs in another shard")));
            }
        }
        Ok(())
    }
}
