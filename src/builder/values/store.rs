//! Decides what becomes of the values, and runs those steps.

use std::sync::Arc;

use super::encode::{Encoder, ItemEncoder};
use super::pool::{PoolSections, PoolWriter, move_all_to_pool};
use super::sample::ValueSample;
use super::share::share;
use super::train::{Tokens, train};
use crate::Result;
use crate::builder::context::BuildContext;
use crate::builder::plan::{Plan, ValueGoal};
use crate::builder::scratch::blob::{Blobs, Field};
use crate::builder::sort::sorted::{Sorted, ValueMap};
use crate::format::extensions::{Compression, Extensions, PoolKind};
use crate::format::header::Scheme;
use crate::format::number;
use crate::value::DataType;
use crate::value::kind::Kind;

/// What the file needs besides the records and the heap to give its values back.
#[derive(Default)]
pub(crate) struct ValueSections {
    /// Of these, only the pool and the compression are set.
    pub(crate) extensions: Extensions,
    pub(crate) pool: Option<PoolSections>,
    /// The tokens section, which may be empty.
    pub(crate) tokens: Vec<u8>,
}

/// Cuts integers to the fewest bytes that hold them all. With one width, they need no length
/// and lie in their records.
pub(crate) fn narrow_integers(
    context: &BuildContext,
    sorted: Sorted,
    data_type: Option<&DataType>,
) -> Result<Sorted> {
    let has_sign = match data_type {
        Some(DataType { kind: Kind::Number(number), is_non_negative, .. })
            if number.is_integer() =>
        {
            number.is_signed() && !is_non_negative
        }
        _ => return Ok(sorted),
    };
    let mut used_bits = 0;
    sorted.for_each_value(|value| {
        let bits = integer_in(value);
        // A negative number needs as many bits as its complement, and both need one for the sign.
        used_bits |= if has_sign { (bits ^ (bits as i64 >> 63) as u64) << 1 } else { bits };
        Ok(())
    })?;
    sorted.map_values(
        context,
        &mut Narrow { width: number::width_of(used_bits) as usize, bytes: [0; 8] },
    )
}

struct Narrow {
    width: usize,
    bytes: [u8; 8],
}

impl ValueMap for Narrow {
    fn map(&mut self, value: Field<'_>) -> Result<Field<'_>> {
        self.bytes = integer_in(value).to_le_bytes();
        Ok(Field::Inline(&self.bytes[..self.width]))
    }
}

fn integer_in(value: Field<'_>) -> u64 {
    let Field::Inline(bytes) = value else { unreachable!("8 bytes are too few for a blob") };
    number::read(bytes)
}

/// Stores the values as the options say. With both, sharing comes before compression, so that
/// each distinct value is compressed once and has the same weight in the training.
pub(crate) fn store_values(
    context: &Arc<BuildContext>,
    sorted: Sorted,
    blobs: &Blobs,
) -> Result<(Sorted, ValueSections)> {
    let options = &context.options;
    let mut sections = ValueSections::default();
    sections.extensions.compression = options.compress.then_some(Compression::Unused);
    if !options.has_pool() {
        let sorted = if options.compress {
            compress_items(context, sorted, blobs, &mut sections)?
        } else {
            sorted
        };
        return Ok((sorted, sections));
    }

    let (sorted, mut pool) = match options.share_values {
        true => share(context, sorted, blobs)?,
        false => move_all_to_pool(context, sorted, blobs)?,
    };
    if options.compress {
        pool = compress_pool(context, pool, &mut sections)?;
    }
    let kind = PoolKind { is_shared: options.share_values, align: options.align as u16 };
    (sections.extensions.pool, sections.pool) = (Some(kind), Some(pool.finish(context)?));
    Ok((sorted, sections))
}

/// The items with compressed values, unless that would not make the file smaller.
fn compress_items(
    context: &BuildContext,
    sorted: Sorted,
    blobs: &Blobs,
    sections: &mut ValueSections,
) -> Result<Sorted> {
    let sample = ValueSample::draw(blobs, |visit| sorted.for_each_value(visit))?;
    let Some(tokens) = train(sample, &context.options.cancellation)? else { return Ok(sorted) };
    let encoder = Encoder::new(&tokens);
    let compressed = sorted.copy_with_values(context, || ItemEncoder::new(&encoder, blobs))?;
    let choices = [(&sorted, ValueGoal::Balance), (&compressed, ValueGoal::Size)];
    let [old_len, new_len] = choices.map(|(items, goal)| {
        let plan = Plan::new(items, Scheme::Packed, goal);
        plan.records_len() + plan.heap_len
    });
    Ok(if sections.adopt_if_smaller(&tokens, old_len, new_len) { compressed } else { sorted })
}

/// As [`compress_items`]. The values keep their numbers.
fn compress_pool(
    context: &BuildContext,
    pool: PoolWriter,
    sections: &mut ValueSections,
) -> Result<PoolWriter> {
    let sample = ValueSample::draw(pool.blobs(), |visit| pool.for_each_value(visit))?;
    let Some(tokens) = train(sample, &context.options.cancellation)? else { return Ok(pool) };
    let (encoder, mut buffer) = (Encoder::new(&tokens), Vec::new());
    let mut compressed = PoolWriter::new(context);
    pool.for_each_value(|value| {
        compressed
            .push_with(|send| encoder.encode(pool.blobs(), value, &mut buffer, send))
            .map(drop)
    })?;
    let is_smaller = sections.adopt_if_smaller(&tokens, pool.stored_len(), compressed.stored_len());
    Ok(if is_smaller { compressed } else { pool })
}

impl ValueSections {
    /// Takes the tokens if they save more than they cost, and returns whether they do.
    fn adopt_if_smaller(&mut self, tokens: &Tokens, old_len: u64, new_len: u64) -> bool {
        /// A section may cost its entry in the header and padding on both sides.
        const SECTION_OVERHEAD: u64 = 256;
        let table = tokens.encode();
        let is_smaller = new_len + table.len() as u64 + SECTION_OVERHEAD < old_len;
        if is_smaller {
            self.extensions.compression = Some(Compression::Tokens { code_bits: tokens.code_bits });
            self.tokens = table;
        }
        is_smaller
    }
}
