//! What opening a dictionary learns about it, in constant time.

use crate::error::{Damage, Error};
use crate::format::compact::{LEVEL_ROW_LEN, LaterLevels, MAX_LATER_LEVELS, MAX_LOAD};
use crate::format::header::{Header, Scheme};
use crate::format::packed::GROUP_BUCKETS;
use crate::format::pool::Pool;
use crate::format::record::{RecordLayout, ValueCell};
use crate::format::section::SectionKind;
use crate::format::table::Table;
use crate::format::{classic, number};
use crate::key::hash::{FastHash, Universal};

/// A dictionary's header, and the little else that every lookup needs.
#[derive(Clone, Debug)]
pub(crate) struct ParsedFile {
    pub(crate) header: Header,
    pub(crate) records: RecordLayout,
    pub(crate) pool: Option<Pool>,
    pub(crate) value_place: ValuePlace,
    /// The first-level function, if it is the default one.
    pub(crate) hash: FastHash,
    /// The function behind the fingerprints, if there are any.
    pub(crate) fingerprint_hash: FastHash,
    /// With unordered ids, that of record 0. It is not 0 in a shard.
    pub(crate) first_id: u64,
    /// The bytes of one id.
    pub(crate) id_width: u64,
    /// Ones in that many low bytes.
    pub(crate) id_mask: u64,
}

/// Where a key's first value is found. A lookup thus tests one byte, whatever the file uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ValuePlace {
    TaggedCell,
    /// Also in a key list, whose cells have no bytes.
    FixedCell,
    /// In a pool of at most 256 values, by the one byte of the cell.
    SmallPool,
    Pool,
}

impl ParsedFile {
    pub(crate) fn new(header: Header, file: &[u8]) -> Result<Self, Error> {
        if header.scheme == Scheme::Bloom {
            return Err(Error::NotADictionary);
        }
        let has_keys = header.scheme.capabilities().keys;
        let (hash, fingerprint_hash) = parse_functions(&header, file)?;
        check_lengths(&header)?;
        let records = RecordLayout {
            last_table: header.sections[SectionKind::Tables].len / Table::LEN - 1,
            widths: header.widths,
            value_cell: header.values,
            has_keys,
        };
        let id_width = header.id_width();
        let pool = Pool::of(&header)?;
        let value_place = match (header.values, pool) {
            (ValueCell::Fixed, Some(_)) if header.widths.value == 1 => ValuePlace::SmallPool,
            (_, Some(_)) => ValuePlace::Pool,
            (ValueCell::Tagged, None) => ValuePlace::TaggedCell,
            (ValueCell::None | ValueCell::Fixed, None) => ValuePlace::FixedCell,
        };
        let id_mask = u64::MAX >> (64 - 8 * id_width);
        Ok(Self {
            header,
            records,
            pool,
            value_place,
            hash,
            fingerprint_hash,
            first_id: 0,
            id_width,
            id_mask,
        })
    }

    pub(crate) fn later_levels(&self) -> LaterLevels {
        LaterLevels::of(&self.header, self.hash.seed)
    }
}

/// The first-level function and that of the fingerprints. One that the file lacks, or that is
/// evaluated where it is stored, is given as the default.
fn parse_functions(header: &Header, file: &[u8]) -> Result<(FastHash, FastHash), Damage> {
    let mut stored = header.sections[SectionKind::Hash].read_all(file)?;
    let misfit = misfit(header, SectionKind::Hash);
    let mut of_fingerprints = FastHash::default();
    if header.scheme.fingerprint_bits().is_some() {
        let last = stored.split_off(stored.len().saturating_sub(FastHash::STORED_LEN)..);
        of_fingerprints = last.and_then(FastHash::parse).ok_or(misfit)?;
    }
    let first = match header.scheme.family().map(Universal::stored_len) {
        None => FastHash::parse(stored),
        Some(len) => (stored.len() >= len && stored.len() % len == 0).then(FastHash::default),
    };
    Ok((first.ok_or(misfit)?, of_fingerprints))
}

pub(super) fn misfit(header: &Header, kind: SectionKind) -> Damage {
    let cause = "this section's length does not fit the header's figures";
    Damage::at(header.sections[kind].start, cause)
}

/// Ties every count in the header to bytes that are really there, so that no
/// loop over a count can outlast the file.
fn check_lengths(header: &Header) -> Result<(), Damage> {
    use SectionKind::*;
    let len = |kind| header.sections[kind].len;
    let require = |kind, fits: bool| if fits { Ok(()) } else { Err(misfit(header, kind)) };
    let holds = |kind, count: u64, width| require(kind, len(kind) == count.saturating_mul(width));
    let (keys, buckets) = (header.keys, header.figures.buckets);

    require(Tables, len(Tables) >= Table::LEN && len(Tables) % Table::LEN == 0)?;
    if let Some(bits) = header.scheme.fingerprint_bits() {
        holds(Tables, 1, Table::LEN)?;
        holds(Fingerprints, number::bit_array_len(keys, bits), 1)?;
        require(Buckets, keys <= buckets.saturating_mul(MAX_LOAD))?;
    } else {
        // Only the empty key has a record of no bytes.
        require(Records, keys <= len(Records).saturating_add(1))?;
    }
    let extra_values = if header.many_values { len(Heap) } else { 0 };
    require(Heap, (keys..=keys.saturating_add(extra_values)).contains(&header.entries))?;
    holds(Ids, if header.ids && !header.unordered_ids { keys } else { 0 }, header.id_width())?;
    holds(IdRecords, if header.has_id_records() { keys } else { 0 }, number::width_of(keys))?;

    if let Scheme::Classic(_) = header.scheme {
        holds(Tables, 1, Table::LEN)?;
        require(Buckets, buckets == keys && len(Buckets) == classic::section_len(keys))?;
        holds(Slots, header.figures.slots, number::width_of(keys))
    } else if let Scheme::Compact(_) = header.scheme {
        require(Buckets, len(Buckets) >= buckets)?;
        holds(Groups, (len(Groups) / LEVEL_ROW_LEN).min(MAX_LATER_LEVELS), LEVEL_ROW_LEN)?;
        let later_slots = header.figures.slots.wrapping_sub(keys);
        holds(Slots, number::bit_array_len(later_slots, LaterLevels::slot_bits(keys)), 1)
    } else {
        holds(Buckets, buckets, 8)?;
        holds(Groups, buckets.div_ceil(GROUP_BUCKETS), 8)
    }
}
