//! The probability that two truly random functions cannot place all keys of a cuckoo table.
//!
//! Take the slots as the vertices of a graph, and each key as an edge between its two slots. The
//! keys fit exactly if no connected component has more edges than vertices, so that each is a tree
//! or has one cycle. Counting those graphs for n keys and two tables of m slots gives
//!
//! ```text
//! P(fit) = m!² n! / ((2m − n)! m^(2n)) × the coefficient of u^m v^m in F(u, v)
//! F(u, v) = (u + v − uv)^(2m − n) × exp(m(u + v)) × √(1 − uv)
//! ```
//!
//! where u and v are the generating functions of the trees rooted in each table.

use std::f64::consts::TAU;

use libm::{atan2, cos, exp, lgamma, log, sin};

/// Up to this many keys the probability is exact. Above it, it is below 0.06%, and the leading term
/// of its expansion overstates it by less than a tenth.
pub const MAX_EXACT_KEYS: usize = 10_000;

/// The probability of failure with `slots` slots in each table, and a bound on its error.
/// The tables must be at most 40% full.
pub fn failure_probability(keys: usize, slots: usize) -> (f64, f64) {
    let (n, m) = (keys as f64, slots as f64);
    if keys <= MAX_EXACT_KEYS {
        return ((1.0 - exact_success(n, m)).max(0.0), 0.0);
    }
    let spare = 1.0 - n / m;
    let leading_term = (2.0 * spare * spare - 5.0 * spare + 5.0) * (1.0 - spare).powi(3)
        / (12.0 * (2.0 - spare).powi(2) * spare.powi(3) * m);
    (leading_term, 0.1 * leading_term)
}

/// Evaluates the formula above.
///
/// Expanding F gives huge terms of alternating sign, which floating point cannot sum. So this uses
/// Cauchy's formula: the coefficient is the mean of F(u, v) / (uv)^m as u and v go round a circle.
/// With radius n/m the circle passes through the saddle point, where little cancels.
fn exact_success(n: f64, m: f64) -> f64 {
    let (radius, trees) = (n / m, 2.0 * m - n);
    let log_factor = 2.0 * lgamma(m + 1.0) + lgamma(n + 1.0)
        - lgamma(trees + 1.0)
        - 2.0 * n * log(m)
        - 2.0 * m * log(radius);
    // The function's peak is about 1/√m wide. With this many points the error is below 10⁻⁸.
    let steps = 128 + 6 * m.sqrt() as u32;
    let circle: Vec<_> = (0..steps)
        .map(|step| TAU * f64::from(step) / f64::from(steps))
        .map(|angle| (angle, radius * cos(angle), radius * sin(angle)))
        .collect();

    // The powers would overflow, so each factor is kept as its complex logarithm.
    let complex_log = |re: f64, im: f64| (log(re * re + im * im) / 2.0, atan2(im, re));
    let mut sum = 0.0;
    for &(u_angle, u_re, u_im) in &circle {
        for &(v_angle, v_re, v_im) in &circle {
            let (uv_re, uv_im) = (u_re * v_re - u_im * v_im, u_re * v_im + u_im * v_re);
            let tree = complex_log(u_re + v_re - uv_re, u_im + v_im - uv_im);
            let root = complex_log(1.0 - uv_re, -uv_im);
            let magnitude = log_factor + trees * tree.0 + m * (u_re + v_re) + root.0 / 2.0;
            let phase = trees * tree.1 + m * (u_im + v_im - u_angle - v_angle) + root.1 / 2.0;
            sum += exp(magnitude) * cos(phase);
        }
    }
    sum / f64::from(steps).powi(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiny_tables_agree_with_counting() {
        // Two keys always fit, and three fail only if they share both of their slots.
        assert!(failure_probability(2, 3).0 < 1e-9);
        assert!((failure_probability(3, 4).0 - 1.0 / 256.0).abs() < 1e-9);
    }

    #[test]
    fn the_leading_term_takes_over_within_its_error() {
        let (exact, _) = failure_probability(MAX_EXACT_KEYS, 12_500);
        let (approximate, error) = failure_probability(MAX_EXACT_KEYS + 1, 12_502);
        assert!(exact < approximate && approximate < exact + error, "{exact} {approximate}");
        assert!(approximate < 0.0006);
    }
}
