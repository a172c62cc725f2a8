//! Compressed values: a table of *tokens*, and each value as a row of codes.
//!
//! A token is a string of 1 to 32 bytes, and a code is its index in the table. All codes of
//! a file have the same number of bits. So the place of each is known beforehand, and
//! decoding is one table read and one copy of fixed length per code, with no branch on the data.

#![allow(unsafe_code)]

#[cfg(feature = "std")]
use core::mem::MaybeUninit;

use super::extensions::CODE_BITS;
use super::header::Header;
use super::limits::MAX_VALUE_LEN;
use super::number;
use super::section::SectionKind;
use crate::error::Damage;

pub(crate) const MAX_TOKEN_LEN: usize = 32;
/// Starts a value that follows as it is. A row of codes starts with a set bit instead.
pub(crate) const VERBATIM: u8 = 0;

/// An entry of the table has the token's length less one in these low bits, and its offset
/// in the section above them.
const LEN_BITS: u32 = MAX_TOKEN_LEN.ilog2();
const ENTRY_LEN: usize = 4;

/// Codes are decoded in groups of this many, which one unaligned 64-bit load provides.
const GROUP: usize = 4;
const _: () = assert!(GROUP * *CODE_BITS.end() as usize + 7 <= 64);
#[cfg(feature = "std")]
const MAX_GROUP_LEN: usize = GROUP * MAX_TOKEN_LEN;

struct Token<'a> {
    /// Starts with the token's bytes.
    #[cfg_attr(not(feature = "std"), allow(dead_code))]
    chunk: &'a [u8; MAX_TOKEN_LEN],
    len: usize,
}

/// The tokens section of a file.
#[derive(Clone, Copy)]
pub(crate) struct TokenTable<'a> {
    file: &'a [u8],
    section: &'a [u8],
    entries: &'a [[u8; ENTRY_LEN]],
    code_bits: usize,
}

/// What the stored string of a compressed value turns out to be.
#[cfg_attr(not(feature = "std"), allow(dead_code))]
pub(crate) enum Stored<'a> {
    Verbatim(&'a [u8]),
    Codes(Codes<'a>),
}

/// Consecutive codes of one value.
#[derive(Clone, Copy)]
pub(crate) struct Codes<'a> {
    table: TokenTable<'a>,
    /// The file from the value's first byte on. Whole words are loaded from it, and the
    /// checksums at its end make sure that the last of those is there.
    bytes: &'a [u8],
    first_bit: usize,
    count: usize,
}

impl<'a> TokenTable<'a> {
    /// The table of a file whose values need one. Its checksums are not checked.
    #[inline(always)]
    pub(crate) fn of(header: &Header, file: &'a [u8]) -> Result<Option<Self>, Damage> {
        let Some(code_bits) = header.extensions.code_bits() else { return Ok(None) };
        let section = header.sections[SectionKind::Tokens];
        let bytes = section.read_all(file)?;
        let entries = bytes.as_chunks().0.get(..1 << code_bits).ok_or(section.overrun())?;
        Ok(Some(Self { file, section: bytes, entries, code_bits: code_bits.into() }))
    }

    /// Takes apart the string that the file stores for a value.
    #[inline(always)]
    pub(crate) fn parse(self, stored: &'a [u8]) -> Result<Stored<'a>, Damage> {
        let start = stored.as_ptr().addr().wrapping_sub(self.file.as_ptr().addr());
        match (stored, self.file.get(start..)) {
            ([], _) => Ok(Stored::Verbatim(stored)),
            ([VERBATIM, value @ ..], _) => Ok(Stored::Verbatim(value)),
            ([first, ..], Some(bytes)) if first & 1 == 1 && stored.len() <= MAX_VALUE_LEN => {
                let count = (stored.len() as u32 * 8 - 1) / self.code_bits as u32;
                Ok(Stored::Codes(Codes { table: self, bytes, first_bit: 1, count: count as usize }))
            }
            _ => Err(Damage::at(start as u64, "a compressed value is malformed")),
        }
    }

    /// Checks that every token lies within the section.
    pub(crate) fn verify(self) -> Result<(), Damage> {
        (0..self.entries.len()).try_for_each(|code| self.token(code as u64).map(drop))
    }

    /// The token of the code in the low bits of `word`.
    #[inline(always)]
    fn token(self, word: u64) -> Result<Token<'a>, Damage> {
        let entry = u32::from_le_bytes(self.entries[word as usize & (self.entries.len() - 1)]);
        let (offset, len) = ((entry >> LEN_BITS) as usize, entry as usize % MAX_TOKEN_LEN + 1);
        match self.section.get(offset..offset + MAX_TOKEN_LEN).and_then(<[u8]>::first_chunk) {
            Some(chunk) => Ok(Token { chunk, len }),
            None => Err(self.damage(self.section, "a token lies outside the table of tokens")),
        }
    }

    #[cold]
    fn damage(self, at: &[u8], cause: &'static str) -> Damage {
        Damage::at(at.as_ptr().addr().wrapping_sub(self.file.as_ptr().addr()) as u64, cause)
    }
}

impl<'a> Codes<'a> {
    /// The length of the value. This reads every code.
    pub(crate) fn decoded_len(self) -> Result<usize, Damage> {
        let mut len = 0;
        for group in 0..self.groups() {
            self.for_each_in_group(group, |token| len += token.len as u64)?;
        }
        match len.saturating_sub(self.filler_len()? as u64) {
            len if len <= MAX_VALUE_LEN as u64 => Ok(len as usize),
            _ => Err(self.table.damage(self.bytes, "a value decodes to more than 256 MiB")),
        }
    }

    /// The same codes in pieces of at most `count`.
    #[cfg(feature = "build")]
    pub(crate) fn chunks(self, count: usize) -> impl ExactSizeIterator<Item = Self> {
        (0..self.count).step_by(count).map(move |first| Self {
            first_bit: self.first_bit + first * self.table.code_bits,
            count: count.min(self.count - first),
            ..self
        })
    }

    /// Replaces the contents of `value` with the tokens.
    #[cfg(feature = "std")]
    #[inline]
    pub(crate) fn decode(self, value: &mut Vec<u8>) -> Result<(), Damage> {
        /// Up to this many groups, it is cheaper to make room for the most that they can give
        /// than to add their lengths up first.
        const FEW_GROUPS: usize = 256;
        let most_len = match self.groups() {
            groups @ ..=FEW_GROUPS => groups * MAX_GROUP_LEN,
            _ => self.decoded_len()? + MAX_GROUP_LEN,
        };
        value.clear();
        value.reserve(most_len);
        // With a constant width, the shifts and masks need no registers.
        let out = value.spare_capacity_mut();
        let len = match self.table.code_bits {
            12 => self.write_tokens::<12>(out),
            13 => self.write_tokens::<13>(out),
            14 => self.write_tokens::<14>(out),
            _ => self.write_tokens::<0>(out),
        }?;
        // SAFETY: `write_tokens` has initialised that many bytes of the spare capacity.
        unsafe {
            value.set_len(len);
        }
        Ok(())
    }

    /// Writes the tokens to the start of `out`, and returns their length. Each is copied as a
    /// whole chunk, whose excess the next one overwrites. `BITS` is the width of the codes, or 0.
    #[cfg(feature = "std")]
    #[inline(always)]
    fn write_tokens<const BITS: usize>(
        mut self,
        out: &mut [MaybeUninit<u8>],
    ) -> Result<usize, Damage> {
        if BITS != 0 {
            (self.table.code_bits, self.table.entries) = (BITS, &self.table.entries[..1 << BITS]);
        }
        let mut len = 0;
        for group in 0..self.groups() {
            let Some(room) = out[len..].first_chunk_mut::<MAX_GROUP_LEN>() else {
                return Err(self.table.damage(self.bytes, "a value changed while it was read"));
            };
            let mut used = 0;
            self.for_each_in_group(
                group,
                #[inline(always)]
                |token| {
                    let place = room[used..][..MAX_TOKEN_LEN].as_mut_ptr();
                    // SAFETY: `place` has room for a chunk, and an array of bytes needs no alignment.
                    unsafe { place.cast::<[u8; MAX_TOKEN_LEN]>().write(*token.chunk) };
                    used += token.len;
                },
            )?;
            len += used;
        }
        Ok(len.saturating_sub(self.filler_len()?))
    }

    #[inline(always)]
    fn groups(self) -> usize {
        self.count.div_ceil(GROUP)
    }

    /// Passes on the tokens of a group. The last group is filled up with code 0, which saves a loop
    /// whose length no processor could predict.
    #[inline(always)]
    fn for_each_in_group(
        self,
        index: usize,
        mut visit: impl FnMut(Token<'a>),
    ) -> Result<(), Damage> {
        let Self { table, bytes, first_bit, count } = self;
        let (first_code, bits) = (index * GROUP, table.code_bits);
        let bit = first_bit + first_code * bits;
        let Some([word]) = bytes.get(bit / 8..).and_then(number::read_words) else {
            return Err(table.damage(bytes, "a value runs past the end of the file"));
        };
        let codes = word >> (bit % 8) & !(u64::MAX << ((count - first_code).min(GROUP) * bits));
        for position in 0..GROUP {
            visit(table.token(codes >> (position * bits))?);
        }
        Ok(())
    }

    /// The bytes that filling up the last group adds.
    #[inline(always)]
    fn filler_len(self) -> Result<usize, Damage> {
        Ok(self.table.token(0)?.len * (self.groups() * GROUP - self.count))
    }
}

/// The tokens section for these tokens, whose codes are their indices.
#[cfg(feature = "build")]
pub(crate) fn encode_table(tokens: &[impl AsRef<[u8]>], code_bits: u8) -> Vec<u8> {
    let mut section = vec![0; ENTRY_LEN << code_bits];
    for (code, token) in tokens.iter().map(AsRef::as_ref).enumerate() {
        let entry = (section.len() as u32) << LEN_BITS | (token.len() as u32 - 1);
        section[code * ENTRY_LEN..][..ENTRY_LEN].copy_from_slice(&entry.to_le_bytes());
        section.extend_from_slice(token);
    }
    section.extend([0; MAX_TOKEN_LEN]);
    section
}

/// The bytes of a row of `count` codes.
#[cfg(feature = "build")]
pub(crate) fn row_len(count: u64, code_bits: u8) -> u64 {
    (1 + count * u64::from(code_bits)).div_ceil(8)
}

/// Packs the codes of one value into bytes.
#[cfg(feature = "build")]
pub(crate) struct CodeWriter {
    code_bits: u8,
    /// The bits that do not fill a byte yet, and how many they are.
    pending: u32,
    pending_bits: u8,
}

#[cfg(feature = "build")]
impl CodeWriter {
    pub(crate) fn new(code_bits: u8) -> Self {
        Self { code_bits, pending: 1, pending_bits: 1 }
    }

    #[inline]
    pub(crate) fn write(&mut self, out: &mut Vec<u8>, code: u16) {
        self.pending |= u32::from(code) << self.pending_bits;
        self.pending_bits += self.code_bits;
        while self.pending_bits >= 8 {
            out.push(self.pending as u8);
            (self.pending, self.pending_bits) = (self.pending >> 8, self.pending_bits - 8);
        }
    }

    pub(crate) fn finish(self, out: &mut Vec<u8>) {
        if self.pending_bits > 0 {
            out.push(self.pending as u8);
        }
    }
}
