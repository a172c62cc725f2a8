//! The draws that each level of FKS needs under truly random functions.

use crate::analyze::ideal::{Ideal, load_probabilities, no_collision};

/// Up to this many keys the means are exact. Above it, both are right to within 0.001.
const MAX_EXACT_KEYS: usize = 150;

/// The number of first-level draws, and the mean draws per non-empty bucket.
pub fn draws(keys: usize) -> [Ideal; 2] {
    let second_level = second_level_of_large_table(keys);
    if keys > MAX_EXACT_KEYS {
        // Σb² > 3n is √(n/2) standard deviations away, so the first draw all but always succeeds.
        return [Ideal::attempts(1.0, 1.0), second_level];
    }
    let (accepted, mean) = exact(keys);
    [Ideal::attempts(accepted, 1.0), Ideal { mean, formula_error: 0.0, ..second_level }]
}

/// Treats the buckets as independent, and the number of non-empty ones as fixed.
fn second_level_of_large_table(keys: usize) -> Ideal {
    let n = keys as f64;
    let probabilities = load_probabilities(keys);
    let occupied = 1.0 - probabilities[0];
    let (mut mean, mut mean_square) = (0.0, 0.0);
    for (load, probability) in probabilities.iter().enumerate().skip(1) {
        let draws = Ideal::attempts(no_collision(load), 1.0);
        mean += probability / occupied * draws.mean;
        mean_square += probability / occupied * (draws.variance + draws.mean.powi(2));
    }
    Ideal {
        mean,
        variance: (mean_square - mean * mean) / (n * occupied),
        event_size: 2.0 / (n * occupied),
        formula_error: 1.0 / n,
    }
}

/// Sums over the lists of bucket loads that have the same numbers of keys and of colliding pairs.
#[derive(Clone, Copy, Default)]
struct LoadSums {
    /// The sum of each list's weight, Π 1/b!, which is proportional to its probability.
    weight: f64,
    /// The sum of each list's weight times its expected second-level draws.
    draws: f64,
}

/// The probability that a first level is accepted, and the mean draws per non-empty bucket if so.
///
/// Σb² ≤ 3n means at most n colliding pairs. This adds one non-empty bucket at a time, and keeps
/// `totals[keys][pairs]` for the lists of loads that are still within that bound.
fn exact(n: usize) -> (f64, f64) {
    let empty = || vec![vec![LoadSums::default(); n + 1]; n + 1];
    let mut totals = empty();
    totals[0][0].weight = 1.0;
    // Turns a weight into a probability: n!/nⁿ, times the ways to choose the non-empty buckets.
    let mut scale: f64 = (1..=n).map(|i| i as f64 / n as f64).product();
    let (mut accepted, mut draws) = (0.0, 0.0);
    for occupied in 1..=n {
        let mut next = empty();
        let mut inverse_factorial = 1.0;
        for (load, new_pairs) in (1..=n).map(|b| (b, b * (b - 1) / 2)).filter(|&(_, p)| p <= n) {
            inverse_factorial /= load as f64;
            let new_draws = 1.0 / no_collision(load);
            // The earlier buckets hold at least one key each.
            for keys in occupied - 1..=n - load {
                for (from, to) in totals[keys].iter().zip(&mut next[keys + load][new_pairs..]) {
                    to.weight += inverse_factorial * from.weight;
                    to.draws += inverse_factorial * (from.draws + from.weight * new_draws);
                }
            }
        }
        totals = next;
        scale *= (n + 1 - occupied) as f64 / occupied as f64;
        for complete in &totals[n] {
            accepted += scale * complete.weight;
            draws += scale * complete.draws / occupied as f64;
        }
    }
    (accepted.min(1.0), draws / accepted)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiny_tables_agree_with_counting() {
        // Two keys share a bucket half the time, and then need 4/3 draws.
        assert!((draws(2)[1].mean - 7.0 / 6.0).abs() < 1e-12);
        // Four keys are refused only if they all share a bucket.
        assert!((draws(4)[0].mean - 64.0 / 63.0).abs() < 1e-12);
    }

    #[test]
    fn the_approximations_take_over_smoothly() {
        for (exact, approximate) in draws(MAX_EXACT_KEYS).iter().zip(draws(MAX_EXACT_KEYS + 1)) {
            assert!((exact.mean - approximate.mean).abs() < 0.001, "{exact:?} {approximate:?}");
        }
    }
}
