//! Placing the keys of the compact layout, level by level.
//!
//! Each level takes two passes over its items. The first cuts their hashes into chunks, which
//! threads [sweep](super::sweep). The second learns each item's slot. A bumped key gets the next
//! record that its table has left empty, and goes on to the next level with that record's number.
//!
//! Such a record may be anywhere in the table. So the items get their slots as their hashes, and
//! are sorted once more. The later stages then find them in the order of their records.

use std::sync::Arc;

use super::bucket::PlaceError;
use super::span::{Placed, PlacedSpan, Span};
use super::sweep::Chunk;
use crate::Result;
use crate::builder::api::progress::Stage;
use crate::builder::context::BuildContext;
use crate::builder::draw::Draw;
use crate::builder::ingest::item::{Details, Item};
use crate::builder::ingest::partitioner::Partitioner;
use crate::builder::plan::PlannedItems;
use crate::builder::scratch::spool::{Cursor, Spool};
use crate::builder::sort::sorted::{ItemOffset, Sorted};
use crate::builder::sort::sorter::RankSorter;
use crate::format::compact::{
    BUMPED, LaterLevels, Level, MAX_LATER_LEVELS, fingerprint, write_level_row,
};
use crate::format::header::{Figures, Scheme};
use crate::format::number::{self, BitWriter};

/// The buckets of a chunk. Each border between chunks bumps about 150 keys.
const CHUNK_BUCKETS: u64 = 1 << 15;
/// Chance never puts this many keys into a chunk, so a draw fails before they fill the memory.
const MAX_CHUNK_KEYS: usize = 8 * CHUNK_BUCKETS as usize;

/// The sections that lead to a key's record.
pub(crate) struct CompactIndex {
    rows: Spool,
    draws: Spool,
    later_slots: Spool,
    figures: Figures,
}

/// The items of one table of the first level, or those of a later level.
#[derive(Clone, Copy)]
struct LevelItems<'a> {
    sorted: &'a Sorted,
    table: usize,
    level: Level,
    /// The number in the file of its first slot. On the first level, that is a record.
    first_slot: u64,
}

impl LevelItems<'_> {
    /// Passes each item to `visit`, with whether it is the first one of its key.
    #[inline(always)]
    fn read(
        self,
        mut visit: impl FnMut(Item<'_>, bool) -> Result<(), PlaceError>,
    ) -> Result<(), PlaceError> {
        let has_extra_values = self.sorted.counts.extra_values > 0;
        self.sorted.for_each_in_range(
            self.table,
            ItemOffset::TABLE_START..ItemOffset::TABLE_END,
            #[inline(always)]
            |item| visit(item, !(has_extra_values && item.details().is_extra_value)),
        )
    }
}

/// What the first pass leaves for the second.
struct Swept {
    draws_of_keys: Cursor,
    holes: Cursor,
}

impl Swept {
    /// The slot of the next key within its level, unless the key is bumped.
    #[inline(always)]
    fn next_slot(&mut self, level: Level, item: Item<'_>) -> Result<Option<u64>> {
        let draw = self.draws_of_keys.rest()[0];
        self.draws_of_keys.skip(1)?;
        Ok((draw != BUMPED).then(|| level.slot(level.probe(item.hash()), draw)))
    }

    fn next_hole(&mut self) -> Result<u64> {
        let hole = number::read(&self.holes.rest()[..8]);
        self.holes.skip(8).map(|()| hole)
    }
}

/// The keys on their way to a later level.
struct Bumped<'a> {
    planned: &'a PlannedItems<'a>,
    items: Partitioner,
    count: u64,
    seed: u64,
    level_index: u64,
}

impl Bumped<'_> {
    fn push(&mut self, item: Item<'_>, record: u64) -> Result<()> {
        let hash =
            LaterLevels::hash(self.seed, self.level_index, &self.planned.blobs.load(item.key())?);
        let details =
            Details { id: Some(record), long_key: item.details().long_key, ..Details::default() };
        self.count += 1;
        let write = |out: &mut _| {
            Item::write(out, hash, item.key_len(), item.key_or_digest(), Some(&details))
        };
        self.items.push(write).map(drop)
    }
}

/// Places the keys under one draw of the first hash function.
pub(crate) struct CompactPlacer<'a> {
    pub(crate) context: &'a Arc<BuildContext>,
    pub(crate) planned: &'a PlannedItems<'a>,
    pub(crate) draw: &'a Draw,
    /// Sorts items by their hashes alone.
    pub(crate) sort: &'a dyn Fn(Partitioner) -> Result<Sorted>,
}

impl<'a> CompactPlacer<'a> {
    /// Returns the items under hashes that sort them by record, and what leads to those records.
    pub(crate) fn place(&self) -> Result<(Partitioner, CompactIndex), PlaceError> {
        let plan = self.planned.plan;
        let (mut tables, mut keys) = (Vec::new(), 0);
        for (table, (&count, &buckets)) in plan.keys.iter().zip(&plan.buckets).enumerate() {
            let sorted = self.planned.source_of(table);
            tables.extend(Level::new(buckets, count).map(|level| LevelItems {
                sorted,
                table,
                level,
                first_slot: keys,
            }));
            keys += count;
        }
        let [rows, draws, later_slots] = [&self.context.new_spill_file(); 3].map(Spool::new);
        let (buckets, first_level_draws) = (plan.buckets.iter().sum(), self.draw.number);
        let figures = Figures { buckets, slots: keys, first_level_draws, ..Figures::default() };
        let mut index = CompactIndex { rows, draws, later_slots, figures };

        let mut swept = self.sweep(&tables, &mut index.draws)?;
        let (mut by_record, mut bumped) = (Partitioner::new(self.context), self.bumped(0));
        for table @ LevelItems { level, first_slot, .. } in tables {
            // Spreading the slots over all hashes fills the partitions evenly.
            let (spread, mut slot) = (u64::MAX / level.slots(), 0);
            table.read(
                #[inline(always)]
                |item, is_new_key| {
                    if is_new_key {
                        slot = match swept.next_slot(level, item)? {
                            Some(slot) => slot,
                            None => {
                                let record = swept.next_hole()?;
                                bumped.push(item, record)?;
                                record - first_slot
                            }
                        };
                    }
                    by_record.push(
                        #[inline(always)]
                        |out| item.write_rehashed(out, slot * spread),
                    )?;
                    Ok(())
                },
            )?;
        }
        // Only crafted keys are bumped this often, and would make the file large and slow.
        if bumped.count > keys / 4 + 4096 {
            return Err(PlaceError::Redraw);
        }
        self.place_later_levels(bumped, &mut index)?;
        Ok((by_record, index))
    }

    fn bumped(&self, level_index: u64) -> Bumped<'a> {
        let (items, seed) = (Partitioner::new(self.context), self.draw.fast.seed);
        Bumped { planned: self.planned, items, count: 0, seed, level_index }
    }

    fn place_later_levels(
        &self,
        mut bumped: Bumped<'a>,
        index: &mut CompactIndex,
    ) -> Result<(), PlaceError> {
        let keys = index.figures.slots;
        let (mut slot_writer, mut written) = (BitWriter::new(LaterLevels::slot_bits(keys)), 0);
        // These levels are small, so they can afford spare room, which bumps few keys again.
        while let Some(level) =
            Level::new(bumped.count.div_ceil(3), bumped.count + bumped.count / 16 + 8)
        {
            if bumped.level_index == MAX_LATER_LEVELS {
                return Err(PlaceError::Redraw);
            }
            let next = self.bumped(bumped.level_index + 1);
            let sorted = (self.sort)(std::mem::replace(&mut bumped, next).items)?;
            let items = LevelItems { sorted: &sorted, table: 0, level, first_slot: written };
            write_level_row(&mut index.rows.tail, level, index.draws.len(), written);

            let mut swept = self.sweep(&[items], &mut index.draws)?;
            let mut records = RankSorter::new(self.context, level.slots());
            items.read(|item, _| {
                let record = item.details().id.expect("a bumped key has its record");
                Ok(match swept.next_slot(level, item)? {
                    Some(slot) => records.add(slot, record),
                    None => bumped.push(item, record),
                }?)
            })?;
            // Empty slots hold 0. A last one makes sure that the whole level is written.
            let mut write = |slot: u64, record: Option<u64>| {
                while written < items.first_slot + slot {
                    slot_writer.write(&mut index.later_slots.tail, 0);
                    written += 1;
                }
                if let Some(record) = record {
                    slot_writer.write(&mut index.later_slots.tail, record);
                    written += 1;
                }
                index.later_slots.flush_if_full()
            };
            records.drain(|slot, record| write(slot, Some(record)))?;
            write(level.slots(), None)?;
        }
        slot_writer.finish(&mut index.later_slots.tail);
        index.figures.slots += written;
        Ok(())
    }

    /// The first pass. It appends the draws of the buckets to `draws`.
    fn sweep(&self, tables: &[LevelItems<'_>], draws: &mut Spool) -> Result<Swept, PlaceError> {
        let BuildContext { workers, budget, options, .. } = &**self.context;
        let [mut draws_of_keys, mut holes] = [&self.context.new_spill_file(); 2].map(Spool::new);
        let total = tables.iter().map(|table| table.level.slots()).sum();
        // Chunks wait until there are enough of them to keep all threads busy.
        let (mut waiting, mut waiting_keys) = (Vec::new(), 0);
        let mut add = |chunk: Option<Chunk>| {
            let is_last = chunk.is_none();
            waiting_keys += chunk.as_ref().map_or(0, |chunk| chunk.hashes.len());
            waiting.extend(chunk);
            if !is_last && waiting_keys < MAX_CHUNK_KEYS * budget.threads {
                return Ok(());
            }
            let bytes = 32 * std::mem::take(&mut waiting_keys) as u64;
            let sweep = |chunk: Chunk| options.cancellation.check().map(|()| chunk.sweep());
            for swept in workers.map(std::mem::take(&mut waiting), bytes, sweep)? {
                draws.append(&swept.draws)?;
                draws_of_keys.append(&swept.draws_of_keys)?;
                for hole in swept.holes {
                    number::write_words(&mut holes.tail, [hole]);
                    holes.flush_if_full()?;
                }
            }
            options.progress.report(Stage::Placing, draws_of_keys.len(), total);
            Result::<()>::Ok(())
        };
        for &table @ LevelItems { level, first_slot, .. } in tables {
            let chunk_from = |first: u64| {
                let buckets = first..level.buckets.min(first + CHUNK_BUCKETS);
                Chunk { level, buckets, first_slot, hashes: Vec::new() }
            };
            let mut chunk = chunk_from(0);
            let mut move_to = |bucket: u64, chunk: &mut Chunk| {
                while bucket >= chunk.buckets.end && !chunk.buckets.is_empty() {
                    add(Some(std::mem::replace(chunk, chunk_from(chunk.buckets.end))))?;
                }
                Result::<()>::Ok(())
            };
            table.read(
                #[inline(always)]
                |item, is_new_key| {
                    move_to(level.probe(item.hash()).bucket, &mut chunk)?;
                    chunk.hashes.extend(is_new_key.then_some(item.hash()));
                    if chunk.hashes.len() > MAX_CHUNK_KEYS {
                        Err(PlaceError::Redraw)
                    } else {
                        Ok(())
                    }
                },
            )?;
            move_to(level.buckets, &mut chunk)?;
        }
        add(None)?;
        Ok(Swept { draws_of_keys: Cursor::new(draws_of_keys)?, holes: Cursor::new(holes)? })
    }
}

impl CompactIndex {
    /// What the write stage needs, for items that are in the order of their records.
    pub(crate) fn into_placed(
        self,
        context: &BuildContext,
        planned: &PlannedItems<'_>,
        draw: &Draw,
    ) -> Result<Placed> {
        let spill_file = context.new_spill_file();
        let in_place = |span: Span| {
            let mut placed = PlacedSpan::new(span, &spill_file);
            for start in span.records().step_by(4096) {
                placed
                    .displacements
                    .append(&[0; 4096][..(span.records().end - start).min(4096) as usize])?;
            }
            placed.finish()
        };
        let mut spans =
            Span::cut_all(planned)?.into_iter().map(in_place).collect::<Result<Vec<_>>>()?;
        (spans[0].groups, spans[0].buckets, spans[0].slots) =
            (self.rows, self.draws, self.later_slots);
        Ok(Placed { functions: draw.stored.clone(), spans, figures: self.figures })
    }
}

/// The fingerprints section, which is empty in a file with keys.
pub(crate) fn fingerprints(
    context: &Arc<BuildContext>,
    planned: &PlannedItems<'_>,
    placed: &Placed,
    draw: &Draw,
) -> Result<Spool> {
    let mut section = Spool::new(&context.new_spill_file());
    let Some(bits @ 1..) = draw.scheme.fingerprint_bits() else { return Ok(section) };
    let (mut writer, function) = (BitWriter::new(bits), draw.fingerprint_hash());
    let mut write = |_, fingerprint| {
        writer.write(&mut section.tail, fingerprint);
        section.flush_if_full()
    };
    // After a fallback to packed buckets, the items are not in the order of their records.
    let mut by_record = matches!(draw.scheme, Scheme::CompactUniversal(..))
        .then(|| RankSorter::new(context, planned.sorted.counts.total_keys()));
    placed.for_each_item(planned, |record, item| {
        let fingerprint = fingerprint(function.hash(&planned.blobs.load(item.key())?), bits);
        match &mut by_record {
            _ if !planned.has_record(item) => Ok(()),
            Some(sorter) => sorter.add(record, fingerprint),
            None => write(record, fingerprint),
        }
    })?;
    by_record.map_or(Ok(()), |sorter| sorter.drain(&mut write))?;
    writer.finish(&mut section.tail);
    Ok(section)
}
