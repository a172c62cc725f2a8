//! Drawing the first level, and the generators behind all draws.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};
use sha2::{Digest, Sha256};

use crate::Family;
use crate::builder::ingest::item::LONG_KEY;
use crate::builder::options::{BuildOptions, Target};
use crate::builder::sort::sorter::Order;
use crate::format::bloom::Parameters;
use crate::format::header::Scheme;
use crate::key::hash::{FastHash, Universal};

/// The draws that use the default hash, before the provably universal one.
const FAST_DRAWS: u64 = 3;

/// A stream of random words. A named generator's raw output never changes.
#[derive(Clone, Debug)]
pub(crate) struct Words(Xoshiro256PlusPlus);

impl Words {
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

    pub(crate) fn words(self) -> Words {
        Words(Xoshiro256PlusPlus::from_seed(self.0.finalize().into()))
    }
}

/// One draw of the first level.
#[derive(Debug)]
pub(crate) struct Draw {
    /// From 1.
    pub(crate) number: u64,
    pub(crate) scheme: Scheme,
    /// The function, as the file stores it.
    pub(crate) stored: Vec<u8>,
    /// For the classic layout's second level.
    pub(crate) words: Words,
    function: Function,
}

#[derive(Clone, Copy, Debug)]
enum Function {
    Fast(FastHash),
    Universal(Family),
    Bloom { seed: u64 },
}

impl Draw {
    pub(crate) fn first(options: &BuildOptions) -> Self {
        Self::new(options, 1, Words(Xoshiro256PlusPlus::seed_from_u64(options.seed)))
    }

    pub(crate) fn new(options: &BuildOptions, number: u64, mut words: Words) -> Self {
        let mut word = || {
            #[cfg(test)]
            if number <= options.degenerate_draws {
                return 0;
            }
            words.next()
        };
        let (scheme, function, stored) = match options.target {
            Target::Packed if number <= FAST_DRAWS => {
                let stored: Vec<u8> =
                    (0..FastHash::STORED_LEN / 8).flat_map(|_| word().to_le_bytes()).collect();
                (
                    Scheme::Packed,
                    Function::Fast(FastHash::parse(&stored).unwrap_or_default()),
                    stored,
                )
            }
            Target::Packed => {
                let family = Family::CarterWegman;
                (
                    Scheme::PackedUniversal(family),
                    Function::Universal(family),
                    Universal::draw(family, &mut word),
                )
            }
            Target::Classic(family) => (
                Scheme::Classic(family),
                Function::Universal(family),
                Universal::draw(family, &mut word),
            ),
            Target::Bloom { .. } => {
                let seed = word();
                (Scheme::Bloom, Function::Bloom { seed }, seed.to_le_bytes().to_vec())
            }
        };
        Self { number, scheme, stored, words, function }
    }

    #[inline(always)]
    pub(crate) fn hash(&self, key: &[u8]) -> u64 {
        match &self.function {
            Function::Fast(function) => function.hash(key),
            &Function::Universal(family) => Universal { family, stored: &self.stored }.hash(key),
            &Function::Bloom { seed } => Parameters::hash(seed, key),
        }
    }

    /// Whether this draw may fail for more than the space bound: for a huge
    /// bucket or many wide ones. Such tests keep crafted keys from bloating the
    /// file; later draws go without them, so that the proof of an end holds.
    pub(crate) fn is_strict(&self) -> bool {
        self.number <= FAST_DRAWS
    }

    /// Only the packed layout has a table for each length.
    pub(crate) fn order(&self) -> Order {
        Order {
            limit: if matches!(self.scheme, Scheme::Packed | Scheme::PackedUniversal(_)) {
                LONG_KEY
            } else {
                0
            },
        }
    }
}
