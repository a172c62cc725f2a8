//! Balanced allocation: each key joins the emptiest of its d buckets. With one
//! choice, that is chaining.

use super::buckets::Buckets;
use super::max_load;
use super::prediction::{Measure, Prediction};
use super::trial::Trial;
use crate::analyze::draws::FunctionSource;

/// The values of d for balanced allocation.
pub const CHOICES: [usize; 2] = [2, 3];

pub fn predict_chaining(keys: usize) -> Prediction {
    Prediction {
        description: "n buckets. The ideal maximum grows as log n / log log n; a universal family \
                      guarantees only about √n."
            .into(),
        measures: vec![Measure::cost("max_load", "maximum load", max_load::ideal(keys, 1))],
    }
}

pub fn predict_balanced(keys: usize) -> Prediction {
    let measure = |d| {
        Measure::cost(
            format!("max_load_{d}"),
            format!("maximum load, d = {d}"),
            max_load::ideal(keys, d),
        )
    };
    Prediction {
        description: "n buckets; each key joins the emptiest of d. The ideal maximum grows as \
                      log log n / log d."
            .into(),
        measures: CHOICES.map(measure).into(),
    }
}

/// Builds one table for each number of choices.
pub fn trial(keys: &[u64], source: &mut FunctionSource, choices: &[usize]) -> Trial {
    let n = keys.len();
    let mut trial = Trial::default();
    // For each function, the bucket that it offers to each key. The tables share their functions.
    let mut candidates: Vec<Vec<usize>> = Vec::new();
    for &d in choices {
        candidates.resize_with(d, || source.function().buckets(keys, n));
        let candidates_of = |index: usize| candidates.iter().map(move |buckets| buckets[index]);

        let mut loads = vec![0_u32; n];
        let place = |index| {
            let home = candidates_of(index).min_by_key(|&bucket| loads[bucket])?;
            loads[home] += 1;
            Some(home)
        };
        let homes: Vec<_> = (0..n).filter_map(place).collect();
        let table = Buckets::new(keys, &homes);
        trial.record(table.loads().max().unwrap_or(0) as f64);

        // Chains are ascending, so bisection keeps even an enormous one quick.
        for (index, key) in keys.iter().enumerate() {
            let found = |bucket| table.get(bucket).binary_search(key).is_ok();
            trial.record_answer(candidates_of(index).any(found));
        }
    }
    trial
}
