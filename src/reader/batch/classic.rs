//! A batch of lookups in the classic layout.
//!
//! A classic lookup waits for four reads, one after another: bucket, slot, record and key.
//! Here each is prefetched for the whole batch before any of them is read.

use crate::error::Damage;
use crate::family::Family;
use crate::format::section::{ByteSource, SectionKind};
use crate::format::{classic, number};
use crate::reader::fast::answers::{Answers, BATCH, Keys};
use crate::reader::fast::prefetch::prefetch;
use crate::reader::view::View;

/// One read of a lookup. From a key and a number, it finds the next number, if there is one.
type Step<'a> = &'a dyn Fn(u64, &[u8]) -> Result<Option<u64>, Damage>;

/// Looks up keys that are already folded. A key that meets damage stays undecided, for the slow
/// path to report.
pub(super) fn find_many<'a, S: ByteSource<'a>>(
    view: View<'a, S>,
    family: Family,
    keys: Keys<'_>,
    answers: &mut Answers,
) {
    // There is one table, and its keys are in the heap.
    let Some(table) = view.table(0).ok().filter(|table| table.buckets > 0) else { return };
    let (header, file) = (&view.parsed.header, view.source.unchecked());
    let prefetch_at = |offset: u64| prefetch(file.as_ptr().wrapping_add(offset as usize));
    let prefetch_item = |kind, index: u64, width: u64| {
        prefetch_at(view.section(kind).start.wrapping_add(index.wrapping_mul(width)));
    };
    let record_offset = |number| table.record_offset(number, view.parsed.records.stride(0));

    // For each key that is still going, the number of its bucket, slot or record.
    let (mut going, mut numbers) = (answers.take_undecided(), [0; BATCH]);
    let mut advance = |step: Step<'_>| {
        going = going.filter(|position| {
            let next = step(numbers[position], keys.get(position));
            answers.undecided.insert_if(next.is_err(), position);
            next.unwrap_or(None).inspect(|&next| numbers[position] = next).is_some()
        });
    };
    advance(&|_, key| {
        let bucket = view.classic_bucket(family, table, key)?;
        prefetch_item(SectionKind::Buckets, bucket, classic::entry_len(header.keys));
        Ok(Some(bucket))
    });
    advance(&|bucket, key| {
        let slot = view.classic_slot(family, bucket, key)?;
        Ok(slot.inspect(|&slot| {
            prefetch_item(SectionKind::Slots, slot, number::width_of(header.keys))
        }))
    });
    advance(&|slot, _| {
        Ok(view.classic_candidate(slot)?.inspect(|&number| prefetch_at(record_offset(number))))
    });
    advance(&|number, _| {
        let key_offset =
            file.read(record_offset(number), header.widths.offset.into()).map(number::read)?;
        prefetch_item(SectionKind::Heap, key_offset, 1);
        Ok(Some(number))
    });
    going.for_each(|position| match view.compare(table, numbers[position], keys.get(position)) {
        Ok(record) => answers.set(position, record),
        Err(_) => answers.undecided.insert_if(true, position),
    });
}
