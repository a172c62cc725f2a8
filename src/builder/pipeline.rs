//! Runs the stages that follow the input: sort, values, plan, place and write.
//!
//! # The redraw
//!
//! FKS needs a first-level hash function that spreads the keys evenly enough: the squares of
//! the bucket sizes must add up to no more than the space bound. The first function comes
//! from the seed alone, so that keys can be hashed as they arrive, and it nearly always
//! works. If it does not, the place stage stops with [`PlaceError::Redraw`]. Every item is
//! then hashed again with a new function, and is sorted and placed again.
//!
//! The new function is seeded with a digest of all the keys. Someone who crafts keys against
//! it thereby changes it, and yet the same keys always give the same file.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::api::options::{BuildOptions, Target};
use super::context::BuildContext;
use super::draw::{Draw, KeyDigest};
use super::ingest::intake::{Ingested, Intake};
use super::ingest::item::Item;
use super::ingest::partitioner::Partitioner;
use super::ingest::position::InputPosition;
use super::ingest::profile::{Content, InputProfile};
use super::place::bloom;
use super::place::bucket::PlaceError;
use super::place::compact::{CompactPlacer, fingerprints};
use super::place::first_level::place;
use super::place::ids::{IdSections, Numbering};
use super::place::span::Placed;
use super::plan::{Plan, PlannedItems, ValueGoal};
use super::scratch::blob::Blobs;
use super::scratch::in_order::ByteSink;
use super::scratch::spool::Spool;
use super::sort::duplicates::{Conflict, DuplicateRules};
use super::sort::sorted::Sorted;
use super::sort::sorter::SortOrder;
use super::values::store::{ValueSections, narrow_integers, store_values};
use super::write::sections::{DictionaryParts, write_dictionary, write_filter};
use crate::format::header::{Header, Scheme};
use crate::format::number;
use crate::key::int::spell_key;
use crate::{Error, Result};

/// A build whose input has ended.
pub(crate) struct Pipeline {
    context: Arc<BuildContext>,
    first_draw: Draw,
    blobs: Blobs,
    pub(crate) profile: InputProfile,
}

impl Pipeline {
    /// Sorts the input and applies the policy for duplicates. A conflict is found here,
    /// before any byte is written.
    pub(crate) fn start(ingested: Ingested) -> Result<(Self, Sorted)> {
        let Ingested { context, draw, items, blobs, profile } = ingested;
        let order = SortOrder::of(draw.scheme);
        let pipeline = Self { context, first_draw: draw, blobs, profile };
        let mut sorted = pipeline.sort(items, order)?;
        let Some(Conflict { key, ids, first, second }) = sorted.conflict.take() else {
            return Ok((pipeline, sorted));
        };
        let key = spell_key(pipeline.profile.integers, &key).into_owned();
        let [first, second] = [first, second].map(|at| pipeline.profile.inputs.origin(at));
        Err(match ids {
            Some(ids) => Error::ConflictingIds { key, ids, origins: [first, second].into() },
            None => Error::Conflict { key, first: first.into(), second: second.into() },
        })
    }

    /// Runs the remaining stages, and returns the header of the file that `output` got.
    pub(crate) fn write_sorted(&self, sorted: Sorted, output: ByteSink<'_>) -> Result<Header> {
        match self.context.options.target {
            Target::Bloom { rate } => {
                let seed = number::read(&self.first_draw.stored);
                let filled = bloom::build(&self.context, &sorted, seed, rate)?;
                write_filter(
                    &self.context,
                    &self.profile,
                    sorted.counts.total_keys(),
                    filled,
                    output,
                )
            }
            _ if self.has_values() => {
                let sorted =
                    narrow_integers(&self.context, sorted, self.profile.value_type.as_ref())?;
                let (sorted, values) = store_values(&self.context, sorted, &self.blobs)?;
                self.build_dictionary(&self.context.options, sorted, values, output)
            }
            _ => self.build_dictionary(
                &self.context.options,
                sorted,
                ValueSections::default(),
                output,
            ),
        }
    }

    /// As [`write_sorted`](Self::write_sorted), for a dictionary that is only read back. Whatever
    /// the options say, it has its keys, and its values are stored as they are.
    #[cfg(feature = "mmap")]
    pub(crate) fn write_plain(&self, sorted: Sorted, output: ByteSink<'_>) -> Result<Header> {
        let mut options = self.context.options.clone();
        // The packed layout has the same first hash function, and is built faster.
        if options.target == Target::Compact {
            (options.target, options.fingerprint_bits) = (Target::Packed, None);
        }
        self.build_dictionary(&options, sorted, ValueSections::default(), output)
    }

    /// Passes on each key that the file would have, folded, and once for each of its values.
    #[cfg(feature = "mmap")]
    pub(crate) fn for_each_folded_key(
        &self,
        sorted: &Sorted,
        mut visit: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        sorted.for_each_from_table(0, |item| visit(&self.blobs.load(item.key())?))
    }

    /// Gives the build's memory back on a worker. That takes about as long as syncing the
    /// output, which the caller can do meanwhile.
    pub(crate) fn release_memory(&self) {
        self.context.workers.drop_in_background(self.context.pool.take_spare());
    }

    pub(crate) fn spilled_bytes(&self) -> u64 {
        self.context.pool.spilled.load(Relaxed)
    }

    pub(crate) fn has_values(&self) -> bool {
        self.profile.content != Content::Keys
    }

    /// Draws first-level functions until one works, and writes the dictionary. A draw from a
    /// universal family works with probability at least 1/4, whatever the keys.
    fn build_dictionary(
        &self,
        options: &BuildOptions,
        mut sorted: Sorted,
        values: ValueSections,
        output: ByteSink<'_>,
    ) -> Result<Header> {
        let mut draw = Draw::first(options);
        let goal = match values.extensions.code_bits() {
            _ if !self.has_values() => ValueGoal::None,
            None => ValueGoal::Balance,
            Some(_) => ValueGoal::Size,
        };
        loop {
            let plan = Plan::new(&sorted, draw.scheme, goal);
            let planned = PlannedItems {
                merged_last_table: self.merge_last_table(&sorted, &plan)?,
                plan: &plan,
                sorted: &sorted,
                blobs: &self.blobs,
            };
            let failure = if let Scheme::Compact(_) = draw.scheme {
                let sort = &|items| self.sort(items, SortOrder::BY_HASH);
                match (CompactPlacer {
                    context: &self.context,
                    planned: &planned,
                    draw: &draw,
                    sort,
                })
                .place()
                {
                    Ok((items, index)) => {
                        drop(planned);
                        drop(sorted);
                        let sorted =
                            &self.sort(items, SortOrder { last_table: plan.last_table() })?;
                        let planned = PlannedItems {
                            plan: &plan,
                            sorted,
                            merged_last_table: None,
                            blobs: &self.blobs,
                        };
                        let placed = index.into_placed(&self.context, &planned, &draw)?;
                        return self.write(&planned, placed, values, &draw, output);
                    }
                    Err(failure) => failure,
                }
            } else {
                match place(&self.context, &planned, &draw) {
                    Ok(placed) => return self.write(&planned, placed, values, &draw, output),
                    Err(failure) => failure,
                }
            };
            (sorted, draw) = match failure {
                PlaceError::Failed(error) => return Err(error),
                PlaceError::Redraw => self.redraw(options, sorted, draw.number + 1)?,
            };
        }
    }

    /// Makes draw number `number`, and sorts the items again by their new hashes.
    fn redraw(
        &self,
        options: &BuildOptions,
        sorted: Sorted,
        number: u64,
    ) -> Result<(Sorted, Draw)> {
        let mut digest = KeyDigest::new(options.seed);
        digest.add(&number.to_le_bytes());
        sorted.for_each_from_table(0, |item| {
            digest.add(item.key_or_digest());
            Ok(())
        })?;
        let draw = Draw::new(options, number, digest.into_rng());
        let items = self.rehash(&sorted, 0, |item| Ok(draw.hash(&self.blobs.load(item.key())?)))?;
        drop(sorted);
        Ok((self.sort(items, SortOrder::of(draw.scheme))?, draw))
    }

    /// The first sort gave every key length a table. If the plan puts several lengths into
    /// its last table, this sorts those items again, as one table.
    fn merge_last_table(&self, sorted: &Sorted, plan: &Plan) -> Result<Option<Sorted>> {
        let last_table = plan.last_table();
        if last_table == sorted.order.last_table || plan.keys[last_table] == 0 {
            return Ok(None);
        }
        let items = self.rehash(sorted, last_table, |item| Ok(item.hash()))?;
        self.sort(items, SortOrder { last_table }).map(Some)
    }

    /// Partitions the items of the tables from `first_table` on again, by `hash`.
    fn rehash(
        &self,
        sorted: &Sorted,
        first_table: usize,
        hash: impl Fn(Item<'_>) -> Result<u64>,
    ) -> Result<Partitioner> {
        let mut items = Partitioner::new(&self.context);
        sorted.for_each_from_table(first_table, |item| {
            let hash = hash(item)?;
            items.push(|out| item.write_rehashed(out, hash)).map(drop)
        })?;
        Ok(items)
    }

    fn sort(&self, items: Partitioner, order: SortOrder) -> Result<Sorted> {
        let rules = DuplicateRules {
            options: &self.context.options,
            has_values: self.has_values(),
            has_given_ids: self.profile.largest_given_id.is_some(),
            order,
            blobs: &self.blobs,
        };
        Sorted::new(&self.context, items, rules)
    }

    fn write(
        &self,
        planned: &PlannedItems<'_>,
        placed: Placed,
        values: ValueSections,
        draw: &Draw,
        output: ByteSink<'_>,
    ) -> Result<Header> {
        let (context, profile) = (&self.context, &self.profile);
        let numbering = Numbering { context, profile, planned, placed: &placed };
        let ids = context.options.ids.then(|| numbering.into_sections()).transpose()?;
        let id_index = ids.as_ref().map_or(Ok(None), |ids| self.build_id_index(ids))?;
        let (scheme, fingerprints) = (draw.scheme, fingerprints(context, planned, &placed, draw)?);
        let dictionary =
            DictionaryParts { scheme, planned, placed, fingerprints, values, ids, id_index };
        write_dictionary(context, profile, dictionary, output)
    }

    /// For ids with gaps, builds the file that leads from each id to its record number.
    fn build_id_index(&self, sections: &IdSections) -> Result<Option<Spool>> {
        let Some(id_width) = sections.given_width.filter(|_| sections.id_records.len() > 0) else {
            return Ok(None);
        };
        let ids = &sections.ids;
        let record_width = number::width_of(ids.len() / u64::from(id_width)) as usize;
        let options = BuildOptions::new().seed(self.context.options.seed);
        let mut intake = Intake::in_context(self.context.nested(options));
        let mut next_record = 0_u64;
        ids.read(0..ids.len(), |piece| {
            piece.chunks_exact(id_width.into()).try_for_each(|id| {
                let record = &next_record.to_le_bytes()[..record_width];
                next_record += 1;
                intake.add_pair(id, record, Content::BYTES, None, InputPosition::default())
            })
        })?;

        let (pipeline, sorted) = Self::start(intake.finish()?)?;
        let mut file = Spool::new(&self.context.new_spill_file());
        pipeline.write_sorted(sorted, &mut |bytes| file.append(bytes))?;
        Ok(Some(file))
    }
}
