//! FKS: n buckets, then b² slots for a bucket of b keys.

use super::buckets::Buckets;
use super::{Measure, Plan, Trial};
use crate::analyze::draws::{Draws, Function};
use crate::analyze::ideal::{Ideal, load_chances, no_collision};

const MAX_FIRST_DRAWS: usize = 32;
const MAX_SECOND_DRAWS: u8 = 64;

pub fn plan(keys: usize) -> Plan {
    let n = keys as f64;
    // Σb² is n plus twice the colliding pairs, whose collisions are pairwise
    // independent.
    let sum_squares = Ideal {
        mean: 2.0 - 1.0 / n,
        variance: 2.0 * (n - 1.0).powi(2) / n.powi(3),
        jump: 10.0 / n,
        slack: 0.0,
    };
    // Σb² > 3n is √(n/2) deviations away: never, in practice.
    let first_draws = Ideal::attempts(1.0, 1.0);

    let chances = load_chances(keys);
    let occupied = 1.0 - chances[0];
    let (mut mean, mut square) = (0.0, 0.0);
    for (load, chance) in chances.iter().enumerate().skip(1) {
        let draws = Ideal::attempts(no_collision(load), 1.0);
        mean += chance / occupied * draws.mean;
        square += chance / occupied * (draws.variance + draws.mean.powi(2));
    }
    let second_draws = Ideal {
        mean,
        variance: (square - mean * mean) / (n * occupied),
        jump: 2.0 / (n * occupied),
        slack: 1.0 / n,
    };
    Plan {
        description: "n buckets, redrawn until Σb² ≤ 3n, then b² slots a bucket. On any keys a \
                      universal family averages Σb²/n below 2 and at most 2 draws at each level."
            .into(),
        measures: vec![
            Measure::cost("sum_squares_per_key", "Σb²/n, first draw", sum_squares),
            Measure::cost("first_level_draws", "first-level draws", first_draws),
            Measure::cost("second_level_draws", "draws a bucket", second_draws),
        ],
    }
}

pub fn trial(keys: &[u64], draws: &mut Draws) -> Trial {
    let mut trial = Trial::default();
    let n = keys.len();
    for attempt in 1..=MAX_FIRST_DRAWS {
        let homes = draws.function().buckets(keys, n);
        let buckets = Buckets::new(keys, &homes);
        let sum_squares: u64 = buckets.loads().map(|b| (b as u64).pow(2)).sum();
        if attempt == 1 {
            trial.read(sum_squares as f64 / n as f64);
        }
        if sum_squares <= 3 * n as u64 {
            trial.read(attempt as f64);
            let table = SecondLevel::build(&buckets, draws);
            trial.read_limited(table.mean_draws(), !table.complete);
            if table.complete {
                for (&key, &home) in keys.iter().zip(&homes) {
                    trial.answered(table.contains(home, key));
                }
            }
            return trial;
        }
    }
    trial.read_limited(MAX_FIRST_DRAWS as f64, true);
    trial.read_limited(MAX_SECOND_DRAWS.into(), true);
    trial
}

/// Every bucket tries the same sequence of functions, since a function for each
/// could take 16 KiB a bucket.
struct SecondLevel {
    functions: Vec<Function>,
    blocks: Vec<Block>,
    slots: Vec<Option<u64>>,
    complete: bool,
}

/// One bucket's slots.
struct Block {
    start: usize,
    len: usize,
    /// The last of these is the function that the bucket uses.
    draws: u8,
}

impl SecondLevel {
    fn build(buckets: &Buckets, draws: &mut Draws) -> Self {
        let mut table = Self {
            functions: draws.independent().take(MAX_SECOND_DRAWS.into()).collect(),
            blocks: Vec::new(),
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
            table.blocks.push(Block { start, len, draws });
        }
        table
    }

    /// Over the buckets that hold keys.
    fn mean_draws(&self) -> f64 {
        let occupied = || self.blocks.iter().filter(|block| block.len > 0);
        occupied().map(|block| f64::from(block.draws)).sum::<f64>() / occupied().count() as f64
    }

    fn contains(&self, bucket: usize, key: u64) -> bool {
        let Block { start, len, draws } = self.blocks[bucket];
        let function = &self.functions[usize::from(draws) - 1];
        len > 0 && self.slots[start + function.bucket(key, len)] == Some(key)
    }
}
