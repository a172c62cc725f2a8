//! AVX-512 at 256 bits: masked loads hash and compare a key of any short
//! length without a branch.
//!
//! A lookup in a large file waits for memory, and how many lookups wait at
//! once depends on how few instructions each has. A function with
//! `#[target_feature]` cannot be inlined into a user's code, and its call
//! costs a fifth of the time. So the single lookup is inline assembly, which
//! can. It does what [`Probe::one`] does, step for step.

use core::arch::asm;
use core::arch::x86_64::*;
use core::mem::offset_of;

use crate::dict::cpu::{Kernel, Portable};
use crate::dict::probe::{Outcome, Probe};
use crate::hash::{FastHash, MEDIUM_MAX, SHORT_MAX};
use crate::layout::table::Table;

/// Expands to one lookup. `sum` leaves NH's four lanes in `ymm17`; `compare`
/// sets the zero flag if the record at `[file + e]` holds the key. Registers
/// from `ymm16` up need no `vzeroupper` afterwards.
macro_rules! lookup {
    ($probe:ident, $file:ident, $key:ident, sum [$($sum:literal,)*] compare [$($compare:literal,)*]) => {{
        let outcome: u64;
        asm!(
            // Hash.
            $($sum,)*
            "vextracti32x4 xmm18, ymm17, 1",
            "vpaddq xmm17, xmm17, xmm18",
            "vpshufd xmm18, xmm17, 0xee",
            "vpaddq xmm17, xmm17, xmm18",
            "vmovq rdx, xmm17",
            "lea {t}, [rdx + {len}]",
            "xor {t}, [{probe} + {MIX}]",
            "mulx rdx, {t}, {t}",
            "xor rdx, {t}",
            // Bucket. From here on `k` is its number.
            "mulx {k}, {t}, [{row}]",
            "add {k}, [{row} + 8]",
            "xor {outcome:e}, {outcome:e}",
            "cmp {k}, [{probe} + {BUCKETS}]",
            "jae 3f",
            "mov {e}, [{entries} + {k} * 8]",
            // Slot and filter.
            "and edx, 15",
            "shlx edx, {e:e}, edx",
            "shrx {t}, {t}, {e}",
            "rorx {e}, {e}, 32",
            "shlx {t:e}, {e:e}, {t:e}",
            "test {t:e}, edx",
            "jns 3f",
            // Record number. A start of 1023, a wide bucket, wraps to 0.
            "shr {e}, 38",
            "inc {e:e}",
            "and {e:e}, 1023",
            "jz 2f",
            "shr {k}, 7",
            "add {k}, [{probe} + {GROUPS_WORD}]",
            "mov {k}, [{file} + {k} * 8]",
            "sub {k}, [{row} + 16]",
            "popcnt {t:e}, {t:e}",
            "add {e}, {k}",
            "lea {e}, [{e} + {t} - 2]",
            // Record offset.
            "mov {t}, [{probe} + {CELLS}]",
            "add {t}, {len}",
            "imul {e}, {t}",
            "add {e}, [{row} + 24]",
            "cmp {e}, [{probe} + {RECORD_LIMIT}]",
            "jae 2f",
            // Compare.
            $($compare,)*
            "cmovz {outcome}, {e}",
            "jmp 3f",
            "2:",
            "inc {outcome:e}",
            "3:",
            probe = in(reg) $probe,
            file = in(reg) $file.as_ptr(),
            row = in(reg) $file.as_ptr().add($probe.tables + $key.len() * Table::LEN as usize),
            entries = in(reg) $file.as_ptr().add($probe.entries),
            len = in(reg) $key.len(),
            k = inout(reg) $key.as_ptr() => _,
            t = out(reg) _,
            e = out(reg) _,
            outcome = out(reg) outcome,
            MIX = const offset_of!(Probe, hash.mix),
            BUCKETS = const offset_of!(Probe, buckets),
            GROUPS_WORD = const offset_of!(Probe, groups_word),
            CELLS = const offset_of!(Probe, cells),
            RECORD_LIMIT = const offset_of!(Probe, record_limit),
            out("rdx") _, out("k1") _,
            out("xmm16") _, out("xmm17") _, out("xmm18") _, out("xmm19") _,
            out("xmm20") _, out("xmm21") _, out("xmm22") _,
            options(pure, readonly, nostack),
        );
        Outcome(outcome)
    }};
}

const _: () = assert!(offset_of!(Probe, hash.addends) == 0 && Outcome::UNSURE.0 == 1);

#[inline(always)]
pub(super) fn lookup(probe: &Probe, file: &[u8], key: &[u8]) -> Outcome {
    // `AsRef` may give other bytes each time. Any of the right length are safe.
    if file.len() != probe.file_len {
        return Outcome::UNSURE;
    }
    if key.len() < probe.short_limit {
        // SAFETY: `Probe::new` leaves the limits at 0 unless the processor has
        // these instructions, and a file of this length has a row for each
        // length below them and an entry and a group for each of `buckets`.
        // The code tests the bucket against that number, and the record
        // against a limit that leaves room for the key. The mask keeps the
        // loads within the key's length.
        unsafe {
            lookup!(probe, file, key,
                sum [
                    "mov {t:e}, -1",
                    "bzhi {t:e}, {t:e}, {len:e}",
                    "kmovd k1, {t:e}",
                    "vmovdqu8 ymm16 {{k1}}{{z}}, [{k}]",
                    "vpaddd ymm17, ymm16, [{probe}]",
                    "vpsrlq ymm18, ymm17, 32",
                    "vpmuludq ymm17, ymm17, ymm18",
                ]
                compare [
                    "vpcmpneqb k1 {{k1}}, ymm16, [{file} + {e}]",
                    "kortestd k1, k1",
                ]
            )
        }
    } else if key.len() < probe.medium_limit {
        // SAFETY: as above. A medium limit past the short one means that the
        // short one is 33, so the four chunks lie within the key's length.
        unsafe {
            lookup!(probe, file, key,
                sum [
                    "lea {t:e}, [{len} - 1]",
                    "shr {t:e}, 1",
                    "and {t:e}, 32",
                    "vmovdqu64 ymm16, [{k}]",
                    "vmovdqu64 ymm19, [{k} + {t}]",
                    "vmovdqu64 ymm21, [{k} + {len} - 32]",
                    "sub {k}, {t}",
                    "vmovdqu64 ymm20, [{k} + {len} - 32]",
                    "vpaddd ymm17, ymm16, [{probe}]",
                    "vpsrlq ymm18, ymm17, 32",
                    "vpmuludq ymm17, ymm17, ymm18",
                    "vpaddd ymm22, ymm19, [{probe} + 32]",
                    "vpsrlq ymm18, ymm22, 32",
                    "vpmuludq ymm22, ymm22, ymm18",
                    "vpaddq ymm17, ymm17, ymm22",
                    "vpaddd ymm22, ymm20, [{probe} + 64]",
                    "vpsrlq ymm18, ymm22, 32",
                    "vpmuludq ymm22, ymm22, ymm18",
                    "vpaddq ymm17, ymm17, ymm22",
                    "vpaddd ymm22, ymm21, [{probe} + 96]",
                    "vpsrlq ymm18, ymm22, 32",
                    "vpmuludq ymm22, ymm22, ymm18",
                    "vpaddq ymm17, ymm17, ymm22",
                ]
                compare [
                    "lea {t:e}, [{len} - 1]",
                    "shr {t:e}, 1",
                    "and {t:e}, 32",
                    "lea {k}, [{file} + {e}]",
                    "vpxorq ymm16, ymm16, [{k}]",
                    // 0xf6 is a | (b ^ c).
                    "vpternlogq ymm16, ymm19, [{k} + {t}], 0xf6",
                    "vpternlogq ymm16, ymm21, [{k} + {len} - 32], 0xf6",
                    "sub {k}, {t}",
                    "vpternlogq ymm16, ymm20, [{k} + {len} - 32], 0xf6",
                    "vptestmq k1, ymm16, ymm16",
                    "kortestw k1, k1",
                ]
            )
        }
    } else {
        Outcome::UNSURE
    }
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt,avx512f,avx512bw,avx512vl")]
pub(super) fn many(probe: &Probe, file: &[u8], keys: &[&[u8]], outcomes: &mut [Outcome]) {
    probe.many(Masked, file, keys, outcomes);
}

/// Made only in [`many`], so its methods run only where the features are.
#[derive(Clone, Copy)]
struct Masked;

impl Masked {
    /// The first 32 bytes, padded with zeros.
    #[inline(always)]
    fn load(self, bytes: &[u8]) -> __m256i {
        // SAFETY: the features are there, and the mask has at most `bytes.len()` bits.
        unsafe { _mm256_maskz_loadu_epi8(_bzhi_u32(!0, bytes.len() as u32), bytes.as_ptr().cast()) }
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

impl Kernel for Masked {
    #[inline(always)]
    fn hash(self, function: &FastHash, key: &[u8]) -> u64 {
        match key.len() {
            ..=SHORT_MAX => function.finish(self.sum(function, [self.load(key)]), key.len()),
            ..=MEDIUM_MAX => function.finish(self.sum(function, self.chunks(key)), key.len()),
            _ => function.long(key),
        }
    }

    #[inline(always)]
    fn equal(self, a: &[u8], b: &[u8]) -> bool {
        // SAFETY: the features are there.
        unsafe {
            let differences = match a.len() {
                ..=SHORT_MAX => _mm256_xor_si256(self.load(a), self.load(b)),
                ..=MEDIUM_MAX => {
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
