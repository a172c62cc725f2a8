//! The first level: cutting the sorted items into buckets, within the space bound.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::bucket::{Bucket, PlaceError, SecondLevel};
use super::classic::Classic;
use super::packed::{Packed, WideAllowance};
use super::span::{Placed, PlacedSpan, Span};
use crate::builder::api::progress::Stage;
use crate::builder::context::BuildContext;
use crate::builder::draw::Draw;
use crate::builder::plan::PlannedItems;
use crate::builder::scratch::spill::SpillFile;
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
    let (spill_file, placed_keys) = (context.new_spill_file(), AtomicU64::new(0));
    let first_level =
        FirstLevel { context, planned, spill_file, keys, bound, max_bucket, placed_keys };
    let (functions, spans) = match draw.scheme {
        Scheme::Classic(family) => {
            // Its buckets share one sequence of functions and one of slots, so it is not cut.
            let mut classic = Classic::new(draw, planned.blobs, family, keys);
            let span = first_level.place_span(Span::of_all_buckets(planned), &mut classic)?;
            (classic.functions, vec![span])
        }
        _ => (draw.stored.clone(), first_level.place_packed(draw)?),
    };

    let mut figures = Figures { buckets, first_level_draws: draw.number, ..Figures::default() };
    for PlacedSpan { figures: span, .. } in &spans {
        figures.slots += span.slots;
        figures.sum_squares = figures.sum_squares.saturating_add(span.sum_squares);
        figures.max_bucket = figures.max_bucket.max(span.max_bucket);
        figures.second_level_draws += span.second_level_draws;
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
        allowance.check(&spans)?;
        Ok(spans)
    }

    /// One thread's work on one span.
    fn place_span(
        &self,
        span: Span,
        second_level: &mut impl SecondLevel,
    ) -> Result<PlacedSpan, PlaceError> {
        let Self { planned, max_bucket, .. } = *self;
        let mut placed = PlacedSpan::new(span, &self.spill_file);
        let mut bucket = Bucket::starting_at(span.records().start);
        for part in span.parts(planned) {
            let buckets = planned.plan.buckets[part.table];
            bucket.table_buckets = buckets;
            let mut open_bucket = part.buckets.start;
            part.read(
                #[inline(always)]
                |item| {
                    if !planned.has_record(item) {
                        return Ok(());
                    }
                    // Items come in hash order, so every bucket before this one is complete.
                    while open_bucket < scale(item.hash(), buckets) {
                        self.close_bucket(&mut bucket, second_level, &mut placed)?;
                        open_bucket += 1;
                    }
                    bucket.push(item);
                    if bucket.len() > max_bucket { Err(PlaceError::Redraw) } else { Ok(()) }
                },
            )?;
            for _ in open_bucket..part.buckets.end {
                self.close_bucket(&mut bucket, second_level, &mut placed)?;
            }
        }
        second_level.finish(&mut placed);
        Ok(placed.finish()?)
    }

    fn close_bucket(
        &self,
        bucket: &mut Bucket,
        second_level: &mut impl SecondLevel,
        placed: &mut PlacedSpan,
    ) -> Result<(), PlaceError> {
        placed.figures.sum_squares += bucket.square();
        placed.figures.max_bucket = placed.figures.max_bucket.max(bucket.len() as u64);
        if placed.figures.sum_squares > self.bound {
            return Err(PlaceError::Redraw);
        }
        second_level.place(bucket, placed)?;
        placed.displacements.flush_if_full()?;

        let before = bucket.first_record;
        bucket.advance();
        if before / REPORT_STEP != bucket.first_record / REPORT_STEP {
            let done = self.placed_keys.fetch_add(REPORT_STEP, Relaxed) + REPORT_STEP;
            self.context.options.progress.report(Stage::Placing, done, self.keys);
        }
        Ok(())
    }
}
