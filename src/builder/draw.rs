//! A *draw* is one random choice of a hash function. This module draws the first-level
//! function, and has the generators from which all draws come.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};
use sha2::{Digest, Sha256};

use super::api::options::BuildOptions;
use crate::Family;
use crate::format::bloom::Parameters;
use crate::format::header::Scheme;
use crate::format::number;
use crate::key::hash::{FastHash, SHORT_MAX, Universal, nh_of_chunk};

/// How many draws use the fast default hash. Later ones use a provably universal family.
const FAST_DRAWS: u64 = 3;
const FALLBACK_FAMILY: Family = Family::CarterWegman;

/// The random numbers behind a draw. The generator is named and its raw output is used, so
/// that no update of `rand` can change a file.
#[derive(Clone, Debug)]
pub(crate) struct DrawRng(Xoshiro256PlusPlus);

impl DrawRng {
    pub(crate) fn next(&mut self) -> u64 {
        self.0.next_u64()
    }
}

/// A digest of keys, to seed the draws that follow a failure. Whoever crafts a
/// key against such a draw changes the draw.
#[derive(Clone, Debug)]
pub(crate) struct KeyDigest(Sha256);

impl KeyDigest {
    pub(crate) fn new(seed: u64) -> Self {
        Self(Sha256::new_with_prefix(seed.to_le_bytes()))
    }

    pub(crate) fn add(&mut self, key: &[u8]) {
        self.0.update((key.len() as u64).to_le_bytes());
        self.0.update(key);
    }

    pub(crate) fn into_rng(self) -> DrawRng {
        DrawRng(Xoshiro256PlusPlus::from_seed(self.0.finalize().into()))
    }
}

/// One draw of the first level.
#[derive(Clone, Debug)]
pub(crate) struct Draw {
    /// Which attempt this is, counted from 1.
    pub(crate) number: u64,
    pub(crate) scheme: Scheme,
    /// The function as the file stores it, followed by that of any fingerprints.
    pub(crate) stored: Vec<u8>,
    /// The generator after this draw. The classic layout's second level continues from it.
    pub(crate) rng: DrawRng,
    /// The function, parsed once, if it is the default one.
    pub(crate) fast: FastHash,
}

impl Draw {
    pub(crate) fn first(options: &BuildOptions) -> Self {
        Self::new(options, 1, DrawRng(Xoshiro256PlusPlus::seed_from_u64(options.seed)))
    }

    pub(crate) fn new(options: &BuildOptions, number: u64, mut rng: DrawRng) -> Self {
        let mut word = || {
            #[cfg(test)]
            if number <= options.degenerate_draws {
                return 0;
            }
            rng.next()
        };
        let scheme = match options.scheme() {
            Scheme::Packed if number > FAST_DRAWS => Scheme::PackedUniversal(FALLBACK_FAMILY),
            Scheme::Compact(keys) if number > FAST_DRAWS => {
                Scheme::CompactUniversal(FALLBACK_FAMILY, keys)
            }
            scheme => scheme,
        };
        let mut stored = match scheme.family() {
            Some(family) => Universal::draw(family, &mut word),
            None if scheme == Scheme::Bloom => word().to_le_bytes().to_vec(),
            None => draw_fast_hash(word),
        };
        let fast = FastHash::parse(&stored).unwrap_or_default();
        if scheme.fingerprint_bits().is_some() {
            stored.extend(draw_fast_hash(|| rng.next()));
        }
        Self { number, scheme, fast, stored, rng }
    }

    /// The function of the fingerprints, in a file that has them.
    pub(crate) fn fingerprint_hash(&self) -> FastHash {
        let stored = self.stored.last_chunk::<{ FastHash::STORED_LEN }>();
        stored.and_then(|stored| FastHash::parse(stored)).unwrap_or_default()
    }

    #[inline(always)]
    pub(crate) fn hash(&self, key: &[u8]) -> u64 {
        match self.scheme {
            Scheme::Packed | Scheme::Compact(_) => self.fast.hash(key),
            Scheme::PackedUniversal(family)
            | Scheme::Classic(family)
            | Scheme::CompactUniversal(family, _) => {
                Universal { family, stored: &self.stored[..Universal::stored_len(family)] }
                    .hash(key)
            }
            Scheme::Bloom => {
                let [seed] = number::read_words(&self.stored).unwrap_or_default();
                Parameters::hash(seed, key)
            }
        }
    }

    /// The hash of the first `len` of `bytes`. Where more bytes follow a short key, it loads
    /// them too and masks them off, which avoids unpredictable branches on the length.
    #[inline(always)]
    pub(crate) fn hash_prefix(&self, bytes: &[u8], len: usize) -> u64 {
        /// The 32 bytes from offset `32 - n` keep the first n bytes of a chunk.
        const MASKS: [[u8; SHORT_MAX]; 2] = [[0xff; SHORT_MAX], [0; SHORT_MAX]];
        if matches!(self.scheme, Scheme::Packed | Scheme::Compact(_))
            && len <= SHORT_MAX
            && let Some(words) = number::read_words::<4>(bytes)
            && let Some(mask) = number::read_words::<4>(&MASKS.as_flattened()[SHORT_MAX - len..])
        {
            let padded = std::array::from_fn(|i| words[i] & mask[i]);
            return self.fast.finish(nh_of_chunk(padded, &self.fast.addends[0]), len);
        }
        self.hash(&bytes[..len])
    }

    /// Whether this draw may also be rejected for one huge bucket or for many wide ones.
    /// Those tests keep crafted keys from bloating the file. Later draws need only meet the
    /// space bound, because the proof that a build ends covers only that test.
    pub(crate) fn is_strict(&self) -> bool {
        self.number <= FAST_DRAWS
    }
}

fn draw_fast_hash(mut word: impl FnMut() -> u64) -> Vec<u8> {
    (0..FastHash::STORED_LEN / 8).flat_map(|_| word().to_le_bytes()).collect()
}
