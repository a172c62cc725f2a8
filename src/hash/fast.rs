//! The default key hash: NH up to 128 bytes, XXH3 beyond.
//!
//! NH is here because a vector unit computes it without a branch on the key's
//! length, in a third of XXH3's instructions.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::multiply;

/// The longest key that is hashed as one zero-padded chunk.
pub(crate) const SHORT_MAX: usize = 32;
/// The longest key that is hashed as four overlapping chunks.
pub(crate) const MEDIUM_MAX: usize = 128;

/// One drawn function. The assembly reads the fields by offset.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(32))]
pub(crate) struct FastHash {
    pub(crate) addends: [[u32; 8]; 4],
    pub(crate) mix: u64,
    seed: u64,
}

impl FastHash {
    pub(crate) const STORED_LEN: usize = 144;

    pub(crate) fn parse(stored: &[u8]) -> Option<Self> {
        let (addends, rest) = stored.split_first_chunk::<128>()?;
        let [mix, seed]: [[u8; 8]; 2] = bytemuck::cast(<[u8; 16]>::try_from(rest).ok()?);
        let addends: [[[u8; 4]; 8]; 4] = bytemuck::cast(*addends);
        Some(Self {
            addends: addends.map(|chunk| chunk.map(u32::from_le_bytes)),
            mix: u64::from_le_bytes(mix),
            seed: u64::from_le_bytes(seed),
        })
    }

    #[inline(always)]
    pub(crate) fn hash(&self, key: &[u8]) -> u64 {
        match key.len() {
            ..=SHORT_MAX => self.finish(self.short_sum(key), key.len()),
            ..=MEDIUM_MAX => self.finish(self.medium_sum(key), key.len()),
            _ => self.long(key),
        }
    }

    #[inline(never)]
    pub(crate) fn long(&self, key: &[u8]) -> u64 {
        xxh3_64_with_seed(key, self.seed)
    }

    /// NH is linear in each word; squaring the sum hides that from the buckets.
    #[inline(always)]
    pub(crate) fn finish(&self, sum: u64, len: usize) -> u64 {
        let (high, low) = multiply(sum, sum.wrapping_add(len as u64) ^ self.mix);
        high ^ low
    }

    /// Where the four chunks of a key of 33 to 128 bytes start. They cover it.
    #[inline(always)]
    pub(crate) fn chunk_starts(len: usize) -> [usize; 4] {
        let step = ((len - 1) >> 1) & 32;
        [0, step, len - 32 - step, len - 32]
    }

    #[inline(always)]
    fn short_sum(&self, key: &[u8]) -> u64 {
        let words = padded(key);
        let pairs = self.addends[0].as_chunks::<2>().0;
        let term = |i: usize| product(words[i] as u32, (words[i] >> 32) as u32, pairs[i]);
        term(0).wrapping_add(term(1)).wrapping_add(term(2)).wrapping_add(term(3))
    }

    #[inline(always)]
    fn medium_sum(&self, key: &[u8]) -> u64 {
        // A sum for each lane, so that the compiler can use vectors.
        let mut lanes = [0_u64; 4];
        for (start, addends) in Self::chunk_starts(key.len()).into_iter().zip(&self.addends) {
            let halves = key[start..start + 32].as_chunks::<4>().0;
            let mut sums = [0_u32; 8];
            for i in 0..8 {
                sums[i] = u32::from_le_bytes(halves[i]).wrapping_add(addends[i]);
            }
            for i in 0..4 {
                lanes[i] =
                    lanes[i].wrapping_add(u64::from(sums[2 * i]) * u64::from(sums[2 * i + 1]));
            }
        }
        lanes.into_iter().fold(0, u64::wrapping_add)
    }
}

#[inline(always)]
fn product(low: u32, high: u32, [a, b]: [u32; 2]) -> u64 {
    u64::from(low.wrapping_add(a)) * u64::from(high.wrapping_add(b))
}

/// A key of up to 32 bytes as zero-padded words. Overlapping loads and shifts
/// avoid a copy, whose stores the loads would have to wait for.
#[inline(always)]
fn padded(key: &[u8]) -> [u64; 4] {
    let len = key.len();
    if let (Some(head), Some(tail)) = (key.first_chunk::<16>(), key.last_chunk::<16>()) {
        let head = u128::from_le_bytes(*head);
        let tail = u128::from_le_bytes(*tail).unbounded_shr(8 * (32 - len) as u32);
        [head as u64, (head >> 64) as u64, tail as u64, (tail >> 64) as u64]
    } else if let (Some(head), Some(tail)) = (key.first_chunk::<8>(), key.last_chunk::<8>()) {
        let tail = u64::from_le_bytes(*tail).unbounded_shr(8 * (16 - len) as u32);
        [u64::from_le_bytes(*head), tail, 0, 0]
    } else if let (Some(head), Some(tail)) = (key.first_chunk::<4>(), key.last_chunk::<4>()) {
        let tail = u64::from(u32::from_le_bytes(*tail)) << (8 * (len - 4));
        [u64::from(u32::from_le_bytes(*head)) | tail, 0, 0, 0]
    } else {
        [key.iter().rfold(0, |word, &byte| word << 8 | u64::from(byte)), 0, 0, 0]
    }
}
