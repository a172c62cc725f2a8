//! FKS: n buckets, then b² slots for a bucket of b keys.

use super::buckets::Buckets;
use super::prediction::{Measure, Prediction};
use super::trial::Trial;
use super::two_level_odds;
use crate::analyze::draws::{Function, FunctionSource};
use crate::analyze::ideal::Ideal;

const MAX_FIRST_DRAWS: usize = 32;
const MAX_SECOND_DRAWS: u8 = 64;

pub fn predict(keys: usize) -> Prediction {
    let n = keys as f64;
    // Σb² is n plus twice the colliding pairs, whose collisions are pairwise
    // independent.
    let sum_squares = Ideal {
        mean: 2.0 - 1.0 / n,
        variance: 2.0 * (n - 1.0).powi(2) / n.powi(3),
        event_size: 10.0 / n,
        formula_error: 0.0,
    };
    let [first_draws, second_draws] = two_level_odds::draws(keys);
    Prediction {
        description: "n buckets, redrawn until Σb² ≤ 3n, then b² slots per bucket. On any keys a \
                      universal family averages Σb²/n below 2 and at most 2 draws at each level."
            .into(),
        measures: vec![
            Measure::cost("sum_squares_per_key", "Σb²/n, first draw", sum_squares),
            Measure::cost("first_level_draws", "first-level draws", first_draws),
            Measure::cost("second_level_draws", "draws per bucket", second_draws),
        ],
    }
}

pub fn trial(keys: &[u64], source: &mut FunctionSource) -> Trial {
    let mut trial = Trial::default();
    let n = keys.len();
    for attempt in 1..=MAX_FIRST_DRAWS {
        let homes = source.function().buckets(keys, n);
        let buckets = Buckets::new(keys, &homes);
        let sum_squares: u64 = buckets.loads().map(|b| (b as u64).pow(2)).sum();
        if attempt == 1 {
            trial.record(sum_squares as f64 / n as f64);
        }
        if sum_squares <= 3 * n as u64 {
            trial.record(attempt as f64);
            let table = SecondLevelSlots::build(&buckets, source);
            trial.record_limited(table.mean_draws(), !table.complete);
            if table.complete {
                for (&key, &home) in keys.iter().zip(&homes) {
                    trial.record_answer(table.contains(home, key));
                }
            }
            return trial;
        }
    }
    trial.record_limited(MAX_FIRST_DRAWS as f64, true);
    trial.record_limited(MAX_SECOND_DRAWS.into(), true);
    trial
}

/// The slots of all buckets. Every bucket tries the same sequence of functions, since a function of
/// its own could take 16 KiB.
struct SecondLevelSlots {
    functions: Vec<Function>,
    buckets: Vec<BucketSlots>,
    slots: Vec<Option<u64>>,
    /// Whether every bucket found a function without collisions.
    complete: bool,
}

/// One bucket's slots.
struct BucketSlots {
    start: usize,
    len: usize,
    /// How many functions the bucket tried. It uses the last of them.
    draws: u8,
}

impl SecondLevelSlots {
    fn build(buckets: &Buckets, source: &mut FunctionSource) -> Self {
        let mut table = Self {
            functions: source.independent().take(MAX_SECOND_DRAWS.into()).collect(),
            buckets: Vec::new(),
            slots: Vec::new(),
            complete: true,
        };
        for (bucket, load) in buckets.loads().enumerate() {
            let (start, len) = (table.slots.len(), load * load);
            table.slots.resize(start + len, None);
            let slots = &mut table.slots[start..];
            let mut numbered = (1..=MAX_SECOND_DRAWS).zip(&table.functions);
            let found = numbered.find(|(_, function)| {
                slots.fill(None);
                let mut keys = buckets.get(bucket).iter();
                keys.all(|&key| slots[function.bucket(key, len)].replace(key).is_none())
            });
            table.complete &= found.is_some();
            let draws = found.map_or(MAX_SECOND_DRAWS, |(draws, _)| draws);
            table.buckets.push(BucketSlots { start, len, draws });
        }
        table
    }

    /// The mean number of draws of the buckets that hold keys.
    fn mean_draws(&self) -> f64 {
        let occupied = || self.buckets.iter().filter(|bucket| bucket.len > 0);
        occupied().map(|bucket| f64::from(bucket.draws)).sum::<f64>() / occupied().count() as f64
    }

    fn contains(&self, bucket: usize, key: u64) -> bool {
        let BucketSlots { start, len, draws } = self.buckets[bucket];
        let function = &self.functions[usize::from(draws) - 1];
        len > 0 && self.slots[start + function.bucket(key, len)] == Some(key)
    }
}
