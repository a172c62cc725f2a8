//! The stages of a build, in order: sort, place (or redraw), write.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::Summary;
use super::context::BuildContext;
use super::ingest::intake::Content;
use super::ingest::item::Item;
use super::ingest::position::Inputs;
use super::options::{Duplicates, Target};
use super::place::bloom;
use super::place::bucket::Stop;
use super::place::classic::Classic;
use super::place::draw::{Draw, KeyDigest};
use super::place::first_level::{Placed, Tables, place};
use super::place::packed::Packed;
use super::plan::Plan;
use super::scratch::blob::Blobs;
use super::scratch::spool::Spool;
use super::sort::duplicates::Rules;
use super::sort::partitioner::Partitioner;
use super::sort::sorted::Sorted;
use super::sort::sorter::Order;
use super::write::file::{Emit, write_file};
use crate::format::bloom::BLOCK_LEN;
use crate::format::directory::Sections;
use crate::format::header::{Figures, Header, Scheme};
use crate::format::record::{ValueCell, Widths};
use crate::format::section::SectionKind;
use crate::format::table::Table;
use crate::format::{meta, number};
use crate::{Error, Result, Stats};

/// A build whose input has ended.
pub(crate) struct Compiler {
    pub(crate) context: Arc<BuildContext>,
    pub(crate) blobs: Blobs,
    pub(crate) inputs: Inputs,
    pub(crate) content: Content,
    pub(crate) last_position: u64,
}

impl Compiler {
    pub(crate) fn compile(
        &self,
        items: Partitioner,
        draw: Draw,
        emit: Emit<'_>,
    ) -> Result<Summary> {
        let mut sorted = self.sort(items, draw.order())?;
        if let Some(conflict) = sorted.conflict.take() {
            let origin = |place| Box::new(self.inputs.origin(place));
            return Err(Error::Conflict {
                key: conflict.key,
                first: origin(conflict.first),
                second: origin(conflict.second),
            });
        }
        let (repeated, overridden, removed) =
            (sorted.counts.repeated, sorted.counts.overridden, sorted.counts.removed);
        let header = match self.context.options.target {
            Target::Bloom { rate } => self.filter(&sorted, &draw, rate, emit)?,
            Target::Packed | Target::Classic(_) => self.dictionary(sorted, draw, emit)?,
        };
        Ok(Summary {
            stats: Stats::of(&header),
            repeated,
            overridden,
            removed,
            spilled_bytes: self.context.pool.spilled.load(Relaxed),
        })
    }

    /// Draws until the first level holds. A universal draw does so with
    /// probability at least a quarter, whatever the keys.
    fn dictionary(&self, mut sorted: Sorted, mut draw: Draw, emit: Emit<'_>) -> Result<Header> {
        loop {
            let plan = Plan::new(&sorted.counts, draw.scheme, self.content != Content::Keys);
            let tables = Tables {
                last: self.last_table(&sorted, &plan)?,
                plan: &plan,
                sorted: &sorted,
                blobs: &self.blobs,
            };
            let (context, keys) = (&self.context, sorted.counts.total_keys());
            let placed = match draw.scheme {
                Scheme::Classic(family) => place(
                    context,
                    &tables,
                    &draw,
                    self.last_position,
                    Classic::new(context, &draw, &self.blobs, family, keys),
                ),
                _ => place(
                    context,
                    &tables,
                    &draw,
                    self.last_position,
                    Packed::new(context, &draw, &self.blobs, keys),
                ),
            };
            match placed {
                Ok(placed) => return self.write(&tables, placed, draw.scheme, emit),
                Err(Stop::Failed(error)) => return Err(error),
                Err(Stop::Redraw) => (sorted, draw) = self.redraw(sorted, draw.number + 1)?,
            }
        }
    }

    fn redraw(&self, sorted: Sorted, number: u64) -> Result<(Sorted, Draw)> {
        let mut digest = KeyDigest::new(self.context.options.seed);
        digest.add(&number.to_le_bytes());
        sorted.tables_from(0, |item| {
            digest.add(item.identity());
            Ok(())
        })?;
        let draw = Draw::new(&self.context.options, number, digest.words());
        let items = self.rehash(&sorted, 0, |item| Ok(draw.hash(&self.blobs.load(item.key())?)))?;
        drop(sorted);
        Ok((self.sort(items, draw.order())?, draw))
    }

    /// Merges the lengths that the plan gives no table of their own.
    fn last_table(&self, sorted: &Sorted, plan: &Plan) -> Result<Option<Sorted>> {
        let limit = plan.limit();
        if limit == sorted.order.limit || plan.keys[limit] == 0 {
            return Ok(None);
        }
        self.sort(self.rehash(sorted, limit, |item| Ok(item.hash()))?, Order { limit }).map(Some)
    }

    fn rehash(
        &self,
        sorted: &Sorted,
        first_table: usize,
        hash: impl Fn(Item<'_>) -> Result<u64>,
    ) -> Result<Partitioner> {
        let mut items = Partitioner::new(&self.context);
        sorted.tables_from(first_table, |item| {
            let hash = hash(item)?;
            items.push(|out| item.write_rehashed(out, hash)).map(drop)
        })?;
        Ok(items)
    }

    fn sort(&self, items: Partitioner, order: Order) -> Result<Sorted> {
        let rules = Rules {
            options: &self.context.options,
            has_values: self.content != Content::Keys,
            order,
            blobs: &self.blobs,
        };
        Sorted::new(&self.context, items, rules)
    }

    fn write(
        &self,
        tables: &Tables<'_>,
        placed: Placed,
        scheme: Scheme,
        emit: Emit<'_>,
    ) -> Result<Header> {
        let Placed { index, moves, figures, numbering } = placed;
        let (plan, counts) = (tables.plan, &tables.sorted.counts);
        let keys = counts.total_keys();
        let empty = || Spool::new(&self.context.store());
        let (ids, id_records) = numbering
            .map_or_else(|| Ok((empty(), empty())), |numbering| numbering.into_ids(keys))?;
        let notes = meta::encode(&self.context.options.meta);
        let header = Header {
            values: plan.values,
            entries: keys + counts.further_values,
            widths: plan.widths,
            ..self.header(scheme, keys, figures, |kind| match kind {
                SectionKind::Hash => index.functions.len() as u64,
                SectionKind::Meta => notes.len() as u64,
                SectionKind::Tables => plan.keys.len() as u64 * Table::LEN,
                SectionKind::Groups => index.groups.len(),
                SectionKind::Buckets => index.buckets.len(),
                SectionKind::Slots => index.slots.len(),
                SectionKind::Records => plan.records_len(),
                SectionKind::Heap => plan.heap_len,
                SectionKind::Ids => ids.len(),
                SectionKind::IdRecords => id_records.len(),
                SectionKind::Checksums => 0,
            })
        };

        write_file(&self.context, &header, emit, |file| {
            file.bytes(SectionKind::Hash, &index.functions)?;
            file.bytes(SectionKind::Meta, &notes)?;
            file.bytes(
                SectionKind::Tables,
                &plan.encode_tables(header.sections[SectionKind::Records].start),
            )?;
            file.spool(SectionKind::Groups, index.groups)?;
            file.spool(SectionKind::Buckets, index.buckets)?;
            file.spool(SectionKind::Slots, index.slots)?;
            file.start(SectionKind::Records)?;
            tables.write_records(moves, file)?;
            file.start(SectionKind::Heap)?;
            tables.write_heap(file)?;
            file.spool(SectionKind::Ids, ids)?;
            file.spool(SectionKind::IdRecords, id_records)
        })?;
        Ok(header)
    }

    fn filter(&self, sorted: &Sorted, draw: &Draw, rate: f64, emit: Emit<'_>) -> Result<Header> {
        let filled = bloom::build(&self.context, sorted, number::read(&draw.stored), rate)?;
        let (parameters, notes) =
            (filled.parameters.encode(), meta::encode(&self.context.options.meta));
        let figures =
            Figures { buckets: filled.blocks.len() / BLOCK_LEN as u64, ..Figures::default() };
        let header =
            self.header(Scheme::Bloom, sorted.counts.total_keys(), figures, |kind| match kind {
                SectionKind::Hash => parameters.len() as u64,
                SectionKind::Meta => notes.len() as u64,
                SectionKind::Buckets => filled.blocks.len(),
                _ => 0,
            });
        write_file(&self.context, &header, emit, |file| {
            file.bytes(SectionKind::Hash, &parameters)?;
            file.bytes(SectionKind::Meta, &notes)?;
            file.spool(SectionKind::Buckets, filled.blocks)
        })?;
        Ok(header)
    }

    /// The header of a file whose records have no cells.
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
            unicode: crate::format::unicode::UnicodeVersions::ours(options.folding),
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
