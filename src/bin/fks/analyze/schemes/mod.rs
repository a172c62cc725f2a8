//! The schemes. Each has a `plan`, which says what theory expects, and a
//! `trial`, which builds and queries it and reads the same measures in the same
//! order. Both take at least two keys, distinct and ascending.

mod bloom;
mod buckets;
mod chains;
mod cuckoo;
mod linear_probing;
mod quadratic;
mod two_level;

use super::draws::Draws;
use super::ideal::Ideal;
use super::settings::Scheme;

impl Scheme {
    pub(super) fn plan(self, keys: usize) -> Plan {
        match self {
            Self::Fks => two_level::plan(keys),
            Self::Quadratic => quadratic::plan(keys),
            Self::Cuckoo => cuckoo::plan(keys),
            Self::Chaining => chains::chaining_plan(keys),
            Self::LinearProbing => linear_probing::plan(keys),
            Self::Balanced => chains::balanced_plan(keys),
            Self::Bloom => bloom::plan(keys),
        }
    }

    pub(super) fn trial(self, keys: &[u64], draws: &mut Draws) -> Trial {
        match self {
            Self::Fks => two_level::trial(keys, draws),
            Self::Quadratic => quadratic::trial(keys, draws),
            Self::Cuckoo => cuckoo::trial(keys, draws),
            Self::Chaining => chains::trial(keys, draws, &[1]),
            Self::LinearProbing => linear_probing::trial(keys, draws),
            Self::Balanced => chains::trial(keys, draws, &chains::CHOICES),
            Self::Bloom => bloom::trial(keys, draws),
        }
    }
}

pub struct Plan {
    pub description: String,
    pub measures: Vec<Measure>,
}

pub struct Measure {
    /// For programs.
    pub name: String,
    /// For people; at most 20 characters.
    pub label: String,
    pub ideal: Ideal,
    pub more_is_better: bool,
}

impl Measure {
    /// A measure of which less is better.
    fn cost(name: impl Into<String>, label: impl Into<String>, ideal: Ideal) -> Self {
        Self { name: name.into(), label: label.into(), ideal, more_is_better: false }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub value: f64,
    /// The work reached a limit, which stands in for the value.
    pub gave_up: bool,
}

#[derive(Default)]
pub struct Trial {
    pub readings: Vec<Reading>,
    pub queries: u64,
    pub wrong_answers: u64,
}

impl Trial {
    fn read(&mut self, value: f64) {
        self.read_limited(value, false);
    }

    fn read_limited(&mut self, value: f64, gave_up: bool) {
        self.readings.push(Reading { value, gave_up });
    }

    fn answered(&mut self, rightly: bool) {
        self.queries += 1;
        self.wrong_answers += u64::from(!rightly);
    }
}

/// How many keys to store when the rest must serve as absent ones. Holding back
/// the highest fifth, not a random one, keeps patterns in the keys whole.
fn stored_count(keys: usize) -> usize {
    keys - keys.div_ceil(5)
}

/// Tables hold indexes into the keys, since every `u64` is a possible key.
const EMPTY: u32 = u32::MAX;

fn holds(keys: &[u64], entry: u32, key: u64) -> bool {
    entry != EMPTY && keys[entry as usize] == key
}
