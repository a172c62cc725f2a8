//! What the fast path works out once, when a file is opened.
//!
//! The lookups read the file without bounds checks, so their safety rests on what is
//! checked here.

use super::vector::{CHUNK_LEN, SHORT_MIN};
use crate::error::Damage;
use crate::format::checksum::BLOCK_LEN;
use crate::format::compact::{LaterLevels, Level};
use crate::format::header::Scheme;
use crate::format::number;
use crate::format::packed::GROUP_BUCKETS;
use crate::format::section::{ByteSource, SectionKind, slice};
use crate::format::table::Table;
use crate::key::fold::Folding;
use crate::key::hash::{FastHash, MEDIUM_MAX, SHORT_MAX};
use crate::reader::parsed::ParsedFile;

/// Records of keys up to this length span at most two checksum blocks.
const MAX_KEY_LEN: usize = 1023;
const _: () = assert!(MAX_KEY_LEN + 2 * u8::MAX as usize <= BLOCK_LEN as usize);

/// Buckets and records of up to this size stay in or near the first-level cache.
const TINY_LEN: u64 = 64 << 10;
/// Up to this size they stay in the second-level cache, and prefetching is wasted.
const CACHED_LEN: u64 = 1 << 20;

/// One key length's table, in the form that takes a lookup the fewest instructions.
#[derive(Clone, Copy, Debug)]
pub(super) struct FastTable {
    pub(super) buckets: u64,
    /// In the packed layout its first bucket, and in the compact one where that bucket's draw is.
    pub(super) first_entry: u64,
    pub(super) stride: u64,
    /// Where record 0 of the file would start, if it were in this table.
    pub(super) origin: u64,
    /// At any offset below this, a record and a whole chunk lie within the file.
    pub(super) offset_limit: u64,
    /// Whether it is known to have no keys.
    pub(super) is_empty: bool,

    // What only the compact layout needs.
    pub(super) first_record: u64,
    starts: u64,
    window: u16,
}

impl FastTable {
    /// For a table that is empty or damaged. It leads to a harmless entry, and from there to no record.
    const fn none(is_empty: bool) -> Self {
        Self {
            buckets: 0,
            first_entry: 0,
            stride: 0,
            origin: 0,
            offset_limit: 0,
            is_empty,
            first_record: 0,
            starts: 1,
            window: 0,
        }
    }

    #[inline(always)]
    pub(super) fn level(&self) -> Level {
        Level { buckets: self.buckets, starts: self.starts, window: self.window.into() }
    }
}

/// What stands in the place of the keys.
#[derive(Clone, Debug)]
pub(super) struct Fingerprints {
    pub(super) hash: FastHash,
    pub(super) bits: u32,
    /// Ones in that many low bits.
    pub(super) mask: u64,
    /// Where their section starts.
    pub(super) start: u64,
}

/// Which variant of the single lookup suits a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Variant {
    Plain,
    /// The file folds its keys.
    Folding,
    /// The file is so small that a mispredicted branch costs more than a needless comparison.
    Tiny,
    /// Every key has eight bytes.
    Words,
}

#[derive(Clone, Debug)]
pub(crate) struct FastPath {
    pub(super) hash: FastHash,
    pub(super) folding: Folding,
    pub(super) variant: Variant,
    pub(super) is_compact: bool,
    pub(super) later_levels: LaterLevels,
    pub(super) fingerprints: Option<Fingerprints>,
    /// The length of the bytes that all of this was checked against.
    pub(super) file_len: usize,
    /// The fast path takes keys shorter than this. It is 0 if it does not apply to the file.
    pub(super) len_limit: usize,
    /// How many lengths from [`SHORT_MIN`] on are short and below that limit.
    pub(super) short_lens: usize,
    /// Whether the file is too large to stay in the cache.
    pub(super) is_large: bool,

    // Where sections start.
    pub(super) entries: usize,
    pub(super) groups: usize,
    pub(super) ids: u64,
    pub(super) id_width: u64,

    /// The tables of short and medium keys. Those of longer ones are read when needed.
    pub(super) tables: [FastTable; MEDIUM_MAX + 1],
    tables_start: u64,
    last_table: u64,
    /// The buckets that have an entry, and any group that goes with it, within the file.
    bucket_count: u64,
    keys: u64,
    cells_len: u64,
}

impl FastPath {
    pub(crate) fn new(parsed: &ParsedFile, file: &[u8]) -> Self {
        use SectionKind::{Buckets, Groups, Ids, Records, Tables};
        let (header, sections) = (&parsed.header, &parsed.header.sections);
        let (entries, groups) = (sections[Buckets], sections[Groups]);
        let fingerprints = sections[SectionKind::Fingerprints];
        let hot_len = entries.len + fingerprints.len + sections[Records].len;
        let is_compact = matches!(header.scheme, Scheme::Compact(_));
        let mut path = Self {
            hash: parsed.hash,
            folding: header.folding,
            variant: Variant::Plain,
            is_compact,
            later_levels: parsed.later_levels(),
            fingerprints: header.scheme.fingerprint_bits().map(|bits| Fingerprints {
                hash: parsed.fingerprint_hash,
                bits,
                mask: number::low_bits(bits),
                start: fingerprints.start,
            }),
            file_len: file.len(),
            len_limit: 0,
            short_lens: 0,
            is_large: hot_len > CACHED_LEN,
            entries: entries.start as usize,
            groups: groups.start as usize,
            ids: sections[Ids].start,
            id_width: if header.unordered_ids { 0 } else { parsed.id_width },
            tables: [FastTable::none(true); MEDIUM_MAX + 1],
            tables_start: sections[Tables].start,
            last_table: parsed.records.last_table,
            bucket_count: match is_compact {
                true => entries.len.min(header.figures.buckets),
                false => (entries.len / 8).min((groups.len / 8).saturating_mul(GROUP_BUCKETS)),
            },
            keys: header.keys,
            cells_len: header.widths.cells(),
        };
        // One word past the groups is read too. Aligned words never straddle two blocks.
        let is_usable = [entries, groups]
            .iter()
            .all(|section| section.end() + 8 <= file.len() as u64 && section.start % 8 == 0);
        if !(is_compact || header.scheme == Scheme::Packed && is_usable) || path.bucket_count == 0 {
            return path;
        }

        // If the last table is empty, every length without a table of its own is just absent.
        let has_keys = parsed.records.has_keys;
        let has_heap_keys = has_keys
            && path.stored_table(file, path.last_table).is_none_or(|last| last.buckets > 0);
        let len_limit = if has_heap_keys { path.last_table } else { u64::MAX };
        path.len_limit = len_limit.min(MAX_KEY_LEN as u64 + 1) as usize;
        path.short_lens = path.len_limit.min(SHORT_MAX + 1).saturating_sub(SHORT_MIN);
        for len in 0..path.last_table.min(MEDIUM_MAX as u64 + 1) as usize {
            path.tables[len] = path.read_table(file, len);
        }
        if !has_keys {
            path.tables = [path.read_table(file, 0); MEDIUM_MAX + 1];
        }
        let has_only_words = match has_keys {
            true => path.tables[8].buckets == path.bucket_count,
            false => header.extensions.integers.is_some(),
        };
        path.variant = if header.folding.is_on() {
            Variant::Folding
        } else if path.len_limit > 8 && has_only_words {
            Variant::Words
        } else if hot_len <= TINY_LEN && path.len_limit > SHORT_MAX && !is_compact {
            Variant::Tiny
        } else {
            Variant::Plain
        };
        path
    }

    /// Whether the fast path takes any key at all.
    pub(crate) fn applies(&self) -> bool {
        self.len_limit > 0
    }

    /// Whether single lookups answer up to `most_keys` keys faster than a batch, which pays for
    /// its steps only if it has waits for memory to overlap.
    pub(crate) fn needs_no_batch(&self, most_keys: Option<usize>) -> bool {
        // The files of tests and fuzzers are small, and should still meet the batch's loop.
        let is_cached = self.applies() && !self.is_large && !cfg!(debug_assertions);
        is_cached || most_keys.is_some_and(|keys| keys <= 4)
    }

    /// Whether every key has eight bytes, as they are given.
    pub(crate) fn has_only_words(&self) -> bool {
        self.variant == Variant::Words
    }

    /// Whether every key may have eight bytes although the tables do not show it.
    pub(crate) fn hides_lengths(&self) -> bool {
        !self.applies() || self.variant == Variant::Folding
    }

    /// Reads, through `source`, all that was copied from the file without a check.
    pub(crate) fn check_copies<'a>(
        &self,
        parsed: &ParsedFile,
        source: impl ByteSource<'a>,
    ) -> Result<(), Damage> {
        let tables = parsed.header.sections[SectionKind::Tables];
        parsed.header.sections[SectionKind::Hash].read_all(source)?;
        tables.read(source, 0, tables.len.min((MAX_KEY_LEN as u64 + 2) * Table::LEN))?;
        tables.item(source, self.last_table, Table::LEN).map(drop)
    }

    /// The table of a length below [`len_limit`](Self::len_limit).
    #[inline(never)]
    pub(super) fn read_table(&self, file: &[u8], len: usize) -> FastTable {
        // A file of fingerprints has one table, whose records hold no keys.
        let has_keys = self.fingerprints.is_none();
        let len = if has_keys { len as u64 } else { 0 };
        if has_keys && len >= self.last_table {
            return FastTable::none(true);
        }
        let Some(table) = self.stored_table(file, len) else { return FastTable::none(false) };
        let end = match has_keys {
            true => self.stored_table(file, len + 1).map_or(0, |next| next.first_record),
            false => self.keys,
        };
        let is_sound = table.first_bucket.saturating_add(table.buckets) <= self.bucket_count;
        let level = Level::new(table.buckets, end.saturating_sub(table.first_record));
        let Some(level) = level.filter(|_| is_sound) else {
            return FastTable::none(table.buckets == 0);
        };
        let stride = len + self.cells_len;
        FastTable {
            buckets: table.buckets,
            first_entry: table.first_bucket + if self.is_compact { self.entries as u64 } else { 0 },
            stride,
            origin: table.record_offset(0, stride),
            offset_limit: (self.file_len as u64).saturating_sub(stride.max(CHUNK_LEN as u64)),
            is_empty: false,
            first_record: table.first_record,
            starts: level.starts,
            window: level.window as u16,
        }
    }

    fn stored_table(&self, file: &[u8], index: u64) -> Option<Table> {
        let row = slice(file, self.tables_start + index * Table::LEN, Table::LEN)?;
        number::read_words(row).map(Table::from_words)
    }
}
