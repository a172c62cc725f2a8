//! The default key hash: NH up to 128 bytes, XXH3 beyond.
//!
//! NH cuts a key into 32-bit words, adds a random number to each, and sums the products of
//! neighbouring words. It is here because a vector unit computes it without a branch on the key's
//! length, in a third of XXH3's instructions.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::multiply;

/// The longest key that is hashed as one zero-padded chunk.
pub(crate) const SHORT_MAX: usize = 32;
/// The shortest and longest keys that are hashed as four overlapping chunks.
pub(crate) const MEDIUM_MIN: usize = SHORT_MAX + 1;
pub(crate) const MEDIUM_MAX: usize = 128;

/// One drawn function.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct FastHash {
    pub(crate) addends: [[u32; 8]; 4],
    mix: u64,
    pub(crate) seed: u64,
    /// What the 24 zeros after a key of eight bytes add to its sum.
    word_padding: u64,
}

impl FastHash {
    pub(crate) const STORED_LEN: usize = 144;

    pub(crate) fn parse(stored: &[u8]) -> Option<Self> {
        let (addends, rest) = stored.split_first_chunk::<128>()?;
        let [mix, seed]: [[u8; 8]; 2] = bytemuck::cast(<[u8; 16]>::try_from(rest).ok()?);
        let addends: [[[u8; 4]; 8]; 4] = bytemuck::cast(*addends);
        let addends = addends.map(|chunk| chunk.map(u32::from_le_bytes));
        let mut padding_addends = addends[0];
        padding_addends[0] = 0;
        Some(Self {
            addends,
            word_padding: nh_of_chunk([0; 4], &padding_addends),
            mix: u64::from_le_bytes(mix),
            seed: u64::from_le_bytes(seed),
        })
    }

    #[inline(always)]
    pub(crate) fn hash(&self, key: &[u8]) -> u64 {
        match key.len() {
            ..=SHORT_MAX => self.finish(nh_of_chunk(padded(key), &self.addends[0]), key.len()),
            MEDIUM_MIN..=MEDIUM_MAX => self.finish(self.medium_sum(key), key.len()),
            _ => self.long(key),
        }
    }

    /// The hash of the key that consists of the eight bytes of `word`, little-endian.
    #[inline(always)]
    pub(crate) fn hash_word(&self, word: u64) -> u64 {
        let low = (word as u32).wrapping_add(self.addends[0][0]);
        let high = ((word >> 32) as u32).wrapping_add(self.addends[0][1]);
        self.finish((u64::from(low) * u64::from(high)).wrapping_add(self.word_padding), 8)
    }

    #[inline(never)]
    fn long(&self, key: &[u8]) -> u64 {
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
        let step = if len > 64 { 32 } else { 0 };
        [0, step, len - 32 - step, len - 32]
    }

    #[inline(always)]
    fn medium_sum(&self, key: &[u8]) -> u64 {
        let chunk = |(start, addends): (usize, &[u32; 8])| {
            let words = key[start..start + 32].as_chunks::<8>().0;
            nh_of_chunk(core::array::from_fn(|i| u64::from_le_bytes(words[i])), addends)
        };
        Self::chunk_starts(key.len())
            .into_iter()
            .zip(&self.addends)
            .map(chunk)
            .fold(0, u64::wrapping_add)
    }
}

/// NH of one chunk.
#[inline(always)]
pub(crate) fn nh_of_chunk(words: [u64; 4], addends: &[u32; 8]) -> u64 {
    let half =
        |i: usize, shift: u32| u64::from(((words[i / 2] >> shift) as u32).wrapping_add(addends[i]));
    let term = |i: usize| half(i, 0) * half(i + 1, 32);
    term(0).wrapping_add(term(2)).wrapping_add(term(4)).wrapping_add(term(6))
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
