//! 64-bit Arm: a chunk is two 128-bit NEON registers.

use core::arch::aarch64::*;

use bytemuck::cast;

use super::shuffles::{Unshuffled, load_unshuffled};
use super::vector::{CHUNK_LEN, Vector};

type Chunk = [uint8x16_t; 2];

#[derive(Clone, Copy)]
pub(super) struct Neon;

// This file is compiled only for targets that have NEON, which is all that makes its
// instructions unsafe.
#[allow(clippy::undocumented_unsafe_blocks)]
impl Vector for Neon {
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
            [vqtbl1q_u8(cast(words), cast(shuffles[0])), vqtbl1q_u8(cast(end), cast(shuffles[1]))]
        }
    }

    #[inline(always)]
    fn first_word(self, word: u32) -> Chunk {
        cast([word, 0, 0, 0, 0, 0, 0, 0])
    }

    #[inline(always)]
    fn repeat(self, byte: u8) -> Chunk {
        unsafe { [vdupq_n_u8(byte); 2] }
    }

    #[inline(always)]
    fn equal(self, a: Chunk, b: Chunk) -> Chunk {
        unsafe { [vceqq_u8(a[0], b[0]), vceqq_u8(a[1], b[1])] }
    }

    #[inline(always)]
    fn shift_later(self, [first, second]: Chunk) -> Chunk {
        unsafe { [vextq_u8::<15>(vdupq_n_u8(0), first), vextq_u8::<15>(first, second)] }
    }

    #[inline(always)]
    fn shift_earlier(self, [first, second]: Chunk) -> Chunk {
        unsafe { [vextq_u8::<1>(first, second), vextq_u8::<1>(second, vdupq_n_u8(0))] }
    }

    #[inline(always)]
    fn look_up(self, table: &[u8; 128], indices: Chunk) -> Chunk {
        let [lower, upper]: [uint8x16x4_t; 2] = cast(*table);
        // A lookup gives 0 for an index beyond its 64 bytes.
        indices.map(|half| unsafe {
            vorrq_u8(vqtbl4q_u8(lower, half), vqtbl4q_u8(upper, vsubq_u8(half, vdupq_n_u8(64))))
        })
    }

    #[inline(always)]
    fn and(self, a: Chunk, b: Chunk) -> Chunk {
        unsafe { [vandq_u8(a[0], b[0]), vandq_u8(a[1], b[1])] }
    }

    #[inline(always)]
    fn or(self, a: Chunk, b: Chunk) -> Chunk {
        unsafe { [vorrq_u8(a[0], b[0]), vorrq_u8(a[1], b[1])] }
    }

    #[inline(always)]
    fn xor(self, a: Chunk, b: Chunk) -> Chunk {
        unsafe { [veorq_u8(a[0], b[0]), veorq_u8(a[1], b[1])] }
    }

    #[inline(always)]
    fn is_zero(self, chunk: Chunk) -> bool {
        unsafe {
            let both = vorrq_u8(chunk[0], chunk[1]);
            vgetq_lane_u64::<0>(cast(vpmaxq_u8(both, both))) == 0
        }
    }

    #[inline(always)]
    fn non_ascii(self, chunk: Chunk) -> u32 {
        unsafe {
            // NEON cannot gather one bit from each byte. So each byte keeps the bit that
            // stands for its place among eight, and neighbours are added three times over.
            let places: uint8x16_t = cast([0x8040_2010_0804_0201_u64; 2]);
            let first = vandq_u8(vcltzq_s8(cast(chunk[0])), places);
            let second = vandq_u8(vcltzq_s8(cast(chunk[1])), places);
            let twos = vpaddq_u8(first, second);
            let fours = vpaddq_u8(twos, twos);
            vgetq_lane_u32::<0>(cast(vpaddq_u8(fours, fours)))
        }
    }

    #[inline(always)]
    fn lowercase_ascii(self, mut chunk: Chunk) -> Chunk {
        unsafe {
            for half in &mut chunk {
                let is_capital = vcltq_u8(vsubq_u8(*half, vdupq_n_u8(b'A')), vdupq_n_u8(26));
                *half = vorrq_u8(*half, vandq_u8(is_capital, vdupq_n_u8(0x20)));
            }
            chunk
        }
    }

    #[inline(always)]
    fn nh<const N: usize>(self, chunks: [Chunk; N], addends: &[[u32; 8]; 4]) -> u64 {
        unsafe {
            let mut sums = vdupq_n_u64(0);
            for index in 0..N {
                let addends: [uint32x4_t; 2] = cast(addends[index]);
                let first = vaddq_u32(cast(chunks[index][0]), addends[0]);
                let second = vaddq_u32(cast(chunks[index][1]), addends[1]);
                let (even, odd) = (vuzp1q_u32(first, second), vuzp2q_u32(first, second));
                sums = vmlal_u32(sums, vget_low_u32(even), vget_low_u32(odd));
                sums = vmlal_high_u32(sums, even, odd);
            }
            vaddvq_u64(sums)
        }
    }
}
