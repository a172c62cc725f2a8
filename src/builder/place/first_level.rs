//! The first level: cutting the sorted items into buckets, within the space bound.

use super::bucket::{Bucket, PlaceError};
use super::second_level::{Index, SecondLevel};
use crate::builder::context::BuildContext;
use crate::builder::draw::Draw;
use crate::builder::ingest::item::Item;
use crate::builder::plan::PlannedItems;
use crate::builder::progress::Stage;
use crate::builder::scratch::spool::{Cursor, Spool};
use crate::format::header::Figures;
use crate::format::limits::space_bound;
use crate::key::hash::scale;

/// Chance never makes a bucket this large, so a strict draw fails before it holds one in
/// memory.
const STRICT_MAX_BUCKET: usize = 1024;

/// The result of a draw that has worked.
pub(crate) struct Placed {
    pub(crate) index: Index,
    /// Each key's displacement, in sorted order: see [`SecondLevel::place`].
    pub(crate) displacements: Spool,
    pub(crate) figures: Figures,
}

impl Placed {
    /// Passes each item to `visit`, with the number of its key's record.
    pub(crate) fn for_each_item(
        &self,
        planned: &PlannedItems<'_>,
        mut visit: impl FnMut(u64, Item<'_>) -> crate::Result<()>,
    ) -> crate::Result<()> {
        let mut displacements = Cursor::new(&self.displacements)?;
        let (mut index, mut record) = (0_u64, 0);
        (0..=planned.plan.last_table()).try_for_each(|table| {
            planned.read(table, |item| {
                if !item.details().is_extra_value {
                    record =
                        index.wrapping_add_signed(displacements.rest()[0].cast_signed().into());
                    displacements.skip(1)?;
                    index += 1;
                }
                visit(record, item)
            })
        })
    }
}

struct Placer<'a, L> {
    context: &'a BuildContext,
    planned: &'a PlannedItems<'a>,
    second_level: L,
    bucket: Bucket,
    displacements: Spool,
    figures: Figures,
    keys: u64,
    bound: u64,
    max_bucket: usize,
}

/// Places every key, or stops as soon as the draw has failed.
pub(crate) fn place(
    context: &BuildContext,
    planned: &PlannedItems<'_>,
    draw: &Draw,
    second_level: impl SecondLevel,
) -> Result<Placed, PlaceError> {
    let (keys, buckets) = (planned.plan.keys.iter().sum(), planned.plan.buckets.iter().sum());
    let bound = space_bound(keys, buckets);
    let mut placer = Placer {
        context,
        planned,
        second_level,
        bucket: Bucket::default(),
        displacements: Spool::new(&context.new_spill_file()),
        figures: Figures { buckets, first_level_draws: draw.number, ..Figures::default() },
        keys,
        bound,
        max_bucket: if draw.is_strict() { STRICT_MAX_BUCKET } else { bound.isqrt() as usize },
    };
    (0..=planned.plan.last_table()).try_for_each(|table| placer.table(table))?;

    let Placer { second_level, displacements, figures, .. } = placer;
    let index = second_level.finish();
    let figures = Figures { slots: index.slot_count, second_level_draws: index.draws, ..figures };
    Ok(Placed { index, displacements, figures })
}

impl<L: SecondLevel> Placer<'_, L> {
    fn table(&mut self, table: usize) -> Result<(), PlaceError> {
        let (planned, buckets) = (self.planned, self.planned.plan.buckets[table]);
        let has_extra_values = planned.sorted.counts.extra_values > 0;
        self.bucket.table_buckets = buckets;
        let mut closed = 0;
        planned.read(
            table,
            #[inline(always)]
            |item| {
                if has_extra_values && item.details().is_extra_value {
                    return Ok(());
                }
                // Items come in hash order, so every bucket before this one is complete.
                while closed < scale(item.hash(), buckets) {
                    self.close_bucket()?;
                    closed += 1;
                }
                self.bucket.push(item);
                if self.bucket.len() > self.max_bucket { Err(PlaceError::Redraw) } else { Ok(()) }
            },
        )?;
        (closed..buckets).try_for_each(|_| self.close_bucket())
    }

    fn close_bucket(&mut self) -> Result<(), PlaceError> {
        let bucket = &self.bucket;
        self.figures.sum_squares += bucket.square();
        self.figures.max_bucket = self.figures.max_bucket.max(bucket.len() as u64);
        if self.figures.sum_squares > self.bound {
            return Err(PlaceError::Redraw);
        }
        self.second_level.place(bucket, &mut self.displacements.tail)?;
        self.displacements.flush_if_full()?;

        let before = bucket.first_record;
        self.bucket.advance();
        // Report progress once per 2¹⁸ keys.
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
