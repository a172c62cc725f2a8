//! The header: what the file is, its figures, and where its sections lie.

use core::fmt;

use xxhash_rust::xxh3::xxh3_64;

use super::capabilities::Capabilities;
use super::directory::{FIXED_LEN, Sections, header_len};
use super::extensions::Extensions;
use super::number;
use super::record::{ValueCell, Widths};
use super::unicode::UnicodeVersions;
use crate::error::{Damage, Error, Unsupported};
use crate::family::Family;
use crate::io::magic;
use crate::key::fold::{Folding, Normalization};

pub(crate) const VERSION: u16 = 1;
/// The codec of values that bincode 2 wrote in its standard configuration.
pub(crate) const BINCODE: u8 = 1;

const FIXED_WORDS: usize = FIXED_LEN / 8;
const SECTION_COUNT_AT: usize = 96;
/// No header is longer, because one byte counts its sections.
#[cfg(feature = "std")]
pub(crate) const MAX_LEN: usize = header_len(u8::MAX as usize);

const VALUES: u32 = 1;
const FIXED_VALUES: u32 = 1 << 1;
const MANY_VALUES: u32 = 1 << 2;
const IDS: u32 = 1 << 3;
const FOLD_CASE: u32 = 1 << 4;
const NFC: u32 = 1 << 5;
const NFKC: u32 = 1 << 6;
const GIVEN_IDS: u32 = 1 << 7;
const UNORDERED_IDS: u32 = 1 << 11;

/// The layout code of a file with fingerprints is this plus their bits.
const FINGERPRINTS_LAYOUT: u8 = 64;

/// The bits among `features` that this release has no meaning for. Some bits only
/// qualify another, and mean nothing without it.
fn unknown_features(features: u32, extensions: Extensions) -> u32 {
    let mut known = VALUES | FIXED_VALUES | MANY_VALUES | IDS | FOLD_CASE | NFC | NFKC;
    known |= extensions.features();
    if features & IDS != 0 {
        known |= if features & GIVEN_IDS != 0 { GIVEN_IDS } else { UNORDERED_IDS };
    }
    features & !known
}

/// How a file finds its keys: the layout with its first-level function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scheme {
    Packed,
    /// The packed layout after falling back to a provably universal hash.
    PackedUniversal(Family),
    Classic(Family),
    Bloom,
    Compact(StoredKeys),
    /// A compact file after that fallback. It finds its records as a packed file does.
    CompactUniversal(Family, StoredKeys),
}

/// What a compact file has of each key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StoredKeys {
    Whole,
    Fingerprints { bits: u8 },
}

impl Scheme {
    pub(crate) const fn capabilities(self) -> Capabilities {
        match self {
            Self::Bloom => Capabilities::BLOOM_FILTER,
            _ if self.fingerprint_bits().is_some() => Capabilities::FINGERPRINTS,
            _ => Capabilities::DICTIONARY,
        }
    }

    /// The bits of a fingerprint, if those stand in the place of the keys.
    #[inline]
    pub(crate) const fn fingerprint_bits(self) -> Option<u32> {
        match self {
            Self::Compact(StoredKeys::Fingerprints { bits })
            | Self::CompactUniversal(_, StoredKeys::Fingerprints { bits }) => Some(bits as u32),
            _ => None,
        }
    }

    /// The family of the first level, unless that is the layout's own hash.
    pub(crate) const fn family(self) -> Option<Family> {
        match self {
            Self::PackedUniversal(family)
            | Self::Classic(family)
            | Self::CompactUniversal(family, _) => Some(family),
            Self::Packed | Self::Bloom | Self::Compact(_) => None,
        }
    }

    /// The scheme that was asked for, before any fallback.
    #[cfg(feature = "std")]
    pub(crate) const fn as_asked(self) -> Self {
        match self {
            Self::PackedUniversal(_) => Self::Packed,
            Self::CompactUniversal(_, keys) => Self::Compact(keys),
            Self::Packed | Self::Classic(_) | Self::Bloom | Self::Compact(_) => self,
        }
    }

    pub(super) fn parse(layout: u8, hash: u8) -> Result<Self, Unsupported> {
        let keys = match layout.checked_sub(FINGERPRINTS_LAYOUT) {
            Some(bits) => StoredKeys::Fingerprints { bits },
            None => StoredKeys::Whole,
        };
        match (layout, hash, Family::from_code(hash)) {
            (1, 0, _) => Ok(Self::Packed),
            (1, _, Some(family)) => Ok(Self::PackedUniversal(family)),
            (2, _, Some(family)) => Ok(Self::Classic(family)),
            (3, 0, _) => Ok(Self::Bloom),
            (5 | FINGERPRINTS_LAYOUT..=128, 0, _) => Ok(Self::Compact(keys)),
            (5 | FINGERPRINTS_LAYOUT..=128, _, Some(family)) => {
                Ok(Self::CompactUniversal(family, keys))
            }
            (1..=3 | 5 | FINGERPRINTS_LAYOUT..=128, ..) => Err(Unsupported::Hash(hash)),
            _ => Err(Unsupported::Layout(layout)),
        }
    }

    #[cfg(feature = "build")]
    pub(super) fn codes(self) -> [u8; 2] {
        let layout = match self {
            Self::Packed | Self::PackedUniversal(_) => 1,
            Self::Classic(_) => 2,
            Self::Bloom => 3,
            Self::Compact(keys) | Self::CompactUniversal(_, keys) => match keys {
                StoredKeys::Whole => 5,
                StoredKeys::Fingerprints { bits } => FINGERPRINTS_LAYOUT + bits,
            },
        };
        [layout, self.family().map_or(0, Family::code)]
    }
}

/// What drawing the two levels came to.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Figures {
    pub(crate) buckets: u64,
    pub(crate) slots: u64,
    pub(crate) sum_squares: u64,
    pub(crate) max_bucket: u64,
    pub(crate) first_level_draws: u64,
    pub(crate) second_level_draws: u64,
}

impl Figures {
    fn from_words(words: [u64; 6]) -> Self {
        let [buckets, slots, sum_squares, max_bucket, first_level_draws, second_level_draws] =
            words;
        Self { buckets, slots, sum_squares, max_bucket, first_level_draws, second_level_draws }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Header {
    pub(crate) scheme: Scheme,
    pub(crate) values: ValueCell,
    /// Whether a key may have several values.
    pub(crate) many_values: bool,
    pub(crate) ids: bool,
    /// Whether each id is just the number of its record.
    pub(crate) unordered_ids: bool,
    /// The bytes of one id, if the ids are any numbers and not just 0 to n - 1.
    pub(crate) given_id_width: Option<u8>,
    pub(crate) folding: Folding,
    pub(crate) unicode: UnicodeVersions,
    /// How values are encoded; 0 is plain bytes.
    pub(crate) codec: u8,
    pub(crate) extensions: Extensions,
    pub(crate) file_len: u64,
    pub(crate) keys: u64,
    /// Pairs of a key and a value; in a key list, keys.
    pub(crate) entries: u64,
    pub(crate) seed: u64,
    pub(crate) figures: Figures,
    pub(crate) widths: Widths,
    pub(crate) sections: Sections,
}

impl Header {
    /// Reads and checks the header, and nothing after it. A manifest is refused.
    pub(crate) fn parse(file: &[u8]) -> Result<Self, Error> {
        Self::parse_start(file, file.len() as u64)
    }

    /// As [`parse`](Self::parse), from enough of the start of a file that has `len` bytes.
    pub(crate) fn parse_start(start: &[u8], len: u64) -> Result<Self, Error> {
        Self::parse_with(start, len, Scheme::parse)
    }

    /// Reads a manifest's header. The scheme of its shards is in a section, so the caller
    /// has to fill that in.
    #[cfg(feature = "std")]
    pub(super) fn parse_manifest(file: &[u8]) -> Result<Self, Error> {
        Self::parse_with(file, file.len() as u64, |_, hash| match hash {
            0 => Ok(Scheme::Packed),
            _ => Err(Unsupported::Hash(hash)),
        })
    }

    fn parse_with(
        file: &[u8],
        len: u64,
        parse_scheme: fn(u8, u8) -> Result<Scheme, Unsupported>,
    ) -> Result<Self, Error> {
        magic::check(file)?;
        let cut_short = || Error::truncated(len, None);
        let words: [u64; FIXED_WORDS] = number::read_words(file).ok_or_else(cut_short)?;
        let [_, kind, file_len, keys, entries, seed, figures @ .., widths, unicode] = words;
        let [_, _, layout, hash, ..] = kind.to_le_bytes();
        let (version, features) = (kind as u16, (kind >> 32) as u32);
        if version != VERSION {
            return Err(Unsupported::Version(version).into());
        }

        // No figure is believed before the header has passed its checksum. The length is
        // used earlier only to choose between two errors.
        let checked_len = header_len(file[SECTION_COUNT_AT].into()) - 8;
        let sealed = file.split_at_checked(checked_len);
        let Some((checked, [seal])) =
            sealed.and_then(|(head, rest)| Some((head, number::read_words(rest)?)))
        else {
            return Err(if len < file_len {
                cut_short()
            } else {
                Damage::at(SECTION_COUNT_AT as u64, "the header is longer than the file").into()
            });
        };
        if xxh3_64(checked) != seal {
            return Err(Damage::at(0, "the header does not match its checksum").into());
        }
        if len < file_len {
            return Err(Error::truncated(len, Some(file_len)));
        } else if len > file_len {
            return Err(Damage::at(file_len, "bytes follow the end of the file").into());
        }
        let [_, offset, spelling, value, codec, id_width, integers, pool] = widths.to_le_bytes();
        let [.., align, compression] = unicode.to_le_bytes();
        let variants = [integers, pool, align, compression];
        let extensions = Extensions::parse(features, features & VALUES != 0, variants);
        if let unknown @ 1.. = unknown_features(features, extensions) {
            return Err(Unsupported::Features(unknown).into());
        }
        let scheme = parse_scheme(layout, hash)?;

        let values = match features & (VALUES | FIXED_VALUES) {
            0 if value == 0 => ValueCell::None,
            VALUES if value > 0 => ValueCell::Tagged,
            bits if bits == VALUES | FIXED_VALUES => ValueCell::Fixed,
            _ => return Err(Damage::at(12, "the value features do not fit the value cell").into()),
        };
        if !(1..=8).contains(&offset) {
            return Err(Damage::at(97, "an offset must have 1 to 8 bytes").into());
        }
        let given_id_width = (features & GIVEN_IDS != 0).then_some(id_width);
        if given_id_width.is_some_and(|width| !(1..=8).contains(&width)) {
            return Err(Damage::at(101, "an id must have 1 to 8 bytes").into());
        }
        let folding = parse_folding(features)?;
        if extensions.integers.is_some() && folding.is_on() {
            return Err(Damage::at(12, "integer keys cannot be folded").into());
        } else if extensions.compression.is_some() && extensions.align() > 1 {
            return Err(Damage::at(12, "compressed values cannot be aligned").into());
        }
        Ok(Self {
            scheme,
            values,
            many_values: features & MANY_VALUES != 0,
            ids: features & IDS != 0,
            unordered_ids: features & UNORDERED_IDS != 0,
            given_id_width,
            folding,
            unicode: UnicodeVersions::parse(folding, unicode.to_le_bytes()),
            codec,
            extensions,
            file_len,
            keys,
            entries,
            seed,
            figures: Figures::from_words(figures),
            widths: Widths { offset, spelling, value },
            sections: Sections::parse(&checked[FIXED_LEN..], file_len)?,
        })
    }

    /// Whether the keys have values. If not, the file is a key list or a filter.
    pub(crate) fn has_values(&self) -> bool {
        self.values != ValueCell::None
    }

    /// Whether the file lists its records in the order of their ids. Without keys that would be
    /// of no use, and with unordered ids they are in that order already.
    pub(crate) fn has_id_records(&self) -> bool {
        self.ids && !self.unordered_ids && self.scheme.capabilities().keys
    }

    /// The bytes of one id in the ids section.
    pub(crate) fn id_width(&self) -> u64 {
        self.given_id_width.map_or(number::width_of(self.keys), u64::from)
    }

    /// Succeeds if queries can be folded as this file's keys were.
    pub(crate) fn require_unicode_tables(&self) -> Result<(), Unsupported> {
        self.unicode.require(self.folding)
    }

    /// The `Debug` form of a reader of this file.
    pub(crate) fn describe(&self, name: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct(name)
            .field("keys", &self.keys)
            .field("bytes", &self.file_len)
            .finish_non_exhaustive()
    }

    #[cfg(feature = "build")]
    pub(crate) fn encode(&self) -> Vec<u8> {
        self.encode_with(self.scheme.codes())
    }

    #[cfg(all(feature = "build", feature = "mmap"))]
    pub(super) fn encode_manifest(&self) -> Vec<u8> {
        self.encode_with([Unsupported::MANIFEST_LAYOUT, 0])
    }

    #[cfg(feature = "build")]
    fn encode_with(&self, layout_and_hash: [u8; 2]) -> Vec<u8> {
        let normalization = self.folding.normalization;
        let features = [
            (VALUES, self.has_values()),
            (FIXED_VALUES, self.values == ValueCell::Fixed),
            (MANY_VALUES, self.many_values),
            (IDS, self.ids),
            (UNORDERED_IDS, self.unordered_ids),
            (GIVEN_IDS, self.given_id_width.is_some()),
            (FOLD_CASE, self.folding.ignore_case),
            (NFC, normalization == Some(Normalization::Nfc)),
            (NFKC, normalization == Some(Normalization::Nfkc)),
        ];
        let features: u32 = features.iter().map(|&(bit, on)| bit * u32::from(on)).sum();
        let features = features | self.extensions.features();
        let [integers, pool, align, compression] = self.extensions.variant_bytes();
        let sections = || self.sections.present();
        let Figures { buckets, slots, sum_squares, max_bucket, .. } = self.figures;
        let draws = [self.figures.first_level_draws, self.figures.second_level_draws];
        let Widths { offset, spelling, value } = self.widths;

        let mut out = magic::MAGIC.to_vec();
        out.extend(VERSION.to_le_bytes());
        out.extend(layout_and_hash);
        out.extend(features.to_le_bytes());
        number::write_words(&mut out, [self.file_len, self.keys, self.entries, self.seed]);
        number::write_words(&mut out, [buckets, slots, sum_squares, max_bucket]);
        number::write_words(&mut out, draws);
        out.extend([sections().count() as u8, offset, spelling, value, self.codec]);
        out.extend([self.given_id_width.unwrap_or(0), integers, pool]);
        out.extend(self.unicode.encode());
        out.extend([align, compression]);
        for section in sections() {
            number::write_words(&mut out, [section.kind as u64, section.start, section.len]);
        }
        out.extend(xxh3_64(&out).to_le_bytes());
        out
    }
}

/// Whether the first bytes of a file claim that it is a manifest. Nothing is checked yet.
#[cfg(feature = "std")]
pub(crate) fn is_manifest(file: &[u8]) -> bool {
    const LAYOUT_AT: usize = 10;
    file.starts_with(&magic::MAGIC) && file.get(LAYOUT_AT) == Some(&Unsupported::MANIFEST_LAYOUT)
}

fn parse_folding(features: u32) -> Result<Folding, Damage> {
    let normalization = match features & (NFC | NFKC) {
        0 => None,
        NFC => Some(Normalization::Nfc),
        NFKC => Some(Normalization::Nfkc),
        _ => return Err(Damage::at(12, "two normal forms are named")),
    };
    Ok(Folding { ignore_case: features & FOLD_CASE != 0, normalization })
}
