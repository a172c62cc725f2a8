//! Applies the policy for duplicates to one partition's sorted items.

use super::counts::Counts;
use super::sorter::SortOrder;
use crate::Result;
use crate::builder::api::options::{BuildOptions, Duplicates};
use crate::builder::ingest::item::{Details, Item};
use crate::builder::ingest::position::InputPosition;
use crate::builder::scratch::blob::Blobs;
use crate::builder::scratch::spool::Spool;
use crate::reader::prefetch;

/// One key with two values or two ids, where the policy allows one.
#[derive(Debug)]
pub(crate) struct Conflict {
    pub(crate) key: Vec<u8>,
    /// The ids, if it is they that differ.
    pub(crate) ids: Option<[u64; 2]>,
    pub(crate) first: InputPosition,
    pub(crate) second: InputPosition,
}

/// What the order of the items and the choice between duplicates depend on.
#[derive(Clone, Copy)]
pub(crate) struct DuplicateRules<'a> {
    pub(crate) options: &'a BuildOptions,
    pub(crate) has_values: bool,
    pub(crate) has_given_ids: bool,
    pub(crate) order: SortOrder,
    pub(crate) blobs: &'a Blobs,
}

/// Where the items of one table end in a sorted partition.
#[derive(Clone, Copy, Debug)]
pub(crate) struct TableEnd {
    pub(crate) table: usize,
    pub(crate) offset: u64,
    /// How many keys the table has in this partition.
    pub(crate) keys: u64,
}

/// Copies sorted items to a spool, leaving out duplicates and excluded keys.
///
/// The last item that was copied is *open*: while more items of its key arrive, it may be
/// replaced or dropped. It is counted only when it is closed.
pub(crate) struct Deduplicator<'a> {
    rules: DuplicateRules<'a>,
    pub(crate) items: Spool,
    /// Each table that has items, and where in `items` they end.
    pub(crate) table_ends: Vec<TableEnd>,
    pub(crate) counts: Counts,
    /// The conflict that comes first in the input, so that the error does not depend on
    /// hashes.
    pub(crate) conflict: Option<Conflict>,
    /// Where the open item starts in the spool's tail.
    open: Option<usize>,
    /// Whether the open item is an exclusion that has met its key.
    has_removed_key: bool,
    scratch: Vec<u8>,
}

impl<'a> Deduplicator<'a> {
    pub(crate) fn new(rules: DuplicateRules<'a>, items: Spool) -> Self {
        Self {
            rules,
            items,
            table_ends: Vec::new(),
            counts: Counts::new(),
            conflict: None,
            open: None,
            has_removed_key: false,
            scratch: Vec::new(),
        }
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, item: Item<'_>) -> Result<()> {
        match self.open {
            Some(start) if Item::at(&self.items.tail[start..]).same_key(item) => {
                self.resolve_duplicate(start, item)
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
        let mut keys = 1;
        if item.is_bare() {
            self.counts.keys[item.key_len()] += 1;
        } else {
            let details = item.details();
            if details.excluded {
                match std::mem::take(&mut self.has_removed_key) {
                    true => self.counts.removed += 1,
                    false => self.counts.unmatched += 1,
                }
                self.items.tail.truncate(start);
                return Ok(());
            }
            self.counts.count(item, &details);
            keys = u64::from(!details.is_extra_value);
        }
        let (table, offset) = (self.rules.order.table(item), self.items.len());
        match self.table_ends.last_mut() {
            Some(last) if last.table == table => {
                (last.offset, last.keys) = (offset, last.keys + keys)
            }
            _ => self.table_ends.push(TableEnd { table, offset, keys }),
        }
        self.items.flush_if_full()
    }

    /// Handles an item that has the same key as the open item, which is at `start`.
    #[inline(never)]
    fn resolve_duplicate(&mut self, start: usize, item: Item<'_>) -> Result<()> {
        let DuplicateRules { options, has_values, has_given_ids, blobs, .. } = self.rules;
        let open_item = Item::at(&self.items.tail[start..]);
        let (old, new) = (open_item.details(), item.details());
        if old.excluded {
            self.has_removed_key |= !new.excluded;
            return Ok(());
        }
        let differing_ids = old.id.zip(new.id).filter(|(old, new)| has_given_ids && old != new);
        self.counts.overridden_ids += u64::from(differing_ids.is_some());
        if has_values && options.duplicates == Duplicates::All {
            // A key has one id, however many values it has. The first stays.
            let id = old.id.or(new.id);
            self.replace(start, |scratch, open_item| {
                open_item
                    .write_with(scratch, &Details { has_next_value: true, ..open_item.details() })
            });
            self.close()?;
            self.open = Some(self.items.tail.len());
            item.write_with(&mut self.items.tail, &Details { is_extra_value: true, id, ..new });
            return Ok(());
        }

        let same_value = blobs.equal(old.value, new.value)?;
        self.counts.repeated += u64::from(same_value && differing_ids.is_none());
        self.counts.overridden += u64::from(!same_value);
        self.counts.note_duplicate(new.position);
        let wins = match options.duplicates {
            Duplicates::Last => true,
            Duplicates::First | Duplicates::All => false,
            Duplicates::Error if !same_value || differing_ids.is_some() => {
                if self.conflict.as_ref().is_none_or(|known| new.position < known.second) {
                    let key = blobs.load(item.original_spelling())?.into_owned();
                    let ids = differing_ids.map(Into::into);
                    self.conflict =
                        Some(Conflict { key, ids, first: old.position, second: new.position });
                }
                false
            }
            // Without ids or a policy the file must not depend on input order, so the
            // greatest spelling wins. As a rule it is the one with the fewest capitals.
            Duplicates::Error => {
                options.folding.is_on()
                    && !options.ids
                    && blobs.load(item.original_spelling())?
                        > blobs.load(open_item.original_spelling())?
            }
        };
        // The key keeps the position of the entry that decides its id, whichever value wins.
        let takes_new_id = has_given_ids && new.id.is_some() && (wins || old.id.is_none());
        let Details { position, id, .. } = if takes_new_id { new } else { old };
        if wins || takes_new_id {
            self.replace(start, |scratch, open_item| {
                let winner = if wins { item } else { open_item };
                winner.write_with(scratch, &Details { position, id, ..winner.details() });
            });
        }
        Ok(())
    }

    fn replace(&mut self, start: usize, write: impl FnOnce(&mut Vec<u8>, Item<'_>)) {
        write(&mut self.scratch, Item::at(&self.items.tail[start..]));
        self.items.tail.truncate(start);
        self.items.tail.append(&mut self.scratch);
    }
}
