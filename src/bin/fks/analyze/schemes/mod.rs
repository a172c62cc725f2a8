//! The hashing schemes.
//!
//! Each has two functions. `predict` lists its measures with the values that theory expects, and
//! `trial` builds and queries one table and records the same measures in the same order. Both need
//! at least two keys, which must be distinct and ascending.

mod bloom;
mod buckets;
mod chains;
mod cuckoo;
mod cuckoo_odds;
mod linear_probing;
mod max_load;
pub mod prediction;
mod quadratic;
pub mod trial;
mod two_level;
mod two_level_odds;

use super::draws::FunctionSource;
use super::settings::Scheme;
use prediction::Prediction;
use trial::Trial;

impl Scheme {
    pub(super) fn predict(self, keys: usize) -> Prediction {
        match self {
            Self::Fks => two_level::predict(keys),
            Self::Quadratic => quadratic::predict(keys),
            Self::Cuckoo => cuckoo::predict(keys),
            Self::Chaining => chains::predict_chaining(keys),
            Self::LinearProbing => linear_probing::predict(keys),
            Self::Balanced => chains::predict_balanced(keys),
            Self::Bloom => bloom::predict(keys),
        }
    }

    pub(super) fn trial(self, keys: &[u64], source: &mut FunctionSource) -> Trial {
        match self {
            Self::Fks => two_level::trial(keys, source),
            Self::Quadratic => quadratic::trial(keys, source),
            Self::Cuckoo => cuckoo::trial(keys, source),
            Self::Chaining => chains::trial(keys, source, &[1]),
            Self::LinearProbing => linear_probing::trial(keys, source),
            Self::Balanced => chains::trial(keys, source, &chains::CHOICES),
            Self::Bloom => bloom::trial(keys, source),
        }
    }
}
