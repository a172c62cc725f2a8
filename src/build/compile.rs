//! The stages of a build, in order: sort, place (or redraw), write.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::blob::Blobs;
use super::bucket::Stop;
use super::classic::Classic;
use super::draw::{Draw, KeyDigest};
use super::duplicates::Rules;
use super::intake::Content;
use super::item::Item;
use super::options::{Duplicates, Target};
use super::origin::Inputs;
use super::packed::Packed;
use super::place::{Placed, Tables, place};
use super::plan::Plan;
use super::scatter::Scatter;
use super::site::Site;
use super::sort::Order;
use super::sorted::Sorted;
use super::spool::Spool;
use super::write::{Emit, write_file};
use super::{Summary, bloom};
use crate::layout::bloom::BLOCK_LEN;
use crate::layout::directory::Sections;
use crate::layout::header::{Figures, Header, Scheme, Values, Widths};
use crate::layout::section::Kind;
use crate::layout::table::Table;
use crate::layout::{notes, number};
use crate::{Error, Result, Stats};

/// A build whose input has ended.
pub(super) struct Compiler {
    pub(super) site: Arc<Site>,
    pub(super) blobs: Blobs,
    pub(super) inputs: Inputs,
    pub(super) content: Content,
    pub(super) last_position: u64,
}

impl Compiler {
    pub(super) fn compile(&self, items: Scatter, draw: Draw, emit: Emit<'_>) -> Result<Summary> {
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
            (sorted.tally.repeated, sorted.tally.overridden, sorted.tally.removed);
        let header = match self.site.options.target {
            Target::Bloom { rate } => self.filter(&sorted, &draw, rate, emit)?,
            Target::Packed | Target::Classic(_) => self.dictionary(sorted, draw, emit)?,
        };
        Ok(Summary {
            stats: Stats::of(&header),
            repeated,
            overridden,
            removed,
            spilled_bytes: self.site.room.spilled.load(Relaxed),
        })
    }

    /// Draws until the first level holds. A universal draw does so with
    /// probability at least a quarter, whatever the keys.
    fn dictionary(&self, mut sorted: Sorted, mut draw: Draw, emit: Emit<'_>) -> Result<Header> {
        loop {
            let plan = Plan::new(&sorted.tally, draw.scheme, self.content != Content::Keys);
            let tables = Tables {
                last: self.last_table(&sorted, &plan)?,
                plan: &plan,
                sorted: &sorted,
                blobs: &self.blobs,
            };
            let (site, keys) = (&self.site, sorted.tally.total_keys());
            let placed = match draw.scheme {
                Scheme::Classic(family) => place(
                    site,
                    &tables,
                    &draw,
                    self.last_position,
                    Classic::new(site, &draw, &self.blobs, family, keys),
                ),
                _ => place(
                    site,
                    &tables,
                    &draw,
                    self.last_position,
                    Packed::new(site, &draw, &self.blobs, keys),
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
        let mut digest = KeyDigest::new(self.site.options.seed);
        digest.add(&number.to_le_bytes());
        sorted.tables_from(0, |item| {
            digest.add(item.identity());
            Ok(())
        })?;
        let draw = Draw::new(&self.site.options, number, digest.words());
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
    ) -> Result<Scatter> {
        let mut items = Scatter::new(&self.site);
        sorted.tables_from(first_table, |item| {
            let hash = hash(item)?;
            items.push(|out| item.write_rehashed(out, hash)).map(drop)
        })?;
        Ok(items)
    }

    fn sort(&self, items: Scatter, order: Order) -> Result<Sorted> {
        let rules = Rules {
            options: &self.site.options,
            has_values: self.content != Content::Keys,
            order,
            blobs: &self.blobs,
        };
        Sorted::new(&self.site, items, rules)
    }

    fn write(
        &self,
        tables: &Tables<'_>,
        placed: Placed,
        scheme: Scheme,
        emit: Emit<'_>,
    ) -> Result<Header> {
        let Placed { index, moves, figures, numbering } = placed;
        let (plan, tally) = (tables.plan, &tables.sorted.tally);
        let keys = tally.total_keys();
        let empty = || Spool::new(&self.site.store());
        let (ids, id_records) = numbering
            .map_or_else(|| Ok((empty(), empty())), |numbering| numbering.into_ids(keys))?;
        let notes = notes::encode(&self.site.options.meta);
        let header = Header {
            values: plan.values,
            entries: keys + tally.further_values,
            widths: plan.widths,
            ..self.header(scheme, keys, figures, |kind| match kind {
                Kind::Hash => index.functions.len() as u64,
                Kind::Notes => notes.len() as u64,
                Kind::Tables => plan.keys.len() as u64 * Table::LEN,
                Kind::Groups => index.groups.len(),
                Kind::Buckets => index.buckets.len(),
                Kind::Slots => index.slots.len(),
                Kind::Records => plan.records_len(),
                Kind::Heap => plan.heap_len,
                Kind::Ids => ids.len(),
                Kind::IdRecords => id_records.len(),
                Kind::Checksums => 0,
            })
        };

        write_file(&self.site, &header, emit, |file| {
            file.bytes(Kind::Hash, &index.functions)?;
            file.bytes(Kind::Notes, &notes)?;
            file.bytes(Kind::Tables, &plan.encode_tables(header.sections[Kind::Records].start))?;
            file.spool(Kind::Groups, index.groups)?;
            file.spool(Kind::Buckets, index.buckets)?;
            file.spool(Kind::Slots, index.slots)?;
            file.start(Kind::Records)?;
            tables.write_records(moves, file)?;
            file.start(Kind::Heap)?;
            tables.write_heap(file)?;
            file.spool(Kind::Ids, ids)?;
            file.spool(Kind::IdRecords, id_records)
        })?;
        Ok(header)
    }

    fn filter(&self, sorted: &Sorted, draw: &Draw, rate: f64, emit: Emit<'_>) -> Result<Header> {
        let filled = bloom::build(&self.site, sorted, number::read(&draw.stored), rate)?;
        let (parameters, notes) =
            (filled.parameters.encode(), notes::encode(&self.site.options.meta));
        let figures =
            Figures { buckets: filled.blocks.len() / BLOCK_LEN as u64, ..Figures::default() };
        let header =
            self.header(Scheme::Bloom, sorted.tally.total_keys(), figures, |kind| match kind {
                Kind::Hash => parameters.len() as u64,
                Kind::Notes => notes.len() as u64,
                Kind::Buckets => filled.blocks.len(),
                _ => 0,
            });
        write_file(&self.site, &header, emit, |file| {
            file.bytes(Kind::Hash, &parameters)?;
            file.bytes(Kind::Notes, &notes)?;
            file.spool(Kind::Buckets, filled.blocks)
        })?;
        Ok(header)
    }

    /// The header of a file whose records have no cells.
    fn header(
        &self,
        scheme: Scheme,
        keys: u64,
        figures: Figures,
        len_of: impl Fn(Kind) -> u64,
    ) -> Header {
        let options = &self.site.options;
        let sections = Sections::lay_out(len_of);
        Header {
            scheme,
            values: Values::None,
            many_values: self.content != Content::Keys && options.duplicates == Duplicates::All,
            ids: options.ids,
            folding: options.folding,
            codec: if let Content::Values { codec } = self.content { codec } else { 0 },
            file_len: sections[Kind::Checksums].end(),
            keys,
            entries: keys,
            seed: options.seed,
            figures,
            widths: Widths { offset: 1, spelling: 0, value: 0 },
            sections,
        }
    }
}
