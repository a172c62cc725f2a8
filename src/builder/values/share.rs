//! Finds the equal values, within the memory budget, and puts each into the pool once.
//!
//! The first distinct values are remembered in a hash map, which is all that most builds need.
//! The values that do not fit there are sorted externally, which brings equal ones together;
//! a second sort returns their numbers to the order of the items. The map has a fixed size,
//! because the pool's order must not depend on the budget.

use std::collections::HashMap;
use std::sync::Arc;

use sha2::{Digest, Sha256};
use xxhash_rust::xxh3::xxh3_64;

use super::pool::{PoolWriter, References};
use crate::Result;
use crate::builder::context::BuildContext;
use crate::builder::ingest::item::{Details, Item, LONG_KEY};
use crate::builder::ingest::partition::Partitions;
use crate::builder::ingest::partitioner::Partitioner;
use crate::builder::ingest::position::InputPosition;
use crate::builder::scratch::blob::{Blobs, Field, INLINE_MAX};
use crate::builder::scratch::spool::{Cursor, Spool};
use crate::builder::sort::sorted::Sorted;
use crate::builder::sort::sorter::{PartitionSorter, RankSorter, SortOrder};
use crate::format::number;

/// The memory that the map may take, and what each of its values takes beyond its bytes.
const MAP_BYTES: usize = 4 << 20;
const BYTES_PER_MAP_ENTRY: usize = 80;
/// Stands for the number of a value that is not in the map. The map has fewer entries.
const NOT_IN_MAP: u16 = u16::MAX;
const _: () = assert!(MAP_BYTES / BYTES_PER_MAP_ENTRY < NOT_IN_MAP as usize);

/// The items with the numbers of their values, and the pool of those.
pub(super) fn share(
    context: &Arc<BuildContext>,
    sorted: Sorted,
    blobs: &Blobs,
) -> Result<(Sorted, PoolWriter)> {
    let mut pool = PoolWriter::new(context);
    let mut map = ValueNumbers { numbers: HashMap::new(), bytes_left: MAP_BYTES };
    let mut others = OtherValues { items: Partitioner::new(context), count: 0 };
    let mut map_numbers = Spool::new(&context.new_spill_file());
    sorted.for_each_value(|value| {
        let number = map.number(value, blobs, &mut pool)?;
        if number == NOT_IN_MAP {
            others.push(value, blobs)?;
        }
        map_numbers.tail.extend(number.to_le_bytes());
        map_numbers.flush_if_full()
    })?;
    drop(map);
    let other_numbers = others.number_all(context, blobs, &mut pool)?;

    let (mut map_numbers, mut other_numbers) =
        (Cursor::new(map_numbers)?, Cursor::new(other_numbers)?);
    let next_number = |_: Field<'_>| match take_number(&mut map_numbers, 2)? {
        number if number == u64::from(NOT_IN_MAP) => take_number(&mut other_numbers, 8),
        number => Ok(number),
    };
    Ok((sorted.map_values(context, &mut References::new(pool.count(), next_number))?, pool))
}

fn take_number(numbers: &mut Cursor, width: usize) -> Result<u64> {
    let number = number::read(&numbers.rest()[..width]);
    numbers.skip(width).map(|()| number)
}

/// The numbers of the first distinct values.
struct ValueNumbers {
    numbers: HashMap<Box<[u8]>, u16>,
    bytes_left: usize,
}

impl ValueNumbers {
    /// The number of `value`, which is added to the pool if it is new and there is room. Room
    /// never grows, so a value that is turned away once is always turned away.
    fn number(&mut self, value: Field<'_>, blobs: &Blobs, pool: &mut PoolWriter) -> Result<u16> {
        if value.len() > INLINE_MAX as u64 {
            return Ok(NOT_IN_MAP);
        }
        let bytes = blobs.load(value)?;
        if let Some(&number) = self.numbers.get(&*bytes) {
            return Ok(number);
        }
        let Some(bytes_left) = self.bytes_left.checked_sub(bytes.len() + BYTES_PER_MAP_ENTRY)
        else {
            return Ok(NOT_IN_MAP);
        };
        let number = pool.push(blobs, value)? as u16;
        self.numbers.insert(bytes.into(), number);
        self.bytes_left = bytes_left;
        Ok(number)
    }
}

/// The values that the map has turned away. Each is the key of an item, whose sequence number
/// says which of them it was. As with keys, a long one is known by its SHA-256.
struct OtherValues {
    items: Partitioner,
    count: u64,
}

impl OtherValues {
    fn push(&mut self, value: Field<'_>, blobs: &Blobs) -> Result<()> {
        let position = InputPosition { sequence: self.count, ..InputPosition::default() };
        let mut details = Details { position, ..Details::default() };
        let key_or_digest = if value.len() < LONG_KEY as u64 {
            blobs.load(value)?
        } else {
            let mut digest = Sha256::new();
            blobs.stream(value, |piece| {
                digest.update(piece);
                Ok(())
            })?;
            details.long_key = value;
            digest.finalize().to_vec().into()
        };
        self.count += 1;
        let (hash, len) = (xxh3_64(&key_or_digest), value.len() as usize);
        self.items.push(|out| Item::write(out, hash, len, &key_or_digest, Some(&details))).map(drop)
    }

    /// Adds the distinct values to the pool. Returns the number of each value, in eight bytes,
    /// in the order in which they were pushed.
    fn number_all(
        self,
        context: &Arc<BuildContext>,
        blobs: &Blobs,
        pool: &mut PoolWriter,
    ) -> Result<Spool> {
        let Partitions { all, spill_file, .. } = self.items.finish()?;
        let sorter = PartitionSorter::new(context, SortOrder::BY_HASH, spill_file);
        let mut by_sequence = RankSorter::new(context, self.count);
        let (mut previous, mut number) = (Vec::new(), 0);
        for partition in all {
            sorter.sort(partition, |item| {
                if previous.is_empty() || !Item::at(&previous).same_key(item) {
                    number = pool.push(blobs, item.key())?;
                    previous.clear();
                    item.copy_to(&mut previous);
                }
                by_sequence.add(item.details().position.sequence, number)
            })?;
        }
        drop(sorter);

        let mut numbers = Spool::new(&context.new_spill_file());
        by_sequence.drain(|_, number| {
            number::write_words(&mut numbers.tail, [number]);
            numbers.flush_if_full()
        })?;
        Ok(numbers)
    }
}
