//! What the place stage leaves for the later ones.

use super::second_level::SpanIndex;
use super::span::Span;
use crate::Result;
use crate::builder::ingest::item::Item;
use crate::builder::plan::PlannedItems;
use crate::builder::scratch::spool::{Cursor, Spool};
use crate::format::header::Figures;

/// The result of a draw that has worked.
pub(crate) struct Placed {
    /// The hash section.
    pub(crate) functions: Vec<u8>,
    /// In the order of the file.
    pub(crate) spans: Vec<PlacedSpan>,
    pub(crate) figures: Figures,
}

/// One span, with a slot for each of its keys.
pub(crate) struct PlacedSpan {
    pub(crate) span: Span,
    /// Its part of the index. The offsets of its wide buckets count from its own slots.
    pub(crate) index: SpanIndex,
    /// Each key's displacement, in sorted order: see
    /// [`SecondLevel::place`](super::second_level::SecondLevel::place).
    pub(crate) displacements: Spool,
    pub(crate) sum_squares: u64,
    pub(crate) max_bucket: u64,
}

impl Placed {
    /// Passes each item to `visit`, with the number of its key's record.
    pub(crate) fn for_each_item(
        &self,
        planned: &PlannedItems<'_>,
        mut visit: impl FnMut(u64, Item<'_>) -> Result<()>,
    ) -> Result<()> {
        let (mut index, mut record) = (0_u64, 0);
        for PlacedSpan { span, displacements, .. } in &self.spans {
            let mut displacements = Cursor::new(displacements)?;
            for part in span.parts(planned) {
                part.read(|item| {
                    if planned.has_record(item) {
                        let displacement = displacements.rest()[0].cast_signed();
                        record = index.wrapping_add_signed(displacement.into());
                        displacements.skip(1)?;
                        index += 1;
                    }
                    visit(record, item)
                })?;
            }
        }
        Ok(())
    }
}
