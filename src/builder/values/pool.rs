//! Collects the values of the pool, and gives items the numbers of theirs.

use crate::Result;
use crate::builder::context::BuildContext;
use crate::builder::scratch::blob::{Blobs, Field};
use crate::builder::scratch::in_order::ByteSink;
use crate::builder::scratch::spool::Spool;
use crate::builder::sort::sorted::{Sorted, ValueMap};
use crate::format::extensions::MAX_ALIGN;
use crate::format::number;
use crate::format::pool::end_width;

/// The two sections of a pool.
pub(crate) struct PoolSections {
    pub(crate) values: Spool,
    pub(crate) ends: Spool,
}

/// A pool that is still growing.
pub(super) struct PoolWriter {
    values: Blobs,
    /// Where each value ends, in eight bytes. Their final width is not known yet.
    ends: Spool,
    align: u64,
    /// The length of the first value, as long as all others have it too.
    common_len: Option<u64>,
}

impl PoolWriter {
    pub(super) fn new(context: &BuildContext) -> Self {
        Self {
            values: Blobs::new(&context.new_spill_file()),
            ends: Spool::new(&context.new_spill_file()),
            align: context.options.align as u64,
            common_len: None,
        }
    }

    pub(super) fn count(&self) -> u64 {
        self.ends.len() / 8
    }

    /// Appends a value, and returns its number.
    pub(super) fn push(&mut self, blobs: &Blobs, value: Field<'_>) -> Result<u64> {
        self.push_with(|send| blobs.stream(value, send))
    }

    /// As [`push`](Self::push), for the value that `write` sends in pieces.
    pub(super) fn push_with(
        &mut self,
        write: impl FnOnce(ByteSink<'_>) -> Result<()>,
    ) -> Result<u64> {
        let (number, start) = (self.count(), self.values.len().next_multiple_of(self.align));
        self.values.append_piece(&[0; MAX_ALIGN][..(start - self.values.len()) as usize])?;
        write(&mut |piece| self.values.append_piece(piece))?;
        let len = self.values.len() - start;
        self.common_len = (number == 0 || self.common_len == Some(len)).then_some(len);
        number::write_words(&mut self.ends.tail, [self.values.len()]);
        self.ends.flush_if_full()?;
        Ok(number)
    }

    /// What the values that [`for_each_value`](Self::for_each_value) gives refer to.
    pub(super) fn blobs(&self) -> &Blobs {
        &self.values
    }

    pub(super) fn for_each_value(
        &self,
        mut visit: impl FnMut(Field<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut offset = 0;
        self.for_each_end(|end| {
            let value = Field::Blob { offset, len: end - offset };
            offset = end.next_multiple_of(self.align);
            visit(value)
        })
    }

    /// The bytes of both sections.
    pub(super) fn stored_len(&self) -> u64 {
        let ends = if self.uniform_len().is_some() { 1 } else { self.count() + 1 };
        self.values.len() + ends * end_width(self.values.len())
    }

    pub(super) fn finish(self, context: &BuildContext) -> Result<PoolSections> {
        let (mut ends, width) =
            (Spool::new(&context.new_spill_file()), end_width(self.values.len()));
        number::write(&mut ends.tail, self.uniform_len().unwrap_or(0), width);
        if self.uniform_len().is_none() {
            self.for_each_end(|end| {
                number::write(&mut ends.tail, end, width);
                ends.flush_if_full()
            })?;
        }
        Ok(PoolSections { values: self.values.into_spool(), ends })
    }

    /// The one length to store in the place of the ends. A pool whose numbers take one byte
    /// lists its ends all the same, because lookups have a faster way for that.
    fn uniform_len(&self) -> Option<u64> {
        self.common_len.filter(|_| self.count() > 256)
    }

    fn for_each_end(&self, mut visit: impl FnMut(u64) -> Result<()>) -> Result<()> {
        self.ends.read(0..self.ends.len(), |piece| {
            piece.as_chunks().0.iter().try_for_each(|&end| visit(u64::from_le_bytes(end)))
        })
    }
}

/// Replaces each value with the number that a function gives it. All numbers have the same
/// width, so the plan puts them into fixed cells.
pub(super) struct References<F> {
    number_of: F,
    width: usize,
    bytes: [u8; 8],
}

impl<F: FnMut(Field<'_>) -> Result<u64>> References<F> {
    /// For a pool that has, or will have, `count` values.
    pub(super) fn new(count: u64, number_of: F) -> Self {
        Self { number_of, width: number::width_of(count.saturating_sub(1)) as usize, bytes: [0; 8] }
    }
}

impl<F: FnMut(Field<'_>) -> Result<u64>> ValueMap for References<F> {
    fn map(&mut self, value: Field<'_>) -> Result<Field<'_>> {
        self.bytes = (self.number_of)(value)?.to_le_bytes();
        Ok(Field::Inline(&self.bytes[..self.width]))
    }
}

/// Gives every value a place of its own in the pool.
pub(super) fn move_all_to_pool(
    context: &BuildContext,
    sorted: Sorted,
    blobs: &Blobs,
) -> Result<(Sorted, PoolWriter)> {
    let count = sorted.counts.total_keys() + sorted.counts.extra_values;
    let mut pool = PoolWriter::new(context);
    let sorted =
        sorted.map_values(context, &mut References::new(count, |value| pool.push(blobs, value)))?;
    Ok((sorted, pool))
}
