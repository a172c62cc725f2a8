//! What a file's header says about it.

use core::fmt;

use super::header::{self, Header, Scheme};
use super::section::SectionKind;
use crate::error::UnicodeVersion;
use crate::family::Family;
use crate::key::fold::Normalization;
use crate::key::int::Integers;

/// How a file is organised.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Layout {
    /// FKS with about four keys per bucket and each second level in one word:
    /// the fast and small one.
    #[default]
    Packed,
    /// FKS as it is taught: n buckets, b² slots each, and both levels drawn
    /// from a universal family.
    Classic,
    /// A [`Filter`](crate::Filter), which stores no keys.
    Bloom,
    /// Buckets of one byte that share their slots: the smallest one. With
    /// [fingerprints](Stats::fingerprint_bits), it is a filter too.
    Compact,
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Packed => "packed",
            Self::Classic => "classic",
            Self::Bloom => "bloom",
            Self::Compact => "compact",
        })
    }
}

/// A file's options and figures. In a Bloom filter, those of the two levels are 0 and the buckets
/// are its blocks. A compact file does not record the sizes of its buckets, so those figures are 0
/// too. Those of a sharded dictionary are the sums over its
/// shards, except that `max_bucket` is their maximum.
///
/// ```
/// # let reader = fks::Reader::from_bytes(fks::Builder::from_iter(["a", "b"]).into_bytes()?)?;
/// let stats = reader.stats();
/// assert_eq!((stats.layout, stats.keys, stats.shards), (fks::Layout::Packed, 2, None));
/// assert!(stats.sum_squares <= stats.space_bound);
/// # Ok::<(), fks::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// The version of the file format.
    pub format_version: u16,
    /// The layout.
    pub layout: Layout,
    /// The family of the first level: in the classic layout, and in any other
    /// file whose keys defeated the default hash.
    pub family: Option<Family>,
    /// In a file that has fingerprints in the place of its keys, the bits of each.
    pub fingerprint_bits: Option<u32>,
    /// The seed that chose the sequence of draws.
    pub seed: u64,
    /// The distinct keys, n.
    pub keys: u64,
    /// The pairs of a key and a value; in a key list, the keys.
    pub entries: u64,
    /// The first level's buckets, B.
    pub buckets: u64,
    /// The slots of all second levels.
    pub slots: u64,
    /// The sum of the squares of the buckets' sizes.
    pub sum_squares: u64,
    /// n + 2n²/B, which `sum_squares` never exceeds.
    pub space_bound: u64,
    /// The keys in the largest bucket.
    pub max_bucket: u64,
    /// The first-level functions that were tried.
    pub first_level_draws: u64,
    /// The second-level functions that were tried, in all buckets together.
    pub second_level_draws: u64,
    /// Whether a key may have several values.
    pub many_values: bool,
    /// Whether the ids were given to the builder and have gaps, so that they are not 0 to n - 1.
    pub id_gaps: bool,
    /// Whether the builder chose the order of the ids, so that they take no space.
    pub unordered_ids: bool,
    /// Whether the values were encoded with bincode.
    pub typed_values: bool,
    /// Whether each distinct value is stored only once; in shards, once per shard.
    pub shared_values: bool,
    /// Whether the file was built to compress its values, so that only a `Reader` opens it.
    pub compressed_values: bool,
    /// Every value starts at a multiple of this many bytes in the file. As a rule it is 1.
    pub value_align: usize,
    /// Which numbers the keys stand for, if the file records that they are integers.
    pub integers: Option<Integers>,
    /// In a file that ignores case, the Unicode version of the folding.
    pub ignore_case: Option<UnicodeVersion>,
    /// In a file that normalises, the form and its Unicode version.
    pub normalization: Option<(Normalization, UnicodeVersion)>,
    /// The file's size.
    pub file_bytes: u64,
    /// The part of it that finds keys: hash functions, tables, buckets and slots.
    pub index_bytes: u64,
    /// The records: keys or fingerprints, and short values.
    pub record_bytes: u64,
    /// Long keys and values, shared and aligned values, and the table of compressed ones.
    pub heap_bytes: u64,
    /// The ids, in both directions.
    pub id_bytes: u64,
    /// The checksums.
    pub checksum_bytes: u64,
    /// The number of shards, unless it is one ordinary file.
    pub shards: Option<usize>,
    pub(crate) has_values: bool,
    pub(crate) has_ids: bool,
}

impl Stats {
    pub(crate) fn of(header: &Header) -> Self {
        let bound = super::limits::space_bound(header.keys, header.figures.buckets);
        let (layout, space_bound) = match header.scheme {
            Scheme::Packed | Scheme::PackedUniversal(_) => (Layout::Packed, bound),
            Scheme::Classic(_) => (Layout::Classic, bound),
            Scheme::Bloom => (Layout::Bloom, 0),
            Scheme::Compact(_) => (Layout::Compact, 0),
            Scheme::CompactUniversal(..) => (Layout::Compact, bound),
        };
        use SectionKind::*;
        let bytes =
            |kinds: &[SectionKind]| kinds.iter().map(|&kind| header.sections[kind].len).sum();
        let (figures, folding) = (header.figures, header.folding);
        Self {
            format_version: header::VERSION,
            layout,
            family: header.scheme.family(),
            fingerprint_bits: header.scheme.fingerprint_bits(),
            seed: header.seed,
            keys: header.keys,
            entries: header.entries,
            buckets: figures.buckets,
            slots: figures.slots,
            sum_squares: figures.sum_squares,
            space_bound,
            max_bucket: figures.max_bucket,
            first_level_draws: figures.first_level_draws,
            second_level_draws: figures.second_level_draws,
            many_values: header.many_values,
            id_gaps: header.given_id_width.is_some(),
            unordered_ids: header.unordered_ids,
            typed_values: header.codec == header::BINCODE,
            shared_values: header.extensions.shares_values(),
            compressed_values: header.extensions.compression.is_some(),
            value_align: header.extensions.align(),
            integers: header.extensions.integers,
            ignore_case: header.unicode.case,
            normalization: folding.normalization.zip(header.unicode.normalization),
            file_bytes: header.file_len,
            index_bytes: bytes(&[Hash, Tables, Groups, Buckets, Slots]),
            record_bytes: bytes(&[Records, Fingerprints]),
            heap_bytes: bytes(&[Heap, Pool, PoolEnds, Tokens]),
            id_bytes: bytes(&[Ids, IdRecords, IdIndex]),
            checksum_bytes: bytes(&[Checksums]),
            shards: None,
            has_values: header.has_values(),
            has_ids: header.ids,
        }
    }
}
