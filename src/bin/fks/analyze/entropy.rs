//! The Rényi entropy that makes simple hashing provably ideal, after
//! Mitzenmacher and Vadhan, beside what the input shows of its own.

use serde::Serialize;

use super::sample::InputSummary;
use super::settings::{KeyKind, Scheme};

/// The entropy that the input shows, and the entropy that the theorems require.
#[derive(Debug, Serialize)]
pub struct Entropy {
    /// In bits per key. `None` if no key repeats.
    pub estimate: Option<f64>,
    /// The keys, repeats included, that the estimate looked at.
    pub examined: usize,
    pub equal_pairs: u64,
    /// The most bits of entropy that a key can have once it is an integer.
    pub ceiling: u32,
    pub required: Vec<Requirement>,
    pub caveat: String,
}

/// The bits per key that make a scheme provably ideal under a 2-universal and under a 4-wise
/// independent family, to leading order. `None` if no amount is known.
#[derive(Debug, Serialize)]
pub struct Requirement {
    pub scheme: Scheme,
    pub setting: &'static str,
    pub universal: Option<f64>,
    pub four_wise: Option<f64>,
}

impl Entropy {
    /// Estimates the entropy from `keys`, a uniform sample that includes repeats.
    pub fn new(mut keys: Vec<u64>, input: &InputSummary, schemes: &[Scheme]) -> Self {
        keys.sort_unstable();
        let pairs = |count: usize| count as u64 * (count as u64).saturating_sub(1) / 2;
        let repeats = keys.chunk_by(|a, b| a == b);
        let equal_pairs: u64 = repeats.map(|equal| pairs(equal.len())).sum();
        // The share of pairs that are equal estimates the collision probability
        // without bias.
        let estimate =
            (equal_pairs > 0).then(|| libm::log2(pairs(keys.len()) as f64 / equal_pairs as f64));

        let ceiling = match input.kind {
            KeyKind::Strings => 61,
            KeyKind::Integers => 64,
        };
        let limits = if estimate.is_some() {
            "The estimate takes the keys for independent draws from one source. The theorems need \
             each key's entropy given all earlier keys, which can be far lower, so the estimate \
             can suggest that the condition fails but never show that it holds."
        } else {
            "Entropy is estimated from how often keys repeat, so a list without repeats allows no \
             estimate: it may be random, or a counter with no entropy at all."
        };
        let required = |&scheme| requirements(scheme, input.distinct as f64);
        Self {
            estimate,
            examined: keys.len(),
            equal_pairs,
            ceiling,
            required: schemes.iter().flat_map(required).collect(),
            caveat: format!(
                "{limits} A key reaches the families with at most {ceiling} bits. The amounts \
                 are sufficient, not necessary: a family can match the ideal with far less."
            ),
        }
    }
}

fn requirements(scheme: Scheme, keys: f64) -> Vec<Requirement> {
    // Each bound is a multiple of the logarithm of the table's size.
    let bound = |setting, size: f64, universal: f64, four_wise: f64| Requirement {
        scheme,
        setting,
        universal: Some(universal * libm::log2(size)),
        four_wise: Some(four_wise * libm::log2(size)),
    };
    match scheme {
        Scheme::Fks | Scheme::Quadratic => vec![bound("bounds hold for any keys", keys, 0.0, 0.0)],
        Scheme::Cuckoo => vec![Requirement {
            scheme,
            setting: "they give no bound",
            universal: None,
            four_wise: None,
        }],
        Scheme::Chaining => vec![bound("n buckets", keys, 3.0, 2.0)],
        Scheme::LinearProbing => vec![bound("50% full", 2.0 * keys, 4.0, 2.5)],
        Scheme::Balanced => {
            vec![bound("2 choices", keys, 4.0, 3.0), bound("3 choices", keys, 5.0, 4.0)]
        }
        Scheme::Bloom => vec![bound("8 bits a key, double hashing", 8.0 * keys, 4.0, 3.0)],
    }
}
