//! The duplicate rules, applied to one partition's items as they come sorted.

use super::counts::Counts;
use super::sorter::Order;
use crate::Result;
use crate::builder::ingest::item::{Details, Item};
use crate::builder::ingest::position::InputPosition;
use crate::builder::options::{BuildOptions, Duplicates};
use crate::builder::scratch::blob::{Blobs, Field};
use crate::builder::scratch::spool::Spool;
use crate::reader::prefetch;

/// One key with two values, where the policy allows one.
#[derive(Debug)]
pub(crate) struct Conflict {
    pub(crate) key: Vec<u8>,
    pub(crate) first: InputPosition,
    pub(crate) second: InputPosition,
}

/// What a partition's items must be settled by.
#[derive(Clone, Copy)]
pub(crate) struct Rules<'a> {
    pub(crate) options: &'a BuildOptions,
    pub(crate) has_values: bool,
    pub(crate) order: Order,
    pub(crate) blobs: &'a Blobs,
}

pub(crate) struct Deduplicator<'a> {
    rules: Rules<'a>,
    pub(crate) items: Spool,
    /// Each table that has items, and where in `items` they end.
    pub(crate) tables: Vec<(usize, u64)>,
    pub(crate) counts: Counts,
    /// The one that comes first in the input.
    pub(crate) conflict: Option<Conflict>,
    /// Where in the spool's tail the last item starts. It is still open to change.
    open: Option<usize>,
    /// Whether the open item is an exclusion that has met its key.
    removes: bool,
    scratch: Vec<u8>,
}

impl<'a> Deduplicator<'a> {
    pub(crate) fn new(rules: Rules<'a>, items: Spool) -> Self {
        Self {
            rules,
            items,
            tables: Vec::new(),
            counts: Counts::new(),
            conflict: None,
            open: None,
            removes: false,
            scratch: Vec::new(),
        }
    }

    #[inline(always)]
    pub(crate) fn take(&mut self, item: Item<'_>) -> Result<()> {
        match self.open {
            Some(start) if Item::at(&self.items.tail[start..]).same_key(item) => {
                self.repeat(start, item)
            }
            _ => {
                self.close()?;
                self.open = Some(self.items.tail.len());
                item.copy_to(&mut self.items.tail);
                prefetch(self.items.tail.as_ptr().wrapping_add(self.items.tail.len() + 1024));
                Ok(())
            }
        }
    }

    /// Makes the last item final.
    #[inline(always)]
    pub(crate) fn close(&mut self) -> Result<()> {
        let Some(start) = self.open.take() else { return Ok(()) };
        let item = Item::at(&self.items.tail[start..]);
        if item.is_bare() {
            self.counts.keys[item.key_len()] += 1;
        } else {
            let details = item.details();
            if details.excluded {
                self.counts.removed += u64::from(std::mem::take(&mut self.removes));
                self.items.tail.truncate(start);
                return Ok(());
            }
            self.counts.count(item, &details);
        }
        let (table, end) = (self.rules.order.table(item), self.items.len());
        match self.tables.last_mut() {
            Some(last) if last.0 == table => last.1 = end,
            _ => self.tables.push((table, end)),
        }
        self.items.settle()
    }

    #[inline(never)]
    fn repeat(&mut self, start: usize, item: Item<'_>) -> Result<()> {
        let Rules { options, has_values, blobs, .. } = self.rules;
        let held = Item::at(&self.items.tail[start..]);
        let (old, new) = (held.details(), item.details());
        if old.excluded {
            self.removes |= !new.excluded;
            return Ok(());
        }
        if has_values && options.duplicates == Duplicates::All {
            self.replace(start, |scratch, held| {
                held.write_with(scratch, &Details { more: true, ..held.details() })
            });
            self.close()?;
            self.open = Some(self.items.tail.len());
            item.write_with(&mut self.items.tail, &Details { further: true, ..new });
            return Ok(());
        }

        let same_value = blobs.equal(old.value, new.value)?;
        *(if same_value { &mut self.counts.repeated } else { &mut self.counts.overridden }) += 1;
        let wins = match options.duplicates {
            Duplicates::Last => true,
            Duplicates::First | Duplicates::All => false,
            Duplicates::Error if !same_value => {
                if self.conflict.as_ref().is_none_or(|known| new.place < known.second) {
                    let key = blobs.load(spelled(item))?.into_owned();
                    self.conflict = Some(Conflict { key, first: old.place, second: new.place });
                }
                false
            }
            // Where order is not data it must not choose the spelling. The
            // greatest is as a rule the one with the fewest capitals.
            Duplicates::Error => {
                options.folding.is_on()
                    && !options.ids
                    && blobs.load(spelled(item))? > blobs.load(spelled(held))?
            }
        };
        if wins {
            // An id goes by where the key first came.
            let place = old.place;
            self.replace(start, |scratch, _| item.write_with(scratch, &Details { place, ..new }));
        }
        Ok(())
    }

    fn replace(&mut self, start: usize, write: impl FnOnce(&mut Vec<u8>, Item<'_>)) {
        write(&mut self.scratch, Item::at(&self.items.tail[start..]));
        self.items.tail.truncate(start);
        self.items.tail.append(&mut self.scratch);
    }
}

fn spelled(item: Item<'_>) -> Field<'_> {
    Some(item.details().spelling)
        .filter(|spelling| spelling.len() > 0)
        .unwrap_or_else(|| item.key())
}
