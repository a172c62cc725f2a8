//! The results, in the size of their JSON.

use fks::family::Family;
use serde::Serialize;

use super::entropy::Entropy;
use super::sample::InputSummary;
use super::schemes::prediction::Measure;
use super::schemes::trial::{Observation, Trial};
use super::settings::Scheme;

/// With fewer keys nothing can collide, so nothing is measured.
pub const MIN_KEYS: usize = 2;

/// Below this many keys the formulas for the tolerance are too rough to judge by.
pub const MIN_JUDGED_KEYS: usize = 200;

/// Everything measured. It displays as a table.
#[derive(Debug, Serialize)]
pub struct Analysis {
    pub(super) input: InputSummary,
    pub(super) seed: u64,
    pub(super) trials: u16,
    pub(super) families: Vec<&'static str>,
    pub(super) schemes: Vec<SchemeReport>,
    pub(super) entropy: Entropy,
    pub(super) verdict: Vec<String>,
}

/// One scheme under every family.
#[derive(Debug, Serialize)]
pub struct SchemeReport {
    pub scheme: Scheme,
    pub description: String,
    pub queries: u64,
    pub wrong_answers: u64,
    pub measures: Vec<MeasureReport>,
}

/// One measure under every family.
#[derive(Debug, Serialize)]
pub struct MeasureReport {
    pub name: String,
    pub label: String,
    pub ideal: f64,
    pub tolerance: f64,
    pub results: Vec<FamilyResult>,
}

/// One measure under one family, over all trials.
#[derive(Debug, Serialize)]
pub struct FamilyResult {
    pub family: &'static str,
    pub mean: f64,
    pub min: f64,
    pub max: f64,
    /// Trials that stopped at a limit, which then stands in for their value.
    pub gave_up: usize,
    pub outcome: SchemeResult,
}

/// How a family compares with a truly random function on one measure.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum SchemeResult {
    Matches,
    Better,
    Worse,
    /// The mean matches, but some trial is further off than chance allows.
    Erratic,
    /// There are too few keys to say.
    Unjudged,
}

impl SchemeReport {
    /// Compares the trials of each family with the prediction for `keys` keys.
    pub fn new(scheme: Scheme, keys: usize, trials: u16, runs: &[(Family, Vec<Trial>)]) -> Self {
        let prediction = scheme.predict(keys);
        let summarize = |(index, measure): (usize, Measure)| {
            let result = |(family, trials): &(Family, Vec<Trial>)| {
                let observations: Vec<_> = trials.iter().map(|t| t.observations[index]).collect();
                FamilyResult::new(*family, &measure, &observations, keys >= MIN_JUDGED_KEYS)
            };
            MeasureReport {
                results: runs.iter().map(result).collect(),
                ideal: measure.ideal.mean,
                tolerance: measure.ideal.tolerance(trials.into()),
                name: measure.name,
                label: measure.label,
            }
        };
        let all_trials = || runs.iter().flat_map(|(_, trials)| trials);
        Self {
            scheme,
            description: prediction.description,
            queries: all_trials().map(|trial| trial.queries).sum(),
            wrong_answers: all_trials().map(|trial| trial.wrong_answers).sum(),
            measures: prediction.measures.into_iter().enumerate().map(summarize).collect(),
        }
    }
}

impl FamilyResult {
    /// Sums up one observation per trial. Unless `judged`, the outcome is [`SchemeResult::Unjudged`].
    pub fn new(
        family: Family,
        measure: &Measure,
        observations: &[Observation],
        judged: bool,
    ) -> Self {
        let values = || observations.iter().map(|observation| observation.value);
        let mean = values().sum::<f64>() / observations.len() as f64;
        let gave_up = observations.iter().filter(|observation| observation.gave_up).count();

        let ideal = measure.ideal;
        let strays = |value: f64, trials| (value - ideal.mean).abs() > ideal.tolerance(trials);
        let outcome = if !judged {
            SchemeResult::Unjudged
        } else if gave_up > 0 {
            SchemeResult::Worse
        } else if strays(mean, observations.len()) {
            if (mean > ideal.mean) == measure.more_is_better {
                SchemeResult::Better
            } else {
                SchemeResult::Worse
            }
        } else if values().filter(|&value| strays(value, 1)).count() > observations.len() / 100 {
            // One trial in a hundred may stray, since among very many some will by chance.
            SchemeResult::Erratic
        } else {
            SchemeResult::Matches
        };
        Self {
            family: family.name(),
            mean,
            min: values().fold(f64::INFINITY, f64::min),
            max: values().fold(0.0, f64::max),
            gave_up,
            outcome,
        }
    }
}
