//! Hashing and comparing keys with vectors of 256 bits.

use core::arch::x86_64::*;

use super::kernel::Kernel;
use super::portable::Portable;
use crate::key::hash::{FastHash, MEDIUM_MAX, MEDIUM_MIN, SHORT_MAX};

/// Proof that the processor has AVX2 and BMI2, and with `MASKS` AVX-512, whose
/// masked loads take a short key of any length without a branch.
#[derive(Clone, Copy)]
pub(crate) struct Vector<const MASKS: bool>(());

impl Vector<false> {
    #[target_feature(enable = "avx2,bmi2")]
    #[inline]
    pub(crate) fn avx2() -> Self {
        Self(())
    }
}

impl Vector<true> {
    #[target_feature(enable = "avx2,bmi2,avx512f,avx512bw,avx512vl")]
    #[inline]
    pub(crate) fn avx512() -> Self {
        Self(())
    }
}

impl<const MASKS: bool> Vector<MASKS> {
    /// `lead` zeros, then `bytes`, then zeros up to 32.
    #[inline(always)]
    fn load(self, bytes: &[u8], lead: usize) -> __m256i {
        // SAFETY: this is called only with `MASKS`, and the mask has bits only for `bytes`.
        unsafe {
            let mask = _bzhi_u64(!0, bytes.len() as u32) << lead;
            _mm256_maskz_loadu_epi8(mask as u32, bytes.as_ptr().wrapping_sub(lead).cast())
        }
    }

    #[inline(always)]
    fn chunks(self, key: &[u8]) -> [__m256i; 4] {
        let chunk = |start: usize| bytemuck::pod_read_unaligned(&key[start..start + 32]);
        let [a, b, c, d] = FastHash::chunk_starts(key.len());
        [chunk(a), chunk(b), chunk(c), chunk(d)]
    }

    #[inline(always)]
    fn sum<const N: usize>(self, function: &FastHash, chunks: [__m256i; N]) -> u64 {
        // SAFETY: the features are there.
        unsafe {
            let mut lanes = _mm256_setzero_si256();
            for (chunk, addends) in chunks.into_iter().zip(function.addends) {
                let sums = _mm256_add_epi32(chunk, bytemuck::cast(addends));
                lanes =
                    _mm256_add_epi64(lanes, _mm256_mul_epu32(sums, _mm256_srli_epi64::<32>(sums)));
            }
            let pair =
                _mm_add_epi64(_mm256_castsi256_si128(lanes), _mm256_extracti128_si256::<1>(lanes));
            _mm_cvtsi128_si64(_mm_add_epi64(pair, _mm_unpackhi_epi64(pair, pair))) as u64
        }
    }
}

impl<const MASKS: bool> Kernel for Vector<MASKS> {
    #[inline(always)]
    fn hash(self, function: &FastHash, key: &[u8]) -> u64 {
        match key.len() {
            ..=SHORT_MAX if !MASKS => Portable.hash(function, key),
            ..=SHORT_MAX => function.finish(self.sum(function, [self.load(key, 0)]), key.len()),
            MEDIUM_MIN..=MEDIUM_MAX => {
                function.finish(self.sum(function, self.chunks(key)), key.len())
            }
            _ => function.long(key),
        }
    }

    #[inline(always)]
    fn equal(self, a: &[u8], b: &[u8]) -> bool {
        // SAFETY: the features are there.
        unsafe {
            let differences = match a.len() {
                ..=SHORT_MAX if MASKS => {
                    // A masked load fetches every line that it spans, so the
                    // window starts early enough to span only those of `b`.
                    let lead = (b.as_ptr().addr() % 32).min(32 - a.len());
                    _mm256_xor_si256(self.load(a, lead), self.load(b, lead))
                }
                MEDIUM_MIN..=MEDIUM_MAX => {
                    let mut differences = _mm256_setzero_si256();
                    for (a, b) in self.chunks(a).into_iter().zip(self.chunks(b)) {
                        differences = _mm256_or_si256(differences, _mm256_xor_si256(a, b));
                    }
                    differences
                }
                _ => return Portable.equal(a, b),
            };
            _mm256_testz_si256(differences, differences) != 0
        }
    }
}
