//! x86-64 without AVX2: a chunk is two 128-bit registers.
//!
//! This is also the twin of the NEON code, by which that design can be timed on x86-64.

use core::arch::x86_64::*;

use bytemuck::cast;

use super::shuffles::{Unshuffled, load_unshuffled};
use super::vector::{CHUNK_LEN, Vector};

type Chunk = [__m128i; 2];

#[derive(Clone, Copy)]
pub(super) struct Sse4(());

impl Sse4 {
    #[target_feature(enable = "sse4.1")]
    #[inline]
    pub(super) fn new() -> Self {
        Self(())
    }
}

// An `Sse4` exists only where the processor has these instructions, which is all that
// makes them unsafe.
#[allow(clippy::undocumented_unsafe_blocks)]
impl Vector for Sse4 {
    type Chunk = Chunk;

    #[inline(always)]
    fn load(self, bytes: &[u8; CHUNK_LEN]) -> Chunk {
        cast(*bytes)
    }

    #[inline(always)]
    unsafe fn load_short(self, key: &[u8]) -> Chunk {
        // SAFETY: the key has 4 to 32 bytes.
        unsafe {
            let Unshuffled { words, end, shuffles } = load_unshuffled(key);
            [
                _mm_shuffle_epi8(cast(words), cast(shuffles[0])),
                _mm_shuffle_epi8(cast(end), cast(shuffles[1])),
            ]
        }
    }

    #[inline(always)]
    fn first_word(self, word: u32) -> Chunk {
        cast([word, 0, 0, 0, 0, 0, 0, 0])
    }

    #[inline(always)]
    fn repeat(self, byte: u8) -> Chunk {
        unsafe { [_mm_set1_epi8(byte as i8); 2] }
    }

    #[inline(always)]
    fn equal(self, a: Chunk, b: Chunk) -> Chunk {
        unsafe { [_mm_cmpeq_epi8(a[0], b[0]), _mm_cmpeq_epi8(a[1], b[1])] }
    }

    #[inline(always)]
    fn shift_later(self, [first, second]: Chunk) -> Chunk {
        unsafe { [_mm_slli_si128::<1>(first), _mm_alignr_epi8::<15>(second, first)] }
    }

    #[inline(always)]
    fn shift_earlier(self, [first, second]: Chunk) -> Chunk {
        unsafe { [_mm_alignr_epi8::<1>(second, first), _mm_srli_si128::<1>(second)] }
    }

    #[inline(always)]
    fn look_up(self, table: &[u8; 128], indices: Chunk) -> Chunk {
        let mut found = self.repeat(0);
        for (&row, start) in table.as_chunks::<16>().0.iter().zip((0..).step_by(16)) {
            // As with AVX2.
            for (found, half) in found.iter_mut().zip(self.xor(indices, self.repeat(start))) {
                unsafe {
                    let in_row = _mm_adds_epu8(half, _mm_set1_epi8(0x70));
                    *found = _mm_or_si128(*found, _mm_shuffle_epi8(cast(row), in_row));
                }
            }
        }
        found
    }

    #[inline(always)]
    fn and(self, a: Chunk, b: Chunk) -> Chunk {
        unsafe { [_mm_and_si128(a[0], b[0]), _mm_and_si128(a[1], b[1])] }
    }

    #[inline(always)]
    fn or(self, a: Chunk, b: Chunk) -> Chunk {
        unsafe { [_mm_or_si128(a[0], b[0]), _mm_or_si128(a[1], b[1])] }
    }

    #[inline(always)]
    fn xor(self, a: Chunk, b: Chunk) -> Chunk {
        unsafe { [_mm_xor_si128(a[0], b[0]), _mm_xor_si128(a[1], b[1])] }
    }

    #[inline(always)]
    fn is_zero(self, chunk: Chunk) -> bool {
        unsafe {
            let both = _mm_or_si128(chunk[0], chunk[1]);
            _mm_testz_si128(both, both) != 0
        }
    }

    #[inline(always)]
    fn non_ascii(self, chunk: Chunk) -> u32 {
        unsafe { _mm_movemask_epi8(chunk[0]) as u32 | (_mm_movemask_epi8(chunk[1]) as u32) << 16 }
    }

    #[inline(always)]
    fn lowercase_ascii(self, mut chunk: Chunk) -> Chunk {
        unsafe {
            for half in &mut chunk {
                // There is only a signed comparison, so the capitals are first moved to the
                // 26 lowest signed values.
                let moved = _mm_add_epi8(*half, _mm_set1_epi8((0x80 - b'A') as i8));
                let is_capital = _mm_cmpgt_epi8(_mm_set1_epi8(i8::MIN + 26), moved);
                *half = _mm_or_si128(*half, _mm_and_si128(is_capital, _mm_set1_epi8(0x20)));
            }
            chunk
        }
    }

    #[inline(always)]
    fn nh<const N: usize>(self, chunks: [Chunk; N], addends: &[[u32; 8]; 4]) -> u64 {
        unsafe {
            let mut sums = _mm_setzero_si128();
            for index in 0..N {
                let addends: Chunk = cast(addends[index]);
                for half in 0..2 {
                    let words = _mm_add_epi32(chunks[index][half], addends[half]);
                    sums = _mm_add_epi64(sums, _mm_mul_epu32(words, _mm_srli_epi64::<32>(words)));
                }
            }
            _mm_cvtsi128_si64(_mm_add_epi64(sums, _mm_unpackhi_epi64(sums, sums))) as u64
        }
    }
}
