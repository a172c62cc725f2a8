//! A blocked Bloom filter: all of a key's bits lie in one cache line.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::number;

pub(crate) const BLOCK_LEN: usize = 64;
pub(crate) const BLOCK_BITS: u64 = 8 * BLOCK_LEN as u64;
pub(crate) const MAX_PROBES: u64 = 64;

/// Each probe multiplies the hash by this once more, and takes its bit from the top.
const MULTIPLIER: u64 = 0xd134_2543_de82_ef95;

pub(crate) type Block = [u8; BLOCK_LEN];

/// A filter's hash section.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parameters {
    pub(crate) seed: u64,
    /// The bits that a key sets.
    pub(crate) probes: u64,
    /// How many of a block's bits are used. Fewer than all let a small filter
    /// meet its rate where one block more or less would not.
    pub(crate) block_bits: u64,
    /// The false-positive rate that was asked for.
    pub(crate) rate: f64,
}

impl Parameters {
    pub(crate) fn parse(stored: &[u8]) -> Option<Self> {
        let [seed, probes, block_bits, rate] = number::read_words(stored)?;
        let valid = (1..=MAX_PROBES).contains(&probes) && (1..=BLOCK_BITS).contains(&block_bits);
        valid.then_some(Self { seed, probes, block_bits, rate: f64::from_bits(rate) })
    }

    #[cfg(feature = "build")]
    pub(crate) fn encode(self) -> Vec<u8> {
        let mut out = Vec::new();
        number::write_words(
            &mut out,
            [self.seed, self.probes, self.block_bits, self.rate.to_bits()],
        );
        out
    }

    #[inline(always)]
    pub(crate) fn hash(seed: u64, key: &[u8]) -> u64 {
        xxh3_64_with_seed(key, seed)
    }

    /// The key's bits, each as the index of a byte and of a bit in it.
    #[inline(always)]
    fn bits(self, mut state: u64) -> impl Iterator<Item = (usize, u32)> {
        (0..self.probes).map(move |_| {
            state = state.wrapping_mul(MULTIPLIER);
            let bit = ((state >> 32) * self.block_bits) >> 32;
            (bit as usize / 8 % BLOCK_LEN, bit as u32 % 8)
        })
    }

    /// Tests every bit: stopping at the first clear one would be mispredicted.
    #[inline(always)]
    pub(crate) fn test(self, block: &Block, hash: u64) -> bool {
        self.bits(hash).fold(1, |all, (byte, bit)| all & u32::from(block[byte]) >> bit) != 0
    }

    /// Tests the bits that come after the first `done`.
    #[inline(always)]
    pub(crate) fn test_after(self, done: u64, block: &Block, hash: u64) -> bool {
        let state = hash.wrapping_mul(MULTIPLIER.wrapping_pow(done as u32));
        Self { probes: self.probes - done, ..self }.test(block, state)
    }

    #[cfg(feature = "build")]
    pub(crate) fn set(self, block: &mut Block, hash: u64) {
        self.bits(hash).for_each(|(byte, bit)| block[byte] |= 1 << bit);
    }

    /// The chance that an absent key passes this block.
    pub(crate) fn rate_of(self, block: &Block) -> f64 {
        let set: u32 = block.iter().map(|byte| byte.count_ones()).sum();
        let fill = f64::from(set) / self.block_bits as f64;
        (0..self.probes).fold(1.0, |rate, _| rate * fill)
    }
}
