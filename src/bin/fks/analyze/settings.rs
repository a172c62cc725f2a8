//! What the user can choose.

use std::fmt;
use std::num::{NonZeroU16, NonZeroU32};
use std::str::FromStr;

use fks::family::Family;
use serde::Serialize;

/// What to analyze, and how thoroughly.
#[derive(Clone, Debug)]
pub struct Settings {
    pub keys: KeyKind,
    /// Trials of each scheme under each family.
    pub trials: NonZeroU16,
    pub seed: u64,
    /// Empty means all of them.
    pub schemes: Vec<Scheme>,
    /// Empty means all of them.
    pub families: Vec<Family>,
    /// The most distinct keys to keep.
    pub sample: NonZeroU32,
}

impl Settings {
    pub const DEFAULT_TRIALS: NonZeroU16 = NonZeroU16::new(4).unwrap();
    pub const DEFAULT_SAMPLE: NonZeroU32 = NonZeroU32::new(1_000_000).unwrap();

    pub(super) fn chosen_schemes(&self) -> Vec<Scheme> {
        chosen(&Scheme::ALL, &self.schemes)
    }

    pub(super) fn chosen_families(&self) -> Vec<Family> {
        chosen(Family::ALL, &self.families)
    }
}

/// Each choice once, in the usual order.
fn chosen<T: Copy + PartialEq>(all: &[T], choices: &[T]) -> Vec<T> {
    let wanted = |item: &T| choices.is_empty() || choices.contains(item);
    all.iter().copied().filter(wanted).collect()
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            keys: KeyKind::Strings,
            trials: Self::DEFAULT_TRIALS,
            seed: 0,
            schemes: Vec::new(),
            families: Vec::new(),
            sample: Self::DEFAULT_SAMPLE,
        }
    }
}

/// How a key becomes the integer that a family hashes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum KeyKind {
    /// Any bytes, through the polynomial string hash.
    Strings,
    /// Decimal numbers below 2⁶⁴, as they are.
    Integers,
}

/// A way to use hash functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Scheme {
    Fks,
    Quadratic,
    Cuckoo,
    Chaining,
    LinearProbing,
    Balanced,
    Bloom,
}

impl Scheme {
    pub const ALL: [Self; 7] = [
        Self::Fks,
        Self::Quadratic,
        Self::Cuckoo,
        Self::Chaining,
        Self::LinearProbing,
        Self::Balanced,
        Self::Bloom,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Fks => "fks",
            Self::Quadratic => "quadratic",
            Self::Cuckoo => "cuckoo",
            Self::Chaining => "chaining",
            Self::LinearProbing => "linear-probing",
            Self::Balanced => "balanced",
            Self::Bloom => "bloom",
        }
    }
}

impl fmt::Display for Scheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Scheme {
    type Err = UnknownScheme;

    fn from_str(name: &str) -> Result<Self, UnknownScheme> {
        let mut all = Self::ALL.into_iter();
        all.find(|s| s.name() == name).ok_or(UnknownScheme)
    }
}

/// The error for a name that is no [`Scheme`]'s.
#[derive(Debug, PartialEq, Eq)]
pub struct UnknownScheme;

impl fmt::Display for UnknownScheme {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = Scheme::ALL.map(Scheme::name).join(", ");
        write!(f, "unknown scheme; the schemes are {names}")
    }
}

impl std::error::Error for UnknownScheme {}
