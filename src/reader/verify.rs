//! The check of a whole file.

use super::iterate::{PairIter, RecordIter};
use super::view::{BucketSize, View};
use crate::error::Damage;
use crate::format::header::{Figures, Scheme};
use crate::format::limits::space_bound;
use crate::format::section::{ByteSource, SectionKind};
use crate::format::tokens::{Stored, TokenTable};
use crate::format::{checksum, meta, number, type_name};

type Whole<'a> = View<'a, &'a [u8]>;

pub(crate) fn verify(view: Whole<'_>) -> Result<(), Damage> {
    checksum::check_all(view.source, view.section(SectionKind::Checksums))?;
    meta::read(view.source, &view.parsed.header).try_for_each(|pair| pair.map(drop))?;
    check_tables(view)?;
    check_buckets(view)?;
    if let Some(index) = view.id_index_view() {
        let whole = View { parsed: index.parsed, id_index: None, source: index.source.unchecked() };
        let start = view.section(SectionKind::IdIndex).start;
        verify(whole).map_err(|_| Damage::at(start, "the index of ids is not sound"))?;
    }
    if view.parsed.records.has_keys { check_keys(view) } else { check_lone_ids(view) }?;
    check_values(view)
}

/// Every value must be there, and must decode. One in the pool is decoded only once, however
/// many keys share it, which keeps this linear.
fn check_values(view: Whole<'_>) -> Result<(), Damage> {
    let table = TokenTable::of(&view.parsed.header, view.source)?;
    table.map_or(Ok(()), TokenTable::verify)?;
    let type_name = type_name::read(view.source, &view.parsed.header);
    // A type from a later release is no damage.
    #[cfg(feature = "std")]
    let data_type = crate::DataType::of_file(&view.parsed.header, type_name).unwrap_or(None);
    type_name?;
    let check_decoding = |stored| {
        let stored = table.map_or(Ok(Stored::Verbatim(stored)), |table| table.parse(stored))?;
        #[cfg(feature = "std")]
        if let Some(data_type) = &data_type {
            let mut buffer = Vec::new();
            let value = match stored {
                Stored::Verbatim(value) => value,
                Stored::Codes(codes) => codes.decode(&mut buffer).map(|()| &buffer)?,
            };
            return data_type.decode(value).map(drop);
        }
        match stored {
            Stored::Codes(codes) => codes.decoded_len().map(drop),
            Stored::Verbatim(_) => Ok(()),
        }
    };
    match view.parsed.pool {
        Some(pool) => {
            pool.all(view.source)?.try_for_each(|value| check_decoding(value?))?;
            // A pool of only empty values has no room that `all` could count.
            PairIter::new(view).try_for_each(|pair| match pair?.1 {
                empty @ [] => check_decoding(empty),
                _ => Ok(()),
            })
        }
        None => PairIter::new(view).try_for_each(|pair| check_decoding(pair?.1)),
    }
}

fn require(holds: bool, offset: u64, cause: &'static str) -> Result<(), Damage> {
    if holds { Ok(()) } else { Err(Damage::at(offset, cause)) }
}

/// The tables must share out the buckets and the records without gap or overlap.
fn check_tables(view: Whole<'_>) -> Result<(), Damage> {
    let (parsed, records) = (view.parsed, view.section(SectionKind::Records));
    let buckets = parsed.header.figures.buckets;
    let fits = |holds| {
        require(holds, view.section(SectionKind::Tables).start, "the tables do not fit together")
    };
    let (mut bucket, mut record, mut offset) = (0, 0, records.start);
    for key_len in 0..=parsed.records.last_table {
        let table = view.table(key_len)?;
        let end = view.table_end(key_len)?;
        fits(table.first_record == record && end >= record && table.offset == offset)?;
        fits(table.first_bucket == bucket)?;
        // Records of no bytes would all be one.
        fits(parsed.records.stride(key_len) > 0 || end - record <= 1 || !parsed.records.has_keys)?;
        fits(table.buckets > 0 || end == record)?;
        bucket = table.buckets.saturating_add(bucket);
        offset =
            (end - record).saturating_mul(parsed.records.stride(key_len)).saturating_add(offset);
        record = end;
    }
    fits(bucket == buckets && offset == records.end())
}

fn check_buckets(view: Whole<'_>) -> Result<(), Damage> {
    let header = &view.parsed.header;
    let at = view.section(SectionKind::Buckets).start;
    if let Scheme::Compact(_) = header.scheme {
        let fit = view.parsed.later_levels().fit(view.source, header)?;
        return require(fit, at, "the levels do not fit together");
    }
    let mut keys = 0_u64;
    let mut counted = Figures { slots: 0, sum_squares: 0, max_bucket: 0, ..header.figures };
    let mut unclaimed = view.section(SectionKind::Slots).len;
    for size in view.bucket_sizes() {
        let size = size?;
        check_slots(view, size, &mut unclaimed)?;
        // Where there are keys, looking them up shows this.
        let is_in_place =
            view.parsed.records.has_keys || size.keys == 0 || size.first_record == keys;
        require(is_in_place, at, "a bucket's records do not follow those of the one before")?;
        keys = keys.saturating_add(size.keys);
        counted.slots = counted.slots.saturating_add(size.slots);
        counted.sum_squares =
            counted.sum_squares.saturating_add(size.keys.saturating_mul(size.keys));
        counted.max_bucket = counted.max_bucket.max(size.keys);
    }
    let adds_up = keys == header.keys && counted == header.figures;
    require(adds_up, at, "the buckets do not add up to the header's figures")?;
    let is_within_bound = counted.sum_squares <= space_bound(keys, counted.buckets);
    require(is_within_bound, at, "the buckets break the space bound")
}

/// With as many slots in use as there are keys, and a slot for each key, none
/// is left over to lead an absent key astray. `unclaimed` keeps this linear.
fn check_slots(view: Whole<'_>, size: BucketSize, unclaimed: &mut u64) -> Result<(), Damage> {
    let Some((start, width)) = size.stored else { return Ok(()) };
    let (section, len) = (view.section(SectionKind::Slots), size.slots.saturating_mul(width));
    *unclaimed = unclaimed.checked_sub(len).ok_or(section.overrun())?;
    let slots = section.read(view.source, start, len)?.chunks(width as usize);
    let ranks = slots.map(number::read).filter(|&rank| rank != 0);
    let is_in_bucket = view.parsed.records.has_keys || ranks.clone().all(|rank| rank <= size.keys);
    let at = section.start + start;
    require(
        is_in_bucket && ranks.count() as u64 == size.keys,
        at,
        "a bucket's slots do not match its number of keys",
    )
}

/// Looking up each key, as it was spelled, must lead to its own record. So must its id.
fn check_keys(view: Whole<'_>) -> Result<(), Damage> {
    let header = &view.parsed.header;
    let can_fold = header.require_unicode_tables().is_ok();
    let mut previous_id = None;
    for record in RecordIter::new(view) {
        let (record, key) = record?;
        let fits_kind = header.extensions.integers.is_none() || key.len() == 8;
        require(fits_kind, record.cells, "this integer key does not have 8 bytes")?;
        let found = if can_fold {
            header.folding.with(key, |key| view.find(key))?
        } else {
            // Only that the spelling folds to the stored key is then left unchecked.
            view.find(view.record(record.number)?.1)?
        };
        let is_in_place = found == Some(record) && record.number < header.keys;
        require(is_in_place, record.cells, "this key is not in the slot that it hashes to")?;
        if let Some(id) = view.id(record)? {
            // Ascending ids also prove that no record comes twice.
            let leads_back =
                previous_id < Some(id) && view.number_of_id(id)? == Some(record.number);
            require(leads_back, record.cells, "this key's id leads to another key")?;
            previous_id = Some(id);
        }
    }
    Ok(())
}

/// Without keys, there is no list of the records by id that could show the ids to be distinct.
fn check_lone_ids(view: Whole<'_>) -> Result<(), Damage> {
    let header = &view.parsed.header;
    let has_gaps = view.id_range()?.is_some_and(|[least, greatest]| {
        least != view.parsed.first_id || greatest - least != header.keys - 1
    });
    let at = view.section(SectionKind::Ids).start;
    require(has_gaps == header.given_id_width.is_some(), at, "the ids do not fit the header")
}
