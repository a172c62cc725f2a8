//! Folding a key while it is in registers.
//!
//! Writing the folded key to memory and loading it again would make each lookup wait for
//! the ones before it to finish. This handles ASCII, and the two-byte letters of Latin,
//! Greek, Cyrillic and other scripts whose folded form has two bytes as well.

use super::vector::Vector;
use crate::key::fold::Folding;

/// For each character of two bytes, by code point, the bits of its UTF-8 that case folding
/// flips, with the first byte in the low half.
#[cfg(feature = "unicode")]
static FLIPPED_BITS: [u16; 0x800] = {
    let mut flips = [0; 0x800];
    let mut code = 0x80;
    while code < 0x800 {
        let encoded = u16::from_le_bytes([0xc0 | (code >> 6) as u8, 0x80 | (code & 0x3f) as u8]);
        flips[code] =
            match crate::key::fold::tables::case_folding(char::from_u32(code as u32).unwrap()) {
                None => 0,
                Some(&[first, second]) => encoded ^ u16::from_le_bytes([first, second]),
                Some(_) => CHANGES_LENGTH,
            };
        code += 1;
    }
    flips
};

/// No file folds its keys without the tables, so this is never read.
#[cfg(not(feature = "unicode"))]
static FLIPPED_BITS: [u16; 0] = [];

/// In [`FLIPPED_BITS`]: the folded form does not have two bytes.
const CHANGES_LENGTH: u16 = u16::MAX;

/// Folds `chunk`, which holds the short `key`. `None` if that takes more than can be done here.
#[inline(always)]
pub(super) fn short<V: Vector>(
    vector: V,
    mut chunk: V::Chunk,
    key: &[u8],
    folding: Folding,
) -> Option<V::Chunk> {
    let mut non_ascii = vector.non_ascii(chunk);
    if folding.normalization.is_some() && non_ascii != 0 {
        return None;
    }
    if folding.ignore_case {
        chunk = vector.lowercase_ascii(chunk);
    }
    while non_ascii != 0 {
        let at = non_ascii.trailing_zeros() as usize;
        let &[first, second] = key.get(at..)?.first_chunk()?;
        if u16::from_le_bytes([first, second]) & 0xc0e0 != 0x80c0 {
            // A character of more bytes, or no UTF-8 at all.
            return None;
        }
        let code = usize::from(first & 0x1f) << 6 | usize::from(second & 0x3f);
        let flips = *FLIPPED_BITS.get(code).filter(|&&flips| flips != CHANGES_LENGTH)?;
        // Pairs are repeated from byte 0 on, so at an odd place the two halves swap.
        let everywhere = vector.repeat_pair(flips.rotate_left(8 * at as u32));
        chunk = vector.xor(chunk, vector.and(everywhere, vector.pair_at(at)));
        non_ascii ^= 0b11 << at;
    }
    Some(chunk)
}

/// Folds the chunks of a medium key, if it is all ASCII.
#[inline(always)]
pub(super) fn medium<V: Vector>(
    vector: V,
    mut chunks: [V::Chunk; 4],
    folding: Folding,
) -> Option<[V::Chunk; 4]> {
    let [a, b, c, d] = chunks;
    if vector.non_ascii(vector.or(vector.or(a, b), vector.or(c, d))) != 0 {
        return None;
    }
    if folding.ignore_case {
        for chunk in &mut chunks {
            *chunk = vector.lowercase_ascii(*chunk);
        }
    }
    Some(chunks)
}
