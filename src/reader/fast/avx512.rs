//! The single lookup in AVX-512 assembly, compiled into the caller.
//!
//! A lookup in a large file waits for memory, and how many lookups wait at
//! once depends on how few instructions each has. A function with
//! `#[target_feature]` cannot be inlined into a user's code; assembly can, and
//! takes up to a quarter less time. It does what [`FastPath::one`] does, step for step.

use core::arch::asm;
use core::mem::offset_of;

use super::path::{FastPath, FastTable, Outcome};

/// Expands to one lookup. `sum` leaves NH's four lanes in `ymm17`; `compare`
/// sets the zero flag if the record at `[file + e]` holds the key. Registers
/// from `ymm16` up need no `vzeroupper` afterwards.
macro_rules! lookup {
    ($path:ident, $file:ident, $key:expr, $len:expr, sum [$($sum:literal,)*] compare [$($compare:literal,)*]) => {{
        let (status, offset): (u64, u64);
        asm!(
            // Hash. The key's row is at `path + 8 * row + ROWS`.
            "lea {row}, [{len} + {len} * 4] /* {MASK} */",
            $($sum,)*
            "vextracti32x4 xmm18, ymm17, 1",
            "vpaddq xmm17, xmm17, xmm18",
            "vpshufd xmm18, xmm17, 0xee",
            "vpaddq xmm17, xmm17, xmm18",
            "vmovq rdx, xmm17",
            "lea {t}, [rdx + {len}]",
            "xor {t}, [{path} + {MIX}]",
            "mulx rdx, {t}, {t}",
            "xor rdx, {t}",
            // Bucket. From here on `k` is its number.
            "mulx {k}, {t}, [{path} + {row} * 8 + {BUCKETS}]",
            "add {k}, [{path} + {row} * 8 + {FIRST_BUCKET}]",
            "mov {e}, [{entries} + {k} * 8]",
            // Slot and filter.
            "and edx, 15",
            "shlx edx, {e:e}, edx",
            "shrx {t}, {t}, {e}",
            "rorx {status}, {e}, 32",
            "shlx {t:e}, {status:e}, {t:e}",
            "xor {status:e}, {status:e}",
            "test {t:e}, edx",
            "jns 3f",
            // Record, unless the bucket is wide.
            "movzx {e:e}, {e:x}",
            "shr {e:e}, 6",
            "cmp {e:e}, 1023",
            "je 2f",
            "shr {k}, 7",
            "add {k}, [{path} + {GROUPS_WORD}]",
            "add {e}, [{file} + {k} * 8]",
            "popcnt {t:e}, {t:e}",
            "add {e}, {t}",
            "imul {e}, [{path} + {row} * 8 + {STRIDE}]",
            "add {e}, [{path} + {row} * 8 + {ORIGIN}]",
            "cmp {e}, [{path} + {RECORD_LIMIT}]",
            "jae 2f",
            // Compare. A branch, so that the caller's use of the answer need not
            // wait for memory too.
            $($compare,)*
            "jnz 3f",
            "dec {status:e}",
            "2:",
            "add {status:e}, 2",
            "3:",
            path = in(reg) $path,
            file = in(reg) $file.as_ptr(),
            entries = in(reg) $file.as_ptr().add($path.entries),
            len = in(reg) $len,
            k = inout(reg) $key => _,
            row = out(reg) _,
            t = out(reg) _,
            e = out(reg) offset,
            status = out(reg) status,
            MIX = const offset_of!(FastPath, hash.mix),
            GROUPS_WORD = const offset_of!(FastPath, groups_word),
            RECORD_LIMIT = const offset_of!(FastPath, record_limit),
            BUCKETS = const ROWS + offset_of!(FastTable, buckets),
            FIRST_BUCKET = const ROWS + offset_of!(FastTable, first_bucket),
            STRIDE = const ROWS + offset_of!(FastTable, stride),
            ORIGIN = const ROWS + offset_of!(FastTable, origin),
            MASK = const ROWS + offset_of!(FastTable, mask),
            out("rdx") _, out("k1") _,
            out("xmm16") _, out("xmm17") _, out("xmm18") _, out("xmm19") _,
            out("xmm20") _, out("xmm21") _, out("xmm22") _,
            options(pure, readonly, nostack),
        );
        (status, offset)
    }};
}

const ROWS: usize = offset_of!(FastPath, rows);
const _: () = assert!(offset_of!(FastPath, hash.addends) == 0 && size_of::<FastTable>() == 40);

#[inline(always)]
pub(crate) fn lookup(path: &FastPath, file: &[u8], key: &[u8]) -> Outcome {
    // `AsRef` may give other bytes each time. Any of the right length are safe.
    if file.len() != path.file_len {
        return Outcome::NeedsSlowPath;
    }
    let (status, offset) = if key.len() < path.short_limit {
        // SAFETY: `FastPath::new` leaves the limits at 0 unless the processor has
        // these instructions. Each length below them has a row, whose buckets
        // all have an entry and a group in a file of this length. The code
        // tests the record against a limit that leaves room for the key, and
        // the mask keeps both loads within the key's length.
        unsafe {
            lookup!(path, file, key.as_ptr(), key.len(),
                sum [
                    "kmovd k1, dword ptr [{path} + {row} * 8 + {MASK}]",
                    "vmovdqu8 ymm16 {{k1}}{{z}}, [{k}]",
                    "vpaddd ymm17, ymm16, [{path}]",
                    "vpsrlq ymm18, ymm17, 32",
                    "vpmuludq ymm17, ymm17, ymm18",
                ]
                compare [
                    "vpcmpneqb k1 {{k1}}, ymm16, [{file} + {e}]",
                    "kortestd k1, k1",
                ]
            )
        }
    } else if key.len() < path.medium_limit {
        // SAFETY: as above. A medium limit past the short one means that the
        // short one is 33, so the four chunks lie within the key's length.
        unsafe {
            lookup!(path, file, key.as_ptr(), key.len(),
                sum [
                    "lea {t:e}, [{len} - 1]",
                    "shr {t:e}, 1",
                    "and {t:e}, 32",
                    "vmovdqu64 ymm16, [{k}]",
                    "vmovdqu64 ymm19, [{k} + {t}]",
                    "vmovdqu64 ymm21, [{k} + {len} - 32]",
                    "sub {k}, {t}",
                    "vmovdqu64 ymm20, [{k} + {len} - 32]",
                    "vpaddd ymm17, ymm16, [{path}]",
                    "vpsrlq ymm18, ymm17, 32",
                    "vpmuludq ymm17, ymm17, ymm18",
                    "vpaddd ymm22, ymm19, [{path} + 32]",
                    "vpsrlq ymm18, ymm22, 32",
                    "vpmuludq ymm22, ymm22, ymm18",
                    "vpaddq ymm17, ymm17, ymm22",
                    "vpaddd ymm22, ymm20, [{path} + 64]",
                    "vpsrlq ymm18, ymm22, 32",
                    "vpmuludq ymm22, ymm22, ymm18",
                    "vpaddq ymm17, ymm17, ymm22",
                    "vpaddd ymm22, ymm21, [{path} + 96]",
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
    } else if let (true, Ok(word)) = (path.words_only, <[u8; 8]>::try_from(key)) {
        // SAFETY: as above; `words_only` is set only with a row for this length.
        unsafe {
            lookup!(path, file, u64::from_le_bytes(word), 8_usize,
                sum [
                    "vmovq xmm16, {k}",
                    "vpaddd ymm17, ymm16, [{path}]",
                    "vpsrlq ymm18, ymm17, 32",
                    "vpmuludq ymm17, ymm17, ymm18",
                ]
                compare [
                    "vmovq {t}, xmm16",
                    "cmp {t}, [{file} + {e}]",
                ]
            )
        }
    } else {
        return Outcome::NeedsSlowPath;
    };
    match status {
        2.. => Outcome::NeedsSlowPath,
        1 => Outcome::Found(offset),
        0 => Outcome::Absent,
    }
}
