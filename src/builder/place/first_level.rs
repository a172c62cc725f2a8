//! The first level: cutting the sorted items into buckets, within the space bound.

use std::sync::Arc;

use super::bucket::{Bucket, Stop};
use super::draw::Draw;
use super::ids::Numbering;
use super::second_level::{Index, SecondLevel};
use crate::builder::context::BuildContext;
use crate::builder::ingest::item::Item;
use crate::builder::options::Stage;
use crate::builder::plan::Plan;
use crate::builder::scratch::blob::Blobs;
use crate::builder::scratch::spool::Spool;
use crate::builder::sort::sorted::Sorted;
use crate::format::header::Figures;
use crate::format::limits::space_bound;
use crate::key::hash::scale;

/// Chance never makes a bucket this large, and gathering one takes memory.
const STRICT_MAX_BUCKET: usize = 1024;

/// The entries, by the tables of a plan.
pub(crate) struct Tables<'a> {
    pub(crate) plan: &'a Plan,
    pub(crate) sorted: &'a Sorted,
    /// The last table, if the plan merges several of those in `sorted` into it.
    pub(crate) last: Option<Sorted>,
    pub(crate) blobs: &'a Blobs,
}

impl Tables<'_> {
    #[inline(always)]
    pub(crate) fn read<E: From<crate::Error>>(
        &self,
        table: usize,
        take: impl FnMut(Item<'_>) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.plan.keys[table] == 0 {
            return Ok(());
        }
        self.last
            .as_ref()
            .filter(|_| table == self.plan.limit())
            .unwrap_or(self.sorted)
            .table(table, take)
    }
}

/// A draw that has worked.
pub(crate) struct Placed {
    pub(crate) index: Index,
    /// For each key, in sorted order, how many places later its record comes, as an `i8`.
    pub(crate) moves: Spool,
    pub(crate) figures: Figures,
    pub(crate) numbering: Option<Numbering>,
}

struct Placer<'a, L> {
    context: &'a BuildContext,
    tables: &'a Tables<'a>,
    second_level: L,
    bucket: Bucket,
    moves: Spool,
    figures: Figures,
    numbering: Option<Numbering>,
    keys: u64,
    bound: u64,
    max_bucket: usize,
}

/// Places every key, or stops as soon as the draw has failed.
pub(crate) fn place(
    context: &Arc<BuildContext>,
    tables: &Tables<'_>,
    draw: &Draw,
    last_position: u64,
    second_level: impl SecondLevel,
) -> Result<Placed, Stop> {
    let (keys, buckets) = (tables.plan.keys.iter().sum(), tables.plan.buckets.iter().sum());
    let bound = space_bound(keys, buckets);
    let mut placer = Placer {
        context,
        tables,
        second_level,
        bucket: Bucket::default(),
        moves: Spool::new(&context.store()),
        figures: Figures { buckets, first_level_draws: draw.number, ..Figures::default() },
        numbering: context.options.ids.then(|| Numbering::new(context, last_position)),
        keys,
        bound,
        max_bucket: if draw.is_strict() { STRICT_MAX_BUCKET } else { bound.isqrt() as usize },
    };
    (0..=tables.plan.limit()).try_for_each(|table| placer.table(table))?;

    let Placer { second_level, moves, figures, numbering, .. } = placer;
    let index = second_level.finish();
    let figures = Figures { slots: index.slot_count, second_level_draws: index.draws, ..figures };
    Ok(Placed { index, moves, figures, numbering })
}

impl<L: SecondLevel> Placer<'_, L> {
    fn table(&mut self, table: usize) -> Result<(), Stop> {
        let (tables, buckets) = (self.tables, self.tables.plan.buckets[table]);
        let has_further = tables.sorted.counts.further_values > 0;
        self.bucket.table_buckets = buckets;
        let mut closed = 0;
        tables.read(
            table,
            #[inline(always)]
            |item| {
                if has_further && item.details().further {
                    return Ok(());
                }
                while closed < scale(item.hash(), buckets) {
                    self.close_bucket()?;
                    closed += 1;
                }
                self.bucket.push(item);
                if self.bucket.len() > self.max_bucket { Err(Stop::Redraw) } else { Ok(()) }
            },
        )?;
        (closed..buckets).try_for_each(|_| self.close_bucket())
    }

    fn close_bucket(&mut self) -> Result<(), Stop> {
        let bucket = &self.bucket;
        self.figures.sum_squares += bucket.square();
        self.figures.max_bucket = self.figures.max_bucket.max(bucket.len() as u64);
        if self.figures.sum_squares > self.bound {
            return Err(Stop::Redraw);
        }
        let start = self.moves.tail.len();
        self.second_level.place(bucket, &mut self.moves.tail)?;
        if let Some(numbering) = &mut self.numbering {
            for ((record, item), &step) in
                (bucket.first_record..).zip(bucket.items()).zip(&self.moves.tail[start..])
            {
                numbering.add(
                    item.details().place.position,
                    record.wrapping_add_signed(step.cast_signed().into()),
                )?;
            }
        }
        self.moves.settle()?;

        let before = bucket.first_record;
        self.bucket.advance();
        if before >> 18 != self.bucket.first_record >> 18 {
            self.context.options.progress.report(
                Stage::Placing,
                self.bucket.first_record,
                self.keys,
            );
        }
        Ok(())
    }
}
