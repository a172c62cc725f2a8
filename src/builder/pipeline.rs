//! Runs the stages that follow the input: sort, plan, place and write.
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

use super::context::BuildContext;
use super::draw::{Draw, KeyDigest};
use super::ingest::intake::{Content, Ingested};
use super::ingest::item::Item;
use super::ingest::partitioner::Partitioner;
use super::options::{Duplicates, Target};
use super::place::bloom;
use super::place::bucket::PlaceError;
use super::place::classic::Classic;
use super::place::first_level::{Placed, place};
use super::place::packed::Packed;
use super::plan::{Plan, PlannedItems};
use super::scratch::blob::Blobs;
use super::scratch::spool::Spool;
use super::sort::duplicates::DuplicateRules;
use super::sort::sorted::Sorted;
use super::sort::sorter::SortOrder;
use super::write::file::{ByteSink, write_file};
use super::write::records::{write_heap, write_records};
use crate::format::bloom::BLOCK_LEN;
use crate::format::directory::Sections;
use crate::format::header::{Figures, Header, Scheme};
use crate::format::record::{ValueCell, Widths};
use crate::format::section::SectionKind;
use crate::format::table::Table;
use crate::format::unicode::UnicodeVersions;
use crate::format::{meta, number};
use crate::{Error, Result};

/// A build whose input has ended.
pub(crate) struct Pipeline {
    context: Arc<BuildContext>,
    first_draw: Draw,
    blobs: Blobs,
    content: Content,
    last_sequence: u64,
}

impl Pipeline {
    /// Sorts the input and applies the policy for duplicates. A conflict is found here,
    /// before any byte is written.
    pub(crate) fn start(ingested: Ingested) -> Result<(Self, Sorted)> {
        let Ingested { context, inputs, draw, items, blobs, content, last_sequence } = ingested;
        let order = SortOrder::of(draw.scheme);
        let pipeline = Self { context, first_draw: draw, blobs, content, last_sequence };
        let mut sorted = pipeline.sort(items, order)?;
        match sorted.conflict.take() {
            None => Ok((pipeline, sorted)),
            Some(conflict) => Err(Error::Conflict {
                key: conflict.key,
                first: inputs.origin(conflict.first).into(),
                second: inputs.origin(conflict.second).into(),
            }),
        }
    }

    /// Runs the remaining stages, and returns the header of the file that `output` got.
    pub(crate) fn write_sorted(&self, sorted: Sorted, output: ByteSink<'_>) -> Result<Header> {
        match self.context.options.target {
            Target::Bloom { rate } => self.build_filter(&sorted, &self.first_draw, rate, output),
            Target::Packed | Target::Classic(_) => self.build_dictionary(sorted, output),
        }
    }

    pub(crate) fn spilled_bytes(&self) -> u64 {
        self.context.pool.spilled.load(Relaxed)
    }

    /// Draws first-level functions until one works, and writes the dictionary. A draw from a
    /// universal family works with probability at least 1/4, whatever the keys.
    fn build_dictionary(&self, mut sorted: Sorted, output: ByteSink<'_>) -> Result<Header> {
        let mut draw = self.first_draw.clone();
        loop {
            let plan = Plan::new(&sorted.counts, draw.scheme, self.content != Content::Keys);
            let planned = PlannedItems {
                merged_last_table: self.merge_last_table(&sorted, &plan)?,
                plan: &plan,
                sorted: &sorted,
                blobs: &self.blobs,
            };
            let (context, keys) = (&self.context, sorted.counts.total_keys());
            let placed = match draw.scheme {
                Scheme::Classic(family) => place(
                    context,
                    &planned,
                    &draw,
                    self.last_sequence,
                    Classic::new(context, &draw, &self.blobs, family, keys),
                ),
                _ => place(
                    context,
                    &planned,
                    &draw,
                    self.last_sequence,
                    Packed::new(context, &draw, &self.blobs, keys),
                ),
            };
            match placed {
                Ok(placed) => return self.write(&planned, placed, draw.scheme, output),
                Err(PlaceError::Failed(error)) => return Err(error),
                Err(PlaceError::Redraw) => (sorted, draw) = self.redraw(sorted, draw.number + 1)?,
            }
        }
    }

    /// Makes draw number `number`, and sorts the items again by their new hashes.
    fn redraw(&self, sorted: Sorted, number: u64) -> Result<(Sorted, Draw)> {
        let mut digest = KeyDigest::new(self.context.options.seed);
        digest.add(&number.to_le_bytes());
        sorted.for_each_from_table(0, |item| {
            digest.add(item.key_or_digest());
            Ok(())
        })?;
        let draw = Draw::new(&self.context.options, number, digest.into_rng());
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
            has_values: self.content != Content::Keys,
            order,
            blobs: &self.blobs,
        };
        Sorted::new(&self.context, items, rules)
    }

    fn write(
        &self,
        planned: &PlannedItems<'_>,
        placed: Placed,
        scheme: Scheme,
        output: ByteSink<'_>,
    ) -> Result<Header> {
        let Placed { index, displacements, figures, records_by_position } = placed;
        let (plan, counts) = (planned.plan, &planned.sorted.counts);
        let keys = counts.total_keys();
        let empty = || Spool::new(&self.context.new_spill_file());
        let (ids, id_records) = match records_by_position {
            Some(records) => records.into_ids(keys)?,
            None => (empty(), empty()),
        };
        let metadata = meta::encode(&self.context.options.meta);
        let header = Header {
            values: plan.values,
            entries: keys + counts.extra_values,
            widths: plan.widths,
            ..self.header(scheme, keys, figures, |kind| match kind {
                SectionKind::Hash => index.functions.len() as u64,
                SectionKind::Meta => metadata.len() as u64,
                SectionKind::Tables => plan.keys.len() as u64 * Table::LEN,
                SectionKind::Groups => index.groups.len(),
                SectionKind::Buckets => index.buckets.len(),
                SectionKind::Slots => index.slots.len(),
                SectionKind::Records => plan.records_len(),
                SectionKind::Heap => plan.heap_len,
                SectionKind::Ids => ids.len(),
                SectionKind::IdRecords => id_records.len(),
                SectionKind::IdIndex | SectionKind::Checksums => 0,
            })
        };

        write_file(&self.context, &header, output, |file| {
            file.bytes(SectionKind::Hash, &index.functions)?;
            file.bytes(SectionKind::Meta, &metadata)?;
            file.bytes(
                SectionKind::Tables,
                &plan.encode_tables(header.sections[SectionKind::Records].start),
            )?;
            file.spool(SectionKind::Groups, index.groups)?;
            file.spool(SectionKind::Buckets, index.buckets)?;
            file.spool(SectionKind::Slots, index.slots)?;
            file.start(SectionKind::Records)?;
            write_records(planned, displacements, file)?;
            file.start(SectionKind::Heap)?;
            write_heap(planned, file)?;
            file.spool(SectionKind::Ids, ids)?;
            file.spool(SectionKind::IdRecords, id_records)
        })?;
        Ok(header)
    }

    fn build_filter(
        &self,
        sorted: &Sorted,
        draw: &Draw,
        rate: f64,
        output: ByteSink<'_>,
    ) -> Result<Header> {
        let filled = bloom::build(&self.context, sorted, number::read(&draw.stored), rate)?;
        let (parameters, metadata) =
            (filled.parameters.encode(), meta::encode(&self.context.options.meta));
        let figures =
            Figures { buckets: filled.blocks.len() / BLOCK_LEN as u64, ..Figures::default() };
        let header =
            self.header(Scheme::Bloom, sorted.counts.total_keys(), figures, |kind| match kind {
                SectionKind::Hash => parameters.len() as u64,
                SectionKind::Meta => metadata.len() as u64,
                SectionKind::Buckets => filled.blocks.len(),
                _ => 0,
            });
        write_file(&self.context, &header, output, |file| {
            file.bytes(SectionKind::Hash, &parameters)?;
            file.bytes(SectionKind::Meta, &metadata)?;
            file.spool(SectionKind::Buckets, filled.blocks)
        })?;
        Ok(header)
    }

    /// The header of a file without values or spellings. A dictionary overrides those
    /// fields.
    fn header(
        &self,
        scheme: Scheme,
        keys: u64,
        figures: Figures,
        len_of: impl Fn(SectionKind) -> u64,
    ) -> Header {
        let options = &self.context.options;
        let sections = Sections::lay_out(len_of);
        Header {
            scheme,
            values: ValueCell::None,
            many_values: self.content != Content::Keys && options.duplicates == Duplicates::All,
            ids: options.ids,
            folding: options.folding,
            given_id_width: None,
            unicode: UnicodeVersions::ours(options.folding),
            codec: if let Content::Values { codec } = self.content { codec } else { 0 },
            file_len: sections[SectionKind::Checksums].end(),
            keys,
            entries: keys,
            seed: options.seed,
            figures,
            widths: Widths { offset: 1, spelling: 0, value: 0 },
            sections,
        }
    }
}
