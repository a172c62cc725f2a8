//! The first level: cutting the sorted items into buckets, within the space bound.

use std::sync::Arc;

use super::blob::Blobs;
use super::bucket::{Bucket, Stop};
use super::draw::Draw;
use super::ids::Numbering;
use super::item::Item;
use super::options::Stage;
use super::plan::Plan;
use super::second_level::{Index, SecondLevel};
use super::site::Site;
use super::sorted::Sorted;
use super::spool::Spool;
use crate::hash::scale;
use crate::layout::header::Figures;
use crate::layout::space_bound;

/// Chance never makes a bucket this large, and gathering one takes memory.
const STRICT_MAX_BUCKET: usize = 1024;

/// The entries, by the tables of a plan.
pub(super) struct Tables<'a> {
    pub(super) plan: &'a Plan,
    pub(super) sorted: &'a Sorted,
    /// The last table, if the plan merges several of those in `sorted` into it.
    pub(super) last: Option<Sorted>,
    pub(super) blobs: &'a Blobs,
}

impl Tables<'_> {
    #[inline(always)]
    pub(super) fn read<E: From<crate::Error>>(
        &self,
        table: usize,
        take: impl FnMut(Item<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        match &self.last {
            _ if self.plan.keys[table] == 0 => Ok(()),
            Some(last) if table == self.plan.limit() => last.table(table, take),
            _ => self.sorted.table(table, take),
        }
    }
}

/// All of a file but its heap and ids.
pub(super) struct Placed {
    pub(super) index: Index,
    pub(super) records: Spool,
    pub(super) heap_len: u64,
    pub(super) figures: Figures,
    pub(super) numbering: Option<Numbering>,
}

struct Placer<'a, L> {
    site: &'a Site,
    tables: &'a Tables<'a>,
    second_level: L,
    bucket: Bucket,
    /// The input positions of the bucket's keys, if there are ids.
    positions: Vec<u64>,
    order: Vec<usize>,
    records: Spool,
    heap_len: u64,
    figures: Figures,
    numbering: Option<Numbering>,
    keys: u64,
    bound: u64,
    max_bucket: usize,
}

/// Places every key, or stops as soon as the draw has failed.
pub(super) fn place(
    site: &Arc<Site>,
    tables: &Tables<'_>,
    draw: &Draw,
    last_position: u64,
    second_level: impl SecondLevel,
) -> Result<Placed, Stop> {
    let (keys, buckets) = (tables.plan.keys.iter().sum(), tables.plan.buckets.iter().sum());
    let bound = space_bound(keys, buckets);
    let mut placer = Placer {
        site,
        tables,
        second_level,
        bucket: Bucket::default(),
        positions: Vec::new(),
        order: Vec::new(),
        records: Spool::new(&site.store()),
        heap_len: 0,
        figures: Figures { buckets, first_level_draws: draw.number, ..Figures::default() },
        numbering: site.options.ids.then(|| Numbering::new(site, last_position)),
        keys,
        bound,
        max_bucket: if draw.is_strict() { STRICT_MAX_BUCKET } else { bound.isqrt() as usize },
    };
    (0..=tables.plan.limit()).try_for_each(|table| placer.table(table))?;

    let Placer { second_level, records, heap_len, figures, numbering, .. } = placer;
    let index = second_level.finish();
    let figures = Figures { slots: index.slot_count, second_level_draws: index.draws, ..figures };
    Ok(Placed { index, records, heap_len, figures, numbering })
}

impl<L: SecondLevel> Placer<'_, L> {
    fn table(&mut self, table: usize) -> Result<(), Stop> {
        let tables = self.tables;
        let (plan, buckets) = (tables.plan, tables.plan.buckets[table]);
        self.bucket.table_buckets = buckets;
        self.bucket.stride = plan.stride(table) as usize;
        self.bucket.key_len = (table < plan.limit()).then_some(table);
        let key_is_record =
            table < plan.limit() && plan.widths.cells() == 0 && self.numbering.is_none();

        let mut closed = 0;
        tables.read(table, |item| {
            while closed < scale(item.hash(), buckets) {
                self.close_bucket()?;
                closed += 1;
            }
            if key_is_record {
                self.bucket.hashes.push(item.hash());
                self.bucket.records.extend_from_slice(item.identity());
            } else {
                self.gather(item)?;
            }
            if self.bucket.len() > self.max_bucket { Err(Stop::Redraw) } else { Ok(()) }
        })?;
        (closed..buckets).try_for_each(|_| self.close_bucket())
    }

    fn gather(&mut self, item: Item<'_>) -> Result<(), Stop> {
        let (details, Tables { plan, blobs, .. }) = (item.details(), self.tables);
        plan.write_record(item, &details, blobs, &mut self.heap_len, &mut self.bucket.records)?;
        if !details.further {
            self.bucket.hashes.push(item.hash());
            if self.bucket.key_len.is_none() {
                self.bucket.push_key(item.key());
            }
            if self.numbering.is_some() {
                self.positions.push(details.place.position);
            }
        }
        Ok(())
    }

    fn close_bucket(&mut self) -> Result<(), Stop> {
        let bucket = &self.bucket;
        self.figures.sum_squares += bucket.square();
        self.figures.max_bucket = self.figures.max_bucket.max(bucket.len() as u64);
        if self.figures.sum_squares > self.bound {
            return Err(Stop::Redraw);
        }
        self.order.clear();
        self.order.extend(0..bucket.len());
        self.second_level.place(bucket, &mut self.order)?;

        for &index in &self.order {
            self.records.tail.extend_from_slice(bucket.record(index));
        }
        self.records.settle()?;
        if let Some(numbering) = &mut self.numbering {
            for (record, &index) in (bucket.first_record..).zip(&self.order) {
                numbering.add(self.positions[index], record)?;
            }
            self.positions.clear();
        }
        let before = bucket.first_record;
        self.bucket.advance();
        if before >> 18 != self.bucket.first_record >> 18 {
            self.site.options.progress.report(Stage::Placing, self.bucket.first_record, self.keys);
        }
        Ok(())
    }
}
