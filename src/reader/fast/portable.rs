//! Any processor: a chunk is four 64-bit words.

use core::hint::select_unpredictable;

use super::vector::{CHUNK_LEN, Vector, word_at};
use crate::key::hash::nh_of_chunk;

/// Each word holds its eight bytes in little-endian order, whatever the processor's own.
type Chunk = [u64; 4];

#[derive(Clone, Copy)]
pub(super) struct Portable;

/// `byte` in every byte of a word.
const fn repeat(byte: u8) -> u64 {
    u64::from_le_bytes([byte; 8])
}

#[inline(always)]
fn zip(a: Chunk, b: Chunk, combine: impl Fn(u64, u64) -> u64) -> Chunk {
    [combine(a[0], b[0]), combine(a[1], b[1]), combine(a[2], b[2]), combine(a[3], b[3])]
}

/// The bytes of `key` from `start`, at most eight, and then zeros. `start` is at least 8.
///
/// Where the key ends sooner, the load is moved back to end with it, and a shift drops the
/// bytes that do not belong. Where the key has nothing to give, zeros are loaded instead.
#[inline(always)]
fn later_word(key: &[u8], start: usize) -> u64 {
    const ZEROS: &[u8; 8] = &[0; 8];
    let missing = (start + 8).saturating_sub(key.len());
    let moved_back = key.as_ptr().wrapping_add(start).wrapping_sub(missing);
    let from = select_unpredictable(key.len() > start, moved_back, ZEROS.as_ptr());
    // SAFETY: a key longer than `start` has more than eight bytes, and the load ends within it.
    let word = u64::from_le(unsafe { from.cast::<u64>().read_unaligned() });
    word.wrapping_shr(8 * missing as u32)
}

impl Vector for Portable {
    type Chunk = Chunk;

    #[inline(always)]
    fn load(self, bytes: &[u8; CHUNK_LEN]) -> Chunk {
        let [a, b, c, d]: Chunk = bytemuck::cast(*bytes);
        [u64::from_le(a), u64::from_le(b), u64::from_le(c), u64::from_le(d)]
    }

    #[inline(always)]
    unsafe fn load_short(self, key: &[u8]) -> Chunk {
        // The first word comes from two loads that overlap if the key is shorter than it.
        let second_start = (key.len() - 4).min(4);
        // SAFETY: the key has at least four bytes, so both loads lie within it.
        let (first, second) = unsafe { (word_at(key, 0), word_at(key, second_start)) };
        let word = u64::from(first) | u64::from(second) << (8 * second_start);
        [word, later_word(key, 8), later_word(key, 16), later_word(key, 24)]
    }

    #[inline(always)]
    fn first_word(self, word: u32) -> Chunk {
        [word.into(), 0, 0, 0]
    }

    #[inline(always)]
    fn repeat(self, byte: u8) -> Chunk {
        [repeat(byte); 4]
    }

    #[inline(always)]
    fn store(self, chunk: Chunk) -> [u8; CHUNK_LEN] {
        bytemuck::cast(chunk.map(u64::to_le))
    }

    #[inline(always)]
    fn equal(self, a: Chunk, b: Chunk) -> Chunk {
        zip(a, b, |a, b| {
            let differs = (((a ^ b) & repeat(0x7f)) + repeat(0x7f)) | (a ^ b);
            (!differs >> 7 & repeat(1)) * 0xff
        })
    }

    #[inline(always)]
    fn shift_later(self, [a, b, c, d]: Chunk) -> Chunk {
        [a << 8, b << 8 | a >> 56, c << 8 | b >> 56, d << 8 | c >> 56]
    }

    #[inline(always)]
    fn shift_earlier(self, [a, b, c, d]: Chunk) -> Chunk {
        [a >> 8 | b << 56, b >> 8 | c << 56, c >> 8 | d << 56, d >> 8]
    }

    #[inline(always)]
    fn look_up(self, table: &[u8; 128], indices: Chunk) -> Chunk {
        let mut found = [0; 4];
        // Few of the bytes have an index.
        let mut places = !self.non_ascii(indices);
        while places != 0 {
            let (word, shift) =
                (places.trailing_zeros() as usize / 8, places.trailing_zeros() % 8 * 8);
            found[word] |= u64::from(table[(indices[word] >> shift) as usize % 128]) << shift;
            places &= places - 1;
        }
        found
    }

    #[inline(always)]
    fn and(self, a: Chunk, b: Chunk) -> Chunk {
        zip(a, b, |a, b| a & b)
    }

    #[inline(always)]
    fn or(self, a: Chunk, b: Chunk) -> Chunk {
        zip(a, b, |a, b| a | b)
    }

    #[inline(always)]
    fn xor(self, a: Chunk, b: Chunk) -> Chunk {
        zip(a, b, |a, b| a ^ b)
    }

    #[inline(always)]
    fn is_zero(self, [a, b, c, d]: Chunk) -> bool {
        a | b | c | d == 0
    }

    #[inline(always)]
    fn non_ascii(self, [a, b, c, d]: Chunk) -> u32 {
        // The product has the top bit of each of the eight bytes in its own top byte.
        let gather =
            |word: u64| ((word & repeat(0x80)).wrapping_mul(0x0002_0408_1020_4081) >> 56) as u32;
        gather(a) | gather(b) << 8 | gather(c) << 16 | gather(d) << 24
    }

    #[inline(always)]
    fn lowercase_ascii(self, chunk: Chunk) -> Chunk {
        // Adding to seven bits carries into the eighth exactly from a certain value on.
        let lowercase = |word: u64| {
            let low_bits = word & repeat(0x7f);
            let (from_a, past_z) = (low_bits + repeat(0x80 - b'A'), low_bits + repeat(0x7f - b'Z'));
            word | (from_a & !past_z & !word & repeat(0x80)) >> 2
        };
        [lowercase(chunk[0]), lowercase(chunk[1]), lowercase(chunk[2]), lowercase(chunk[3])]
    }

    #[inline(always)]
    fn nh<const N: usize>(self, chunks: [Chunk; N], addends: &[[u32; 8]; 4]) -> u64 {
        let mut sum = 0_u64;
        for index in 0..N {
            sum = sum.wrapping_add(nh_of_chunk(chunks[index], &addends[index]));
        }
        sum
    }
}
