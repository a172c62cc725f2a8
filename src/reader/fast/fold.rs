//! Folding a key while it is in registers.
//!
//! Writing the folded key to memory and loading it again would make each lookup wait for
//! the ones before it to finish. This handles ASCII, and the two-byte letters of Latin,
//! Greek, Cyrillic and other scripts. A *block* is 128 such letters, whose first bytes differ
//! only in the lowest bit. Nearly every letter folds to one in its own block, and the letters of
//! most words are all in one. So one step folds them all, however many there are.

use super::vector::{CHUNK_LEN, Vector};
use crate::key::fold::Folding;
use crate::key::hash::{FastHash, MEDIUM_MAX};

/// For each character of two bytes, by block, the bits of its code point that case folding flips.
#[cfg(feature = "unicode")]
static FLIPPED_BITS: [[u8; 128]; 16] = {
    let (mut blocks, mut code) = ([[0; 128]; 16], 0x80);
    while code < 0x800 {
        blocks[code / 128][code % 128] =
            match crate::key::fold::tables::case_folding(char::from_u32(code as u32).unwrap()) {
                None => 0,
                Some(&[first @ 0xc2..=0xdf, second])
                    if (first & 0x1f) as usize / 2 == code / 128 =>
                {
                    (first << 6 | second & 0x3f) & 0x7f ^ (code % 128) as u8
                }
                Some(_) => LEAVES_BLOCK,
            };
        code += 1;
    }
    blocks
};

/// No file folds its keys without the tables, so this is never read.
#[cfg(not(feature = "unicode"))]
static FLIPPED_BITS: [[u8; 128]; 0] = [];

/// In [`FLIPPED_BITS`]: the folded form is not one character of the same block.
#[cfg(feature = "unicode")]
const LEAVES_BLOCK: u8 = 0x80;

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
        let at = non_ascii.trailing_zeros();
        let lead @ 0xc2..=0xdf = *key.get(at as usize)? else { return None };
        let second_bytes;
        (chunk, second_bytes) = fold_block(vector, chunk, lead & 0xfe)?;
        // A first byte at the very end has no second.
        if second_bytes >> at & 2 == 0 {
            return None;
        }
        non_ascii &= !(second_bytes | second_bytes >> 1);
    }
    Some(chunk)
}

/// Folds the characters of the block that starts with the byte `lead`. With the result comes a
/// bit for the second byte of each.
#[inline(always)]
fn fold_block<V: Vector>(vector: V, chunk: V::Chunk, lead: u8) -> Option<(V::Chunk, u32)> {
    let table = FLIPPED_BITS.get(usize::from(lead & 0x1f) / 2)?;
    let before = vector.shift_later(chunk);
    let in_upper_half = vector.equal(before, vector.repeat(lead | 1));
    let is_second = vector.or(in_upper_half, vector.equal(before, vector.repeat(lead)));
    // This is below 64 exactly for the bytes that may continue a character.
    let low_bits = vector.xor(chunk, vector.repeat(0x80));
    let codes = vector.or(low_bits, vector.and(in_upper_half, vector.repeat(0x40)));
    let flips = vector.and(vector.look_up(table, codes), is_second);
    let is_no_text = vector.and(vector.and(low_bits, vector.repeat(0xc0)), is_second);
    if !vector.is_zero(vector.or(is_no_text, vector.and(flips, vector.repeat(0x80)))) {
        return None;
    }
    // The code's top bit is the lowest of the first byte.
    let changes_half = vector.equal(vector.and(flips, vector.repeat(0x40)), vector.repeat(0x40));
    let first_flips = vector.shift_earlier(vector.and(changes_half, vector.repeat(1)));
    let all_flips = vector.or(first_flips, vector.and(flips, vector.repeat(0x3f)));
    Some((vector.xor(chunk, all_flips), vector.non_ascii(is_second)))
}

/// Folds the chunks of a medium `key`.
#[inline(always)]
pub(super) fn medium<V: Vector>(
    vector: V,
    mut chunks: [V::Chunk; 4],
    key: &[u8],
    folding: Folding,
) -> Option<[V::Chunk; 4]> {
    let [a, b, c, d] = chunks;
    if vector.non_ascii(vector.or(vector.or(a, b), vector.or(c, d))) == 0 {
        for chunk in chunks.iter_mut().filter(|_| folding.ignore_case) {
            *chunk = vector.lowercase_ascii(*chunk);
        }
        return Some(chunks);
    }
    // The chunks may cut characters in two, so these go through memory in whole characters.
    let (mut folded, mut rest) = ([0; MEDIUM_MAX + CHUNK_LEN], key);
    while !rest.is_empty() {
        let is_cut = rest.get(CHUNK_LEN).is_some_and(|next| next & 0xc0 == 0x80);
        let (start, len) =
            (key.len() - rest.len(), rest.len().min(CHUNK_LEN - usize::from(is_cut)));
        let piece = rest.split_off(..len)?;
        // SAFETY: the piece has 1 to 32 bytes.
        let chunk = short(vector, unsafe { vector.load_any(piece) }, piece, folding)?;
        *folded[start..].first_chunk_mut()? = vector.store(chunk);
    }
    for (chunk, start) in chunks.iter_mut().zip(FastHash::chunk_starts(key.len())) {
        *chunk = vector.load(folded[start..].first_chunk()?);
    }
    Some(chunks)
}
