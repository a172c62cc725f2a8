//! One level: n² slots, redrawn until no two keys collide.

use super::prediction::{Measure, Prediction};
use super::trial::{EMPTY, Trial, holds};
use crate::analyze::draws::{Function, FunctionSource};
use crate::analyze::ideal::{Ideal, no_collision};

/// The table is quadratic, so it takes only the lowest keys.
const MAX_KEYS: usize = 500;
/// The draws of one table vary widely, so a trial averages this many tables.
const TABLES: u32 = 40;
const MAX_DRAWS: usize = 64;

pub fn predict(keys: usize) -> Prediction {
    let keys = keys.min(MAX_KEYS);
    let draws = Ideal::attempts(no_collision(keys), TABLES.into());
    Prediction {
        description: format!(
            "n² slots for a sample of {keys} keys, redrawn until none collide. Under a universal \
             family t draws all fail with chance at most 2^-t, or 1/t with two-point sampling."
        ),
        measures: vec![
            Measure::cost("draws", "draws, independent", draws),
            Measure::cost("draws_two_point", "draws, two-point", draws),
        ],
    }
}

pub fn trial(keys: &[u64], source: &mut FunctionSource) -> Trial {
    let keys = &keys[..keys.len().min(MAX_KEYS)];
    let mut slots = vec![EMPTY; keys.len().pow(2)];
    let mut trial = Trial::default();
    for two_point in [false, true] {
        let (mut total, mut gave_up) = (0, false);
        for _ in 0..TABLES {
            let used = if two_point {
                build(keys, &mut slots, source.two_point(), &mut trial)
            } else {
                build(keys, &mut slots, source.independent(), &mut trial)
            };
            total += used.unwrap_or(MAX_DRAWS);
            gave_up |= used.is_none();
        }
        trial.record_limited(total as f64 / f64::from(TABLES), gave_up);
    }
    trial
}

/// Builds and queries one table, leaves `slots` empty again, and returns the
/// draws that it took.
fn build(
    keys: &[u64],
    slots: &mut [u32],
    functions: impl Iterator<Item = Function>,
    trial: &mut Trial,
) -> Option<usize> {
    let failures = functions.take(MAX_DRAWS).position(|function| {
        let homes = function.buckets(keys, slots.len());
        let mut entries = homes.iter().zip(0..);
        let perfect = entries.all(|(&home, i)| std::mem::replace(&mut slots[home], i) == EMPTY);
        if perfect {
            for (&key, &home) in keys.iter().zip(&homes) {
                trial.record_answer(holds(keys, slots[home], key));
            }
        }
        homes.iter().for_each(|&home| slots[home] = EMPTY);
        perfect
    })?;
    Some(failures + 1)
}
