//! The load of the fullest of n buckets, when each of n keys joins the emptiest of its d truly
//! random choices.

use std::collections::BTreeMap;

use crate::analyze::ideal::{Ideal, load_probabilities};

/// Loads above this are too rare to matter in a table small enough for the exact method.
const MAX_EXACT_LOAD: usize = 13;

/// The most keys for which the exact methods are quick.
fn max_exact_keys(choices: usize) -> usize {
    if choices == 1 { 500 } else { 200 }
}

pub fn ideal(keys: usize, choices: usize) -> Ideal {
    let (reached, formula_error) = if keys > max_exact_keys(choices) {
        (approximate(keys, choices), 0.05)
    } else if choices == 1 {
        (exact_for_one_choice(keys), 0.0)
    } else {
        (exact(keys, choices), 0.0)
    };
    // For a whole number X, E[X] = Σ P(X ≥ k) and E[X²] = Σ (2k − 1) P(X ≥ k).
    let mean: f64 = reached.iter().sum();
    let mean_square: f64 = (1..).zip(reached).map(|(load, p)| f64::from(2 * load - 1) * p).sum();
    Ideal { mean, variance: (mean_square - mean * mean).max(0.0), event_size: 1.0, formula_error }
}

/// The probability that some bucket reaches a load of 1, 2, …, when keys have no choice.
///
/// The loads are then distributed like independent Poisson variables of mean 1, given that they add
/// up to the number of keys. So this finds the probability of that sum with every load below a
/// limit, and divides it by the probability of that sum with no limit.
fn exact_for_one_choice(keys: usize) -> Vec<f64> {
    let poisson = |mean: f64, value: usize| {
        libm::exp(value as f64 * libm::log(mean) - mean - libm::lgamma(value as f64 + 1.0))
    };
    let reached = |limit: usize| {
        let loads: Vec<f64> = (0..limit).map(|load| poisson(1.0, load)).collect();
        // The probability of each sum of the buckets so far.
        let mut sums = vec![0.0; keys + 1];
        sums[0] = 1.0;
        for _ in 0..keys {
            for sum in (0..=keys).rev() {
                sums[sum] = sums[..=sum].iter().rev().zip(&loads).map(|(a, b)| a * b).sum();
            }
        }
        1.0 - sums[keys] / poisson(keys as f64, keys)
    };
    (1..=MAX_EXACT_LOAD).map(reached).collect()
}

/// The same for any number of choices, by following every possible state of the table from one key
/// to the next. With one choice there would be too many states.
fn exact(keys: usize, choices: usize) -> Vec<f64> {
    /// Less likely states are dropped, which changes no printed digit.
    const NEGLIGIBLE: f64 = 1e-10;
    let all_choices_among: Vec<f64> =
        (0..=keys).map(|buckets| (buckets as f64 / keys as f64).powi(choices as i32)).collect();

    // A state is the number of buckets with at least 0, 1, 2, … keys.
    let mut empty_table = [0_u8; MAX_EXACT_LOAD + 1];
    empty_table[0] = u8::try_from(keys).expect("the exact method is for small tables");
    let mut states = BTreeMap::from([(empty_table, 1.0)]);
    for _ in 0..keys {
        let mut next = BTreeMap::new();
        for (at_least, probability) in states {
            // The key raises a bucket to `load` if all of its choices have `load - 1` keys or more,
            // but not all have `load`.
            let all_have = |load: usize| all_choices_among[usize::from(at_least[load])];
            for load in 1..=MAX_EXACT_LOAD {
                let step = probability * (all_have(load - 1) - all_have(load));
                if step > NEGLIGIBLE {
                    let mut raised = at_least;
                    raised[load] += 1;
                    *next.entry(raised).or_default() += step;
                }
            }
        }
        states = next;
    }
    let reached = |load: usize| states.iter().filter(|(s, _)| s[load] > 0).map(|(_, p)| p).sum();
    (1..=MAX_EXACT_LOAD).map(reached).collect()
}

/// The same for a large table, where the number of buckets that reach a high load is close to a
/// Poisson variable.
fn approximate(keys: usize, choices: usize) -> Vec<f64> {
    let shares: Vec<f64> = if choices == 1 {
        let exactly = load_probabilities(keys);
        (1..exactly.len()).map(|load| exactly[load..].iter().sum()).collect()
    } else {
        load_shares(choices)[1..].to_vec()
    };
    shares.into_iter().map(|share| -libm::expm1(-share * keys as f64)).collect()
}

/// The share of buckets with at least 0, 1, 2, … keys in an infinitely large table. This follows the
/// same rule as [`exact`], but adds the keys as a fluid, in small steps.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_keys_agree_with_counting() {
        // The second key joins the first only if all of its choices are that bucket.
        for (choices, mean) in [(1, 1.5), (2, 1.25), (3, 1.125)] {
            assert!((ideal(2, choices).mean - mean).abs() < 1e-9);
        }
    }

    #[test]
    fn the_two_exact_methods_agree() {
        for (one, other) in exact_for_one_choice(20).into_iter().zip(exact(20, 1)) {
            assert!((one - other).abs() < 1e-6, "{one} {other}");
        }
    }

    #[test]
    fn the_approximation_takes_over_within_its_error() {
        for choices in 1..=3 {
            let keys = max_exact_keys(choices);
            let [exact, approximate] = [keys, keys + 1].map(|keys| ideal(keys, choices));
            let difference = (exact.mean - approximate.mean).abs();
            assert!(difference < approximate.formula_error, "{exact:?} {approximate:?}");
        }
    }
}
