//! Computes the ids with external sorts, so that they stay within the memory budget.
//!
//! A key keeps the id that it was given. The other keys are numbered from 0, or from after
//! the largest given id, in the order in which they first appeared. Sequence numbers cannot
//! serve as their ids, because duplicates and removed keys leave gaps in them.
//!
//! Sorting the record numbers by given id, and the rest by sequence number, lists the
//! records in the order of their ids. Sorting those ids by record number gives the inverse.

use std::sync::Arc;

use super::span::Placed;
use crate::builder::context::BuildContext;
use crate::builder::ingest::profile::InputProfile;
use crate::builder::plan::PlannedItems;
use crate::builder::scratch::spool::Spool;
use crate::builder::sort::sorter::RankSorter;
use crate::format::number;
use crate::key::int::spell_key;
use crate::{Error, Result};

/// The sections that lead from a record to its id, and back.
pub(crate) struct IdSections {
    /// The id of each record.
    pub(crate) ids: Spool,
    /// The record numbers, in the order of their ids. A file without keys has none.
    pub(crate) id_records: Spool,
    /// The bytes of one id, if the ids have gaps.
    pub(crate) given_width: Option<u8>,
}

/// What a key's place among the ids follows from.
#[derive(Clone, Copy)]
enum Rank {
    GivenId(u64),
    Sequence(u64),
}

/// Numbers the keys of a draw that has worked.
pub(crate) struct Numbering<'a> {
    pub(crate) context: &'a Arc<BuildContext>,
    pub(crate) profile: &'a InputProfile,
    pub(crate) planned: &'a PlannedItems<'a>,
    pub(crate) placed: &'a Placed,
}

impl Numbering<'_> {
    pub(crate) fn into_sections(self) -> Result<IdSections> {
        let keys = self.planned.sorted.counts.total_keys();
        let record_width = number::width_of(keys);
        let mut id_records = Spool::new(&self.context.new_spill_file());
        let mut inverse = RankSorter::new(self.context, keys);
        let mut largest_id = None;
        self.for_each_in_id_order(|id, record| {
            if largest_id.replace(id) == Some(id) {
                return Err(self.describe_shared_id(id)?);
            }
            if self.planned.plan.record_layout().has_keys {
                number::write(&mut id_records.tail, record, record_width);
                id_records.flush_if_full()?;
            }
            inverse.add(record, id)
        })?;

        // Distinct ids are 0 to n - 1 exactly if the largest is n - 1.
        let given_width = largest_id.filter(|&id| id >= keys).map(number::width_of);
        let mut ids = Spool::new(&self.context.new_spill_file());
        inverse.drain(|_, id| {
            number::write(&mut ids.tail, id, given_width.unwrap_or(record_width));
            ids.flush_if_full()
        })?;
        Ok(IdSections { ids, id_records, given_width: given_width.map(|width| width as u8) })
    }

    /// Passes each id and its record number to `visit`. The two sorts run one after the
    /// other, because the budget has room for only one beside the caller's.
    fn for_each_in_id_order(&self, mut visit: impl FnMut(u64, u64) -> Result<()>) -> Result<()> {
        let mut next_id = Some(0);
        if let Some(largest_given) = self.profile.largest_given_id {
            let mut by_id = RankSorter::new(self.context, largest_given);
            self.for_each_record(|record, rank| match rank {
                Rank::GivenId(id) => by_id.add(id, record),
                Rank::Sequence(_) => Ok(()),
            })?;
            by_id.drain(&mut visit)?;
            next_id = largest_given.checked_add(1);
        }

        let mut by_sequence = RankSorter::new(self.context, self.profile.last_sequence);
        self.for_each_record(|record, rank| match rank {
            Rank::GivenId(_) => Ok(()),
            Rank::Sequence(sequence) => by_sequence.add(sequence, record),
        })?;
        by_sequence.drain(|_, record| {
            let Some(id) = next_id else {
                return Err(Error::InvalidOptions(
                    "the largest given id is too near 2^64 to number the other keys after it",
                ));
            };
            next_id = id.checked_add(1);
            visit(id, record)
        })
    }

    /// Passes the record number and the rank of each key to `visit`.
    fn for_each_record(&self, mut visit: impl FnMut(u64, Rank) -> Result<()>) -> Result<()> {
        let has_given_ids = self.profile.largest_given_id.is_some();
        let mut first_sequence = 0;
        self.placed.for_each_item(self.planned, |record, item| {
            let details = item.details();
            if !details.is_extra_value {
                first_sequence = details.position.sequence;
            }
            // Any value of a key may have brought its id, so only the last is sure to know it.
            match details.id.filter(|_| has_given_ids) {
                _ if details.has_next_value => Ok(()),
                Some(id) => visit(record, Rank::GivenId(id)),
                None => visit(record, Rank::Sequence(first_sequence)),
            }
        })
    }

    /// The error for an id that several keys have. It names the two that came first.
    #[cold]
    fn describe_shared_id(&self, id: u64) -> Result<Error> {
        let (mut earliest, mut last_record) = (Vec::new(), None);
        self.placed.for_each_item(self.planned, |record, item| {
            let details = item.details();
            if details.id == Some(id) && last_record.replace(record) != Some(record) {
                let key = self.planned.blobs.load(item.original_spelling())?;
                earliest
                    .push((details.position, spell_key(self.profile.integers, &key).into_owned()));
                earliest.sort_unstable();
                earliest.truncate(2);
            }
            Ok(())
        })?;
        Ok(Error::SharedId {
            id,
            keys: [0, 1].map(|index| earliest[index].1.clone()).into(),
            origins: [0, 1].map(|index| self.profile.inputs.origin(earliest[index].0)).into(),
        })
    }
}
