//! Sections, and the one way in which a reader takes bytes out of them.

use super::number;
use crate::error::Damage;

/// What a section holds. The numbers are those in the file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SectionKind {
    Hash = 1,
    Meta,
    Tables,
    Groups,
    Buckets,
    Slots,
    Records,
    Heap,
    Ids,
    IdRecords,
    Checksums,
    IdIndex,
    Pool,
    PoolEnds,
    Tokens,
    TypeName,
    Fingerprints,
}

impl SectionKind {
    /// Every kind, in the order in which the builder writes them.
    pub(crate) const ALL: [Self; 17] = [
        Self::Hash,
        Self::Meta,
        Self::TypeName,
        Self::Tables,
        Self::Groups,
        Self::Buckets,
        Self::Slots,
        Self::Fingerprints,
        Self::Records,
        Self::Heap,
        Self::Tokens,
        Self::PoolEnds,
        Self::Pool,
        Self::Ids,
        Self::IdRecords,
        Self::IdIndex,
        Self::Checksums,
    ];

    pub(crate) fn from_code(code: u64) -> Option<Self> {
        Self::ALL.into_iter().find(|&kind| kind as u64 == code)
    }

    /// Why a read outside such a section is damage.
    pub(crate) const fn overrun(self) -> &'static str {
        match self {
            Self::Hash => "a bucket names a hash function that is not stored",
            Self::Meta => "a string runs past the metadata",
            Self::Tables => "a table is missing",
            Self::Groups => "a bucket has no group, or no level",
            Self::Buckets => "a table runs past the buckets",
            Self::Slots => "a bucket's slots run past the slots",
            Self::Records => "a record lies outside the records",
            Self::Heap => "a string runs past the heap",
            Self::Ids | Self::IdRecords => "an id or record number is out of range",
            Self::IdIndex => "a field runs past the index of ids",
            Self::Pool => "a value runs past the pool",
            Self::PoolEnds => "a record names a value that is not in the pool",
            Self::Tokens => "the table of tokens is cut short",
            Self::TypeName => "the name of the type is cut short",
            Self::Fingerprints => "a record has no fingerprint",
            Self::Checksums => "a block has no checksum",
        }
    }
}

/// Where a section lies. One that a file leaves out is empty.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Section {
    pub(crate) kind: SectionKind,
    pub(crate) start: u64,
    pub(crate) len: u64,
}

impl Section {
    pub(crate) const fn end(self) -> u64 {
        self.start + self.len
    }

    pub(crate) const fn overrun(self) -> Damage {
        Damage::at(self.start, self.kind.overrun())
    }

    /// Reads `len` bytes at `offset` from the section's start.
    #[inline]
    pub(crate) fn read<'a>(
        self,
        source: impl ByteSource<'a>,
        offset: u64,
        len: u64,
    ) -> Result<&'a [u8], Damage> {
        if offset > self.len || len > self.len - offset {
            return Err(self.overrun());
        }
        source.read(self.start + offset, len)
    }

    pub(crate) fn read_all<'a>(self, source: impl ByteSource<'a>) -> Result<&'a [u8], Damage> {
        source.read(self.start, self.len)
    }

    /// Reads item `index` of a section that is an array of `width`-byte items.
    #[inline]
    pub(crate) fn item<'a>(
        self,
        source: impl ByteSource<'a>,
        index: u64,
        width: u64,
    ) -> Result<&'a [u8], Damage> {
        self.read(source, index.saturating_mul(width), width)
    }

    /// Reads item `index` of a section that is an array of numbers of `bits` bits.
    pub(crate) fn bits<'a>(
        self,
        source: impl ByteSource<'a>,
        index: u64,
        bits: u32,
    ) -> Result<u64, Damage> {
        let first_bit = index.saturating_mul(bits.into());
        let skipped = (first_bit % 8) as u32;
        let bytes = self.read(source, first_bit / 8, (skipped + bits).div_ceil(8).into())?;
        let all = bytes.iter().rfold(0, |all, &byte| all << 8 | u128::from(byte));
        Ok((all >> skipped) as u64 & number::low_bits(bits))
    }

    /// Reads item `index` of a section whose items are `N` words each.
    #[inline]
    pub(crate) fn words<'a, const N: usize>(
        self,
        source: impl ByteSource<'a>,
        index: u64,
    ) -> Result<[u64; N], Damage> {
        number::read_words(self.item(source, index, 8 * N as u64)?).ok_or(self.overrun())
    }
}

/// A file's bytes, handed out either as they are or only after their checksums hold.
pub(crate) trait ByteSource<'a>: Copy {
    fn read(self, offset: u64, len: u64) -> Result<&'a [u8], Damage>;

    /// All the bytes, without checks. Only what has been [`read`](Self::read) may be trusted.
    fn unchecked(self) -> &'a [u8];
}

impl<'a> ByteSource<'a> for &'a [u8] {
    #[inline(always)]
    fn read(self, offset: u64, len: u64) -> Result<&'a [u8], Damage> {
        slice(self, offset, len).ok_or(Damage::at(offset, "a field runs past the end of the file"))
    }

    #[inline(always)]
    fn unchecked(self) -> &'a [u8] {
        self
    }
}

#[inline(always)]
pub(crate) fn slice(bytes: &[u8], offset: u64, len: u64) -> Option<&[u8]> {
    let start = usize::try_from(offset).ok()?;
    bytes.get(start..start.wrapping_add(usize::try_from(len).ok()?))
}
