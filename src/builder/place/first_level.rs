//! The first level: cutting the sorted items into buckets, within the space bound.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::bucket::{Bucket, PlaceError};
use super::classic::Classic;
use super::packed::{Packed, WideAllowance};
use super::placed::{Placed, PlacedSpan};
use super::second_level::{SecondLevel, SpanIndex};
use super::span::{Span, SpanPart};
use crate::builder::api::progress::Stage;
use crate::builder::context::BuildContext;
use crate::builder::draw::Draw;
use crate::builder::plan::PlannedItems;
use crate::builder::scratch::spill::SpillFile;
use crate::builder::scratch::spool::Spool;
use crate::format::header::{Figures, Scheme};
use crate::format::limits::space_bound;
use crate::key::hash::scale;

/// Chance never makes a bucket this large, so a strict draw fails before it holds one in
/// memory.
const STRICT_MAX_BUCKET: usize = 1024;
/// How many keys a thread places between two reports of progress.
const REPORT_STEP: u64 = 1 << 14;

/// What the threads that place the spans of one draw have in common.
struct FirstLevel<'a> {
    context: &'a BuildContext,
    planned: &'a PlannedItems<'a>,
    /// One for all spans, or each would open a file of its own.
    spill_file: Arc<SpillFile>,
    keys: u64,
    bound: u64,
    max_bucket: usize,
    placed_keys: AtomicU64,
}

/// Places every key, or stops as soon as the draw has failed.
pub(crate) fn place(
    context: &BuildContext,
    planned: &PlannedItems<'_>,
    draw: &Draw,
) -> Result<Placed, PlaceError> {
    let (keys, buckets) = (planned.plan.keys.iter().sum(), planned.plan.buckets.iter().sum());
    let bound = space_bound(keys, buckets);
    let max_bucket = if draw.is_strict() { STRICT_MAX_BUCKET } else { bound.isqrt() as usize };
    let first_level = FirstLevel {
        context,
        planned,
        spill_file: context.new_spill_file(),
        keys,
        bound,
        max_bucket,
        placed_keys: 0.into(),
    };
    let (functions, spans) = match draw.scheme {
        Scheme::Classic(family) => {
            // Its buckets share one sequence of functions and one of slots, so it is not cut.
            let mut classic = Classic::new(draw, planned.blobs, family, keys);
            let span = first_level.place_span(Span::of_all_buckets(planned), &mut classic)?;
            (classic.into_functions(), vec![span])
        }
        _ => (draw.stored.clone(), first_level.place_packed(draw)?),
    };

    let mut figures = Figures { buckets, first_level_draws: draw.number, ..Figures::default() };
    for span in &spans {
        figures.slots += span.index.slot_count;
        figures.sum_squares = figures.sum_squares.saturating_add(span.sum_squares);
        figures.max_bucket = figures.max_bucket.max(span.max_bucket);
        figures.second_level_draws += span.index.draws;
    }
    if figures.sum_squares > bound {
        return Err(PlaceError::Redraw);
    }
    Ok(Placed { functions, spans, figures })
}

impl FirstLevel<'_> {
    fn place_packed(&self, draw: &Draw) -> Result<Vec<PlacedSpan>, PlaceError> {
        let (context, planned) = (self.context, self.planned);
        let spans = match context.budget.threads {
            1 => vec![Span::of_all_buckets(planned)],
            _ => Span::cut_all(planned)?,
        };
        let allowance = WideAllowance::new(draw, self.keys);
        let spans = context.workers.map(spans, planned.sorted.len(), |span| {
            self.place_span(span, &mut Packed::new(planned.blobs, context.options.seed, &allowance))
        })?;
        allowance.check(spans.iter().map(|span| &span.index))?;
        Ok(spans)
    }

    fn place_span(
        &self,
        span: Span,
        second_level: &mut impl SecondLevel,
    ) -> Result<PlacedSpan, PlaceError> {
        let placed = PlacedSpan {
            span,
            index: SpanIndex::new(&self.spill_file),
            displacements: Spool::new(&self.spill_file),
            sum_squares: 0,
            max_bucket: 0,
        };
        let bucket = Bucket::starting_at(span.records().start);
        let mut placer = SpanPlacer { first_level: self, second_level, bucket, placed };
        span.parts(self.planned).try_for_each(|part| placer.place_part(&part))?;

        let mut placed = placer.placed;
        second_level.finish(&mut placed.index);
        Ok(PlacedSpan {
            index: placed.index.finish()?,
            displacements: placed.displacements.finish()?,
            ..placed
        })
    }
}

/// One thread's work on one span.
struct SpanPlacer<'a, L> {
    first_level: &'a FirstLevel<'a>,
    second_level: &'a mut L,
    bucket: Bucket,
    placed: PlacedSpan,
}

impl<L: SecondLevel> SpanPlacer<'_, L> {
    fn place_part(&mut self, part: &SpanPart<'_>) -> Result<(), PlaceError> {
        let FirstLevel { planned, max_bucket, .. } = *self.first_level;
        let buckets = planned.plan.buckets[part.table];
        self.bucket.table_buckets = buckets;
        let mut open_bucket = part.buckets.start;
        part.read(
            #[inline(always)]
            |item| {
                if !planned.has_record(item) {
                    return Ok(());
                }
                // Items come in hash order, so every bucket before this one is complete.
                while open_bucket < scale(item.hash(), buckets) {
                    self.close_bucket()?;
                    open_bucket += 1;
                }
                self.bucket.push(item);
                if self.bucket.len() > max_bucket { Err(PlaceError::Redraw) } else { Ok(()) }
            },
        )?;
        (open_bucket..part.buckets.end).try_for_each(|_| self.close_bucket())
    }

    fn close_bucket(&mut self) -> Result<(), PlaceError> {
        let Self { first_level, second_level, bucket, placed } = self;
        placed.sum_squares += bucket.square();
        placed.max_bucket = placed.max_bucket.max(bucket.len() as u64);
        if placed.sum_squares > first_level.bound {
            return Err(PlaceError::Redraw);
        }
        second_level.place(bucket, &mut placed.index, &mut placed.displacements.tail)?;
        placed.displacements.flush_if_full()?;

        let before = bucket.first_record;
        bucket.advance();
        if before / REPORT_STEP != bucket.first_record / REPORT_STEP {
            let done = first_level.placed_keys.fetch_add(REPORT_STEP, Relaxed) + REPORT_STEP;
            first_level.context.options.progress.report(Stage::Placing, done, first_level.keys);
        }
        Ok(())
    }
}
