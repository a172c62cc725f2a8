//! Bloom filters, with a segment of bits for each function.

use super::prediction::{Measure, Prediction};
use super::trial::{Trial, stored_count};
use crate::analyze::draws::{FunctionSource, Hash};
use crate::analyze::ideal::Ideal;

const BITS_PER_KEY: [usize; 3] = [4, 8, 12];

/// The dimensions of one filter.
#[derive(Clone, Copy)]
struct FilterSize {
    segments: usize,
    /// A prime, so that double hashing sets pairwise independent bits.
    segment_bits: usize,
}

impl FilterSize {
    fn new(stored: usize, bits_per_key: usize) -> Self {
        // The false-positive rate is lowest with ln 2 functions for each bit per key.
        let segments = (bits_per_key as f64 * std::f64::consts::LN_2).round() as usize;
        let mut segment_bits = (stored * bits_per_key / segments).max(segments);
        while (2..=segment_bits.isqrt()).any(|factor| segment_bits.is_multiple_of(factor)) {
            segment_bits += 1;
        }
        Self { segments, segment_bits }
    }

    /// The percentage of false positives with independent functions, and with
    /// double hashing.
    fn ideals(self, stored: usize, queries: usize) -> [Ideal; 2] {
        let (n, k, bits) = (stored as f64, self.segments as f64, self.segment_bits as f64);
        let missed_by_all = |chance: f64| libm::exp(n * libm::log1p(-chance));
        let clear = missed_by_all(1.0 / bits);
        let independent = libm::pow(1.0 - clear, k);

        // Under double hashing a key's bits lie on a line modulo a prime, so a stored key shares
        // none, one or all of a query's bits. That gives the probability that j chosen bits of the
        // query are all clear. Inclusion and exclusion over j gives the probability that none is;
        // `ways` is the binomial coefficient with its alternating sign.
        let (mut double, mut ways) = (1.0, 1.0);
        for j in (1..=self.segments).map(|j| j as f64) {
            ways *= -(k - j + 1.0) / j;
            double += ways * missed_by_all((j * (bits - 1.0) + 1.0) / (bits * bits));
        }

        // The rate varies for two reasons: which absent keys are asked, and how many bits the
        // stored keys happen to set. This is the relative variance from the second.
        let of_fullness =
            k * clear * (1.0 - (1.0 + n / bits) * clear).max(0.0) / (bits * (1.0 - clear).powi(2));
        [independent, double].map(|rate| Ideal {
            mean: 100.0 * rate,
            variance: 1e4 * (rate * (1.0 - rate) / queries as f64 + rate * rate * of_fullness),
            event_size: 100.0 / queries as f64,
            formula_error: 0.0,
        })
    }
}

pub fn predict(keys: usize) -> Prediction {
    let stored = stored_count(keys);
    let measures = BITS_PER_KEY.into_iter().flat_map(|bits| {
        let ideals = FilterSize::new(stored, bits).ideals(stored, keys - stored);
        ["independent", "double"].into_iter().zip(ideals).map(move |(kind, ideal)| {
            let name = format!("false_positive_percent_{bits}_{kind}");
            Measure::cost(name, format!("{bits} bits, {kind}"), ideal)
        })
    });
    Prediction {
        description:
            "% false positives by bits per key, with independent functions and with double \
                      hashing."
                .into(),
        measures: measures.collect(),
    }
}

pub fn trial(keys: &[u64], source: &mut FunctionSource) -> Trial {
    let stored = stored_count(keys.len());
    let mut trial = Trial::default();
    // The filters share their functions, so each key is hashed only as often
    // as the largest needs.
    let mut hashes: Vec<Vec<Hash>> = Vec::new();
    for bits_per_key in BITS_PER_KEY {
        let size = FilterSize::new(stored, bits_per_key);
        hashes.resize_with(size.segments, || source.function().hashes(keys));
        let bits = size.segment_bits;
        let independent = |segment: usize, key: usize| hashes[segment][key].bucket(bits);
        let double = |segment, key| (independent(0, key) + segment * independent(1, key)) % bits;
        for accepted in [
            accepted(size, stored, keys.len(), independent),
            accepted(size, stored, keys.len(), double),
        ] {
            let (present, absent) = accepted.split_at(stored);
            present.iter().for_each(|&found| trial.record_answer(found));
            trial.queries += absent.len() as u64;
            let false_positives = absent.iter().filter(|&&found| found).count();
            trial.record(100.0 * false_positives as f64 / absent.len() as f64);
        }
    }
    trial
}

/// Stores the first `stored` keys and says which of all the `keys` the filter
/// accepts. It goes a segment at a time, which fits the cache.
fn accepted(
    size: FilterSize,
    stored: usize,
    keys: usize,
    bit_of: impl Fn(usize, usize) -> usize,
) -> Vec<bool> {
    let mut accepted = vec![true; keys];
    for segment in 0..size.segments {
        let mut words = vec![0_u64; size.segment_bits.div_ceil(64)];
        for bit in (0..stored).map(|key| bit_of(segment, key)) {
            words[bit / 64] |= 1 << (bit % 64);
        }
        for (key, accepted) in accepted.iter_mut().enumerate() {
            let bit = bit_of(segment, key);
            *accepted &= words[bit / 64] >> (bit % 64) & 1 == 1;
        }
    }
    accepted
}
