//! Balanced allocation: each key joins the emptiest of its d buckets. With one
//! choice, that is chaining.

use super::buckets::Buckets;
use super::{Measure, Plan, Trial};
use crate::analyze::draws::Draws;
use crate::analyze::ideal::{Ideal, load_chances};

/// The values of d for balanced allocation.
pub const CHOICES: [usize; 2] = [2, 3];

pub fn chaining_plan(keys: usize) -> Plan {
    let chances = load_chances(keys);
    let at_least = (1..chances.len()).map(|load| keys as f64 * chances[load..].iter().sum::<f64>());
    Plan {
        description: "n buckets. The ideal maximum grows as log n / log log n; a universal family \
                      guarantees only about √n."
            .into(),
        measures: vec![Measure::cost("max_load", "maximum load", Ideal::max_load(at_least))],
    }
}

pub fn balanced_plan(keys: usize) -> Plan {
    let measure = |d| {
        let at_least = load_shares(d).into_iter().skip(1);
        let ideal = Ideal::max_load(at_least.map(|share| share * keys as f64));
        Measure::cost(format!("max_load_{d}"), format!("maximum load, d = {d}"), ideal)
    };
    Plan {
        description: "n buckets; each key joins the emptiest of d. The ideal maximum grows as \
                      log log n / log d."
            .into(),
        measures: CHOICES.map(measure).into(),
    }
}

/// The share of buckets with at least 0, 1, 2, … keys in a large table. A key
/// raises a bucket to load i when all its choices have i − 1 or more, but not
/// all have i; this follows those rates in small steps.
fn load_shares(choices: usize) -> [f64; 8] {
    const STEPS: u32 = 10_000;
    let mut shares = [0.0_f64; 8];
    shares[0] = 1.0;
    for _ in 0..STEPS {
        let all_choices = shares.map(|share| share.powi(choices as i32));
        for load in 1..shares.len() {
            shares[load] += (all_choices[load - 1] - all_choices[load]) / f64::from(STEPS);
        }
    }
    shares
}

/// Builds one table for each number of choices.
pub fn trial(keys: &[u64], draws: &mut Draws, choices: &[usize]) -> Trial {
    let n = keys.len();
    let mut trial = Trial::default();
    let mut options: Vec<Vec<usize>> = Vec::new();
    for &d in choices {
        options.resize_with(d, || draws.function().buckets(keys, n));
        let options_of = |index: usize| options.iter().map(move |buckets| buckets[index]);

        let mut loads = vec![0_u32; n];
        let place = |index| {
            let home = options_of(index).min_by_key(|&bucket| loads[bucket])?;
            loads[home] += 1;
            Some(home)
        };
        let homes: Vec<_> = (0..n).filter_map(place).collect();
        let table = Buckets::new(keys, &homes);
        trial.read(table.loads().max().unwrap_or(0) as f64);

        // Chains are ascending, so bisection keeps even an enormous one quick.
        for (index, key) in keys.iter().enumerate() {
            let found = |bucket| table.get(bucket).binary_search(key).is_ok();
            trial.answered(options_of(index).any(found));
        }
    }
    trial
}
