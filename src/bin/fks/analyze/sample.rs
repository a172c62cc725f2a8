//! Reduces an input of any size to a bounded sample of integers.

use std::collections::BTreeMap;
use std::fmt;

use fks::family::StringHash;
use fks::frontend::Quoted;
use rand::Rng;
use rand::rngs::Xoshiro256PlusPlus;
use serde::Serialize;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::draws::{Hash, generator};
use super::settings::{KeyKind, Settings};

/// The most keys, repeats included, kept for the entropy estimate.
const MAX_ENTROPY_KEYS: usize = 1_000_000;

/// How many keys the input had, and how many of them were analyzed.
#[derive(Debug, Serialize)]
pub struct InputSummary {
    pub kind: KeyKind,
    /// Repeats included.
    pub read: u64,
    /// An estimate if `sampled`.
    pub distinct: u64,
    pub analyzed: usize,
    pub sampled: bool,
}

/// What a [`Sample`] holds at the end of the input.
pub(super) struct FinishedSample {
    pub settings: Settings,
    /// The distinct keys, in ascending order.
    pub keys: Vec<u64>,
    pub input: InputSummary,
    /// The sample for the entropy estimate.
    pub with_repeats: Vec<u64>,
}

/// The keys seen so far. Only integers are kept, so long keys cost no more
/// than short ones.
pub struct Sample {
    settings: Settings,
    strings: StringHash,
    read: u64,
    distinct: Distinct,
    /// A uniform sample with the repeats left in. `distinct` will not do for
    /// entropy: it is as likely to drop the commonest key as any other.
    with_repeats: Vec<u64>,
    generator: Xoshiro256PlusPlus,
}

impl Sample {
    pub fn new(settings: Settings) -> Self {
        let mut generator = generator(settings.seed, "sample");
        Self {
            strings: StringHash::draw(&mut || generator.next_u64()),
            read: 0,
            distinct: Distinct {
                by_rank: BTreeMap::new(),
                capacity: settings.sample.get() as usize,
                seed: generator.next_u64(),
                cutoff: None,
            },
            with_repeats: Vec::new(),
            generator,
            settings,
        }
    }

    /// Takes the input's next key, whether or not it came before.
    pub fn push(&mut self, key: &[u8]) -> Result<(), NotAnInteger> {
        let key = match self.settings.keys {
            KeyKind::Strings => self.strings.hash(key),
            KeyKind::Integers => integer(key).ok_or_else(|| NotAnInteger::new(key))?,
        };
        self.read += 1;
        self.distinct.push(key);
        if self.with_repeats.len() < MAX_ENTROPY_KEYS {
            self.with_repeats.push(key);
        } else {
            // Reservoir sampling: the new key replaces a random one, with the probability that keeps
            // every key read so far equally likely to be in the sample.
            let read = usize::try_from(self.read).unwrap_or(usize::MAX);
            let index = Hash(self.generator.next_u64()).bucket(read);
            if let Some(kept) = self.with_repeats.get_mut(index) {
                *kept = key;
            }
        }
        Ok(())
    }

    pub(super) fn finish(self) -> FinishedSample {
        let distinct = self.distinct.count().min(self.read);
        let mut keys: Vec<_> = self.distinct.by_rank.into_values().collect();
        keys.sort_unstable();
        let input = InputSummary {
            kind: self.settings.keys,
            read: self.read,
            distinct,
            analyzed: keys.len(),
            sampled: self.distinct.cutoff.is_some(),
        };
        FinishedSample { settings: self.settings, keys, input, with_repeats: self.with_repeats }
    }
}

/// The distinct keys of lowest pseudo-random rank: a uniform sample that
/// depends on neither the order nor the repeats of the input.
struct Distinct {
    by_rank: BTreeMap<u64, u64>,
    capacity: usize,
    seed: u64,
    /// The lowest rank that was dropped.
    cutoff: Option<u64>,
}

impl Distinct {
    fn push(&mut self, key: u64) {
        // On eight bytes XXH3 is one-to-one, so different keys never tie.
        let rank = xxh3_64_with_seed(&key.to_le_bytes(), self.seed);
        if self.cutoff.is_none_or(|cutoff| rank < cutoff) {
            self.by_rank.insert(rank, key);
            if self.by_rank.len() > self.capacity {
                self.cutoff = self.by_rank.pop_last().map(|(rank, _)| rank);
            }
        }
    }

    /// Exact until a key is dropped; then estimated from the share of all
    /// ranks that the kept keys cover.
    fn count(&self) -> u64 {
        let kept = self.by_rank.len() as u64;
        self.cutoff.map_or(kept, |cutoff| {
            let share = cutoff as f64 / u64::MAX as f64;
            ((kept as f64 / share) as u64).max(kept + 1)
        })
    }
}

fn integer(key: &[u8]) -> Option<u64> {
    // `parse` alone would take a sign.
    let digits = key.iter().all(u8::is_ascii_digit).then_some(key)?;
    str::from_utf8(digits).ok()?.parse().ok()
}

/// The error for a key that should have been an integer.
#[derive(Debug)]
pub struct NotAnInteger {
    /// Quoted, and cut to a readable length.
    key: String,
}

impl NotAnInteger {
    fn new(key: &[u8]) -> Self {
        Self { key: Quoted(key).to_string() }
    }
}

impl fmt::Display for NotAnInteger {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (key, max) = (&self.key, u64::MAX);
        write!(f, "key {key} is not a decimal integer from 0 to {max}")
    }
}

impl std::error::Error for NotAnInteger {}
