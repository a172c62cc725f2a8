//! The optional features that change how keys or values are read: integer keys, a pool of
//! values, and compression.
//!
//! Each has a feature bit, and a header byte that says which variant of it the file uses. A
//! variant that we do not know makes the bit an unknown one, so the file is refused.

use core::ops::RangeInclusive;

use crate::key::int::Integers;

const INTEGERS: u32 = 1 << 8;
const POOL: u32 = 1 << 9;
const COMPRESSED: u32 = 1 << 10;

/// The bits that the code of a token may have.
pub(crate) const CODE_BITS: RangeInclusive<u8> = 8..=14;
/// The greatest alignment. It is the smallest page size, so every map provides it.
pub(crate) const MAX_ALIGN: usize = 4096;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Extensions {
    pub(crate) integers: Option<Integers>,
    /// If it is set, records hold the numbers of values in the [pool](super::pool).
    pub(crate) pool: Option<PoolKind>,
    pub(crate) compression: Option<Compression>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct PoolKind {
    /// Whether each distinct value is in the pool only once.
    pub(crate) is_shared: bool,
    /// Every value starts at a multiple of this power of two.
    pub(crate) align: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compression {
    /// It was asked for but would have saved nothing, so the values are as they were.
    Unused,
    /// Values are [token codes](super::tokens) of so many bits.
    Tokens { code_bits: u8 },
}

/// The header's bytes 102, 103, 110 and 111.
pub(super) type VariantBytes = [u8; 4];

impl Extensions {
    /// Reads the extensions that it knows. [`features`](Self::features) then gives their bits.
    pub(super) fn parse(features: u32, has_values: bool, variants: VariantBytes) -> Self {
        let [integers, pool, align_log, compression] = variants;
        let integers = match integers {
            1 => Some(Integers::Signed),
            2 => Some(Integers::Unsigned),
            _ => None,
        };
        let pool = (matches!(pool, 1 | 2) && u32::from(align_log) <= MAX_ALIGN.ilog2())
            .then(|| PoolKind { is_shared: pool == 2, align: 1 << align_log });
        let compression = match compression {
            1 => Some(Compression::Unused),
            code_bits if CODE_BITS.contains(&code_bits) => Some(Compression::Tokens { code_bits }),
            _ => None,
        };
        Self {
            integers: integers.filter(|_| features & INTEGERS != 0),
            pool: pool.filter(|_| has_values && features & POOL != 0),
            compression: compression.filter(|_| has_values && features & COMPRESSED != 0),
        }
    }

    pub(super) fn features(self) -> u32 {
        (INTEGERS * u32::from(self.integers.is_some()))
            | (POOL * u32::from(self.pool.is_some()))
            | (COMPRESSED * u32::from(self.compression.is_some()))
    }

    #[cfg(feature = "build")]
    pub(super) fn variant_bytes(self) -> VariantBytes {
        [
            self.integers.map_or(0, |kind| if kind == Integers::Signed { 1 } else { 2 }),
            self.pool.map_or(0, |pool| if pool.is_shared { 2 } else { 1 }),
            self.align().ilog2() as u8,
            match self.compression {
                None => 0,
                Some(Compression::Unused) => 1,
                Some(Compression::Tokens { code_bits }) => code_bits,
            },
        ]
    }

    pub(crate) fn shares_values(self) -> bool {
        self.pool.is_some_and(|pool| pool.is_shared)
    }

    /// Every value starts at a multiple of this, from the start of the file.
    #[inline]
    pub(crate) fn align(self) -> usize {
        self.pool.map_or(1, |pool| pool.align.into())
    }

    /// The bits of a code, if values have to be decoded.
    #[inline(always)]
    pub(crate) fn code_bits(self) -> Option<u8> {
        match self.compression {
            Some(Compression::Tokens { code_bits }) => Some(code_bits),
            Some(Compression::Unused) | None => None,
        }
    }

    /// What was asked for. Each shard of a dictionary chooses the width of its own codes.
    #[cfg(feature = "std")]
    pub(crate) fn common_to_shards(self) -> Self {
        Self { compression: self.compression.map(|_| Compression::Unused), ..self }
    }
}
