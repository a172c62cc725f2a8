//! Loading a short key into two 128-bit registers, where there is a byte shuffle but no
//! masked load. NEON and SSE4 do it in the same way.
//!
//! The first half is gathered from four words whose starts are clamped to the key, so some
//! overlap. The second half is the key's last 16 bytes. A shuffle for each half then puts
//! every byte in its place, and zeros in the rest.

use core::hint::select_unpredictable;

use super::vector::{CHUNK_LEN, SHORT_MIN, word_at};

/// In a shuffle, this index gives a zero under both instruction sets.
const ZERO: u8 = 0x80;

/// The two halves as they were loaded, and the shuffle that orders each.
pub(super) struct Unshuffled {
    pub(super) words: [u32; 4],
    pub(super) end: [u8; 16],
    pub(super) shuffles: [[u8; 16]; 2],
}

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct ShortLoad {
    shuffles: [[u8; 16]; 2],
    word_starts: [u8; 4],
}

const SHORT_LOADS: &[ShortLoad; CHUNK_LEN + 1] = &{
    let mut loads = [ShortLoad { shuffles: [[ZERO; 16]; 2], word_starts: [0; 4] }; CHUNK_LEN + 1];
    let mut len = SHORT_MIN;
    while len <= CHUNK_LEN {
        let mut byte = 0;
        while byte < len {
            if byte < 16 {
                let natural_start = byte / 4 * 4;
                let start = if natural_start + 4 <= len { natural_start } else { len - 4 };
                loads[len].word_starts[byte / 4] = start as u8;
                loads[len].shuffles[0][byte] = (natural_start + byte - start) as u8;
            } else {
                loads[len].shuffles[1][byte - 16] = (byte + 16 - len) as u8;
            }
            byte += 1;
        }
        len += 1;
    }
    loads
};

/// # Safety
///
/// `key` must have 4 to 32 bytes.
#[inline(always)]
pub(super) unsafe fn load_unshuffled(key: &[u8]) -> Unshuffled {
    // SAFETY: the table has every such length, and its starts leave four bytes of the key.
    // A key without a second half reads 16 bytes of the table instead, which the shuffle drops.
    unsafe {
        let load = SHORT_LOADS.get_unchecked(key.len());
        let [_, second, third, fourth] = load.word_starts;
        let last_sixteen = key.as_ptr().add(key.len()).wrapping_sub(16);
        let end = select_unpredictable(key.len() > 16, last_sixteen, load.shuffles[0].as_ptr());
        Unshuffled {
            words: [
                word_at(key, 0),
                word_at(key, second.into()),
                word_at(key, third.into()),
                word_at(key, fourth.into()),
            ],
            end: end.cast::<[u8; 16]>().read(),
            shuffles: load.shuffles,
        }
    }
}
