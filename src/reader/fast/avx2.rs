//! x86-64 with AVX2: a chunk is one register.

use core::arch::x86_64::*;

use super::vector::{CHUNK_LEN, Vector, word_at};

#[derive(Clone, Copy)]
pub(super) struct Avx2(());

impl Avx2 {
    #[target_feature(enable = "avx2")]
    #[inline]
    pub(super) fn new() -> Self {
        Self(())
    }
}

/// How a key of one length is loaded, as eight words of four bytes.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct ShortLoad {
    /// All ones for each word that lies wholly within the key.
    whole: [i32; 8],
    /// How far to shift the key's last four bytes to the right, to leave those that belong
    /// in each word. That is 32, which leaves none, for all but a partly filled word.
    tail_shift: [i32; 8],
}

const SHORT_LOADS: &[ShortLoad; CHUNK_LEN + 1] = &{
    let mut loads = [ShortLoad { whole: [0; 8], tail_shift: [32; 8] }; CHUNK_LEN + 1];
    let mut len = 1;
    while len <= CHUNK_LEN {
        loads[len].whole = loads[len - 1].whole;
        match len % 4 {
            0 => loads[len].whole[len / 4 - 1] = -1,
            tail => loads[len].tail_shift[len / 4] = 32 - 8 * tail as i32,
        }
        len += 1;
    }
    loads
};

// An `Avx2` exists only where the processor has these instructions, which is all that
// makes them unsafe.
#[allow(clippy::undocumented_unsafe_blocks)]
impl Vector for Avx2 {
    type Chunk = __m256i;

    #[inline(always)]
    fn load(self, bytes: &[u8; CHUNK_LEN]) -> __m256i {
        bytemuck::cast(*bytes)
    }

    #[inline(always)]
    unsafe fn load_short(self, key: &[u8]) -> __m256i {
        // SAFETY: the key has 4 to 32 bytes, and the mask selects only words within it.
        unsafe {
            let load = SHORT_LOADS.get_unchecked(key.len());
            let whole = _mm256_maskload_epi32(key.as_ptr().cast(), bytemuck::cast(load.whole));
            let last_four = _mm256_set1_epi32(word_at(key, key.len() - 4) as i32);
            _mm256_or_si256(whole, _mm256_srlv_epi32(last_four, bytemuck::cast(load.tail_shift)))
        }
    }

    #[inline(always)]
    fn first_word(self, word: u32) -> __m256i {
        unsafe { _mm256_zextsi128_si256(_mm_cvtsi32_si128(word as i32)) }
    }

    #[inline(always)]
    fn repeat(self, byte: u8) -> __m256i {
        unsafe { _mm256_set1_epi8(byte as i8) }
    }

    #[inline(always)]
    fn equal(self, a: __m256i, b: __m256i) -> __m256i {
        unsafe { _mm256_cmpeq_epi8(a, b) }
    }

    #[inline(always)]
    fn shift_later(self, chunk: __m256i) -> __m256i {
        unsafe { _mm256_alignr_epi8::<15>(chunk, _mm256_permute2x128_si256::<0x08>(chunk, chunk)) }
    }

    #[inline(always)]
    fn shift_earlier(self, chunk: __m256i) -> __m256i {
        unsafe { _mm256_alignr_epi8::<1>(_mm256_permute2x128_si256::<0x81>(chunk, chunk), chunk) }
    }

    #[inline(always)]
    fn look_up(self, table: &[u8; 128], indices: __m256i) -> __m256i {
        let mut found = self.repeat(0);
        for (&row, start) in table.as_chunks::<16>().0.iter().zip((0..).step_by(16)) {
            // A shuffle reaches 16 bytes, and gives 0 for an index with its top bit set. Adding
            // 0x70 sets that for all indices outside this row.
            unsafe {
                let in_row =
                    _mm256_adds_epu8(self.xor(indices, self.repeat(start)), self.repeat(0x70));
                let row = _mm256_broadcastsi128_si256(bytemuck::cast(row));
                found = self.or(found, _mm256_shuffle_epi8(row, in_row));
            }
        }
        found
    }

    #[inline(always)]
    fn and(self, a: __m256i, b: __m256i) -> __m256i {
        unsafe { _mm256_and_si256(a, b) }
    }

    #[inline(always)]
    fn or(self, a: __m256i, b: __m256i) -> __m256i {
        unsafe { _mm256_or_si256(a, b) }
    }

    #[inline(always)]
    fn xor(self, a: __m256i, b: __m256i) -> __m256i {
        unsafe { _mm256_xor_si256(a, b) }
    }

    #[inline(always)]
    fn is_zero(self, chunk: __m256i) -> bool {
        unsafe { _mm256_testz_si256(chunk, chunk) != 0 }
    }

    /// Where no branch follows, the compiler would make nine instructions of the usual test, and
    /// all of them would wait for the record.
    #[inline(always)]
    fn start_alike(self, a: __m256i, b: __m256i, len: usize) -> bool {
        u64::from(!self.non_ascii(self.equal(a, b))) & ((1 << len) - 1) == 0
    }

    #[inline(always)]
    fn non_ascii(self, chunk: __m256i) -> u32 {
        unsafe { _mm256_movemask_epi8(chunk) as u32 }
    }

    #[inline(always)]
    fn lowercase_ascii(self, chunk: __m256i) -> __m256i {
        unsafe {
            // There is only a signed comparison, so the capitals are first moved to the
            // 26 lowest signed values.
            let moved = _mm256_add_epi8(chunk, _mm256_set1_epi8((0x80 - b'A') as i8));
            let is_capital = _mm256_cmpgt_epi8(_mm256_set1_epi8(i8::MIN + 26), moved);
            _mm256_or_si256(chunk, _mm256_and_si256(is_capital, _mm256_set1_epi8(0x20)))
        }
    }

    #[inline(always)]
    fn nh<const N: usize>(self, chunks: [__m256i; N], addends: &[[u32; 8]; 4]) -> u64 {
        unsafe {
            let mut sums = _mm256_setzero_si256();
            for index in 0..N {
                let words = _mm256_add_epi32(chunks[index], bytemuck::cast(addends[index]));
                let products = _mm256_mul_epu32(words, _mm256_srli_epi64::<32>(words));
                sums = _mm256_add_epi64(sums, products);
            }
            let two =
                _mm_add_epi64(_mm256_castsi256_si128(sums), _mm256_extracti128_si256::<1>(sums));
            _mm_cvtsi128_si64(_mm_add_epi64(two, _mm_unpackhi_epi64(two, two))) as u64
        }
    }
}
