//! The results, in the shape of their JSON.

use fks::family::Family;
use serde::Serialize;

use super::entropy::Entropy;
use super::schemes::{Measure, Reading, Trial};
use super::settings::{KeyKind, Scheme};

/// Below this many keys the formulas for noise are too rough to judge by.
pub const MIN_JUDGED_KEYS: usize = 200;

/// Everything measured. It displays as a table.
#[derive(Debug, Serialize)]
pub struct Report {
    pub(super) input: Input,
    pub(super) seed: u64,
    pub(super) trials: u16,
    pub(super) families: Vec<&'static str>,
    pub(super) schemes: Vec<SchemeReport>,
    pub(super) entropy: Entropy,
    pub(super) verdict: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct Input {
    pub kind: KeyKind,
    /// Repeats included.
    pub read: u64,
    /// An estimate if `sampled`.
    pub distinct: u64,
    pub analyzed: usize,
    pub sampled: bool,
}

#[derive(Debug, Serialize)]
pub struct SchemeReport {
    pub scheme: Scheme,
    pub description: String,
    pub queries: u64,
    pub wrong_answers: u64,
    pub measures: Vec<Row>,
}

/// One measure under every family.
#[derive(Debug, Serialize)]
pub struct Row {
    pub name: String,
    pub label: String,
    pub ideal: f64,
    pub tolerance: f64,
    pub results: Vec<Cell>,
}

/// One measure under one family, over all trials.
#[derive(Debug, Serialize)]
pub struct Cell {
    pub family: &'static str,
    pub mean: f64,
    pub min: f64,
    pub max: f64,
    /// Trials that stopped at a limit, which then stands in for their value.
    pub gave_up: usize,
    pub outcome: Outcome,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    Matches,
    Better,
    Worse,
    /// The mean matches, but some trial is further off than chance allows.
    Erratic,
    /// There are too few keys to say.
    Unjudged,
}

impl SchemeReport {
    pub fn new(scheme: Scheme, keys: usize, trials: u16, runs: &[(Family, Vec<Trial>)]) -> Self {
        let plan = scheme.plan(keys);
        let row = |(index, measure): (usize, Measure)| {
            let cell = |(family, trials): &(Family, Vec<Trial>)| {
                let readings: Vec<_> = trials.iter().map(|t| t.readings[index]).collect();
                Cell::new(*family, &measure, &readings, keys >= MIN_JUDGED_KEYS)
            };
            Row {
                results: runs.iter().map(cell).collect(),
                ideal: measure.ideal.mean,
                tolerance: measure.ideal.tolerance(trials.into()),
                name: measure.name,
                label: measure.label,
            }
        };
        let all_trials = || runs.iter().flat_map(|(_, trials)| trials);
        Self {
            scheme,
            description: plan.description,
            queries: all_trials().map(|trial| trial.queries).sum(),
            wrong_answers: all_trials().map(|trial| trial.wrong_answers).sum(),
            measures: plan.measures.into_iter().enumerate().map(row).collect(),
        }
    }
}

impl Cell {
    pub fn new(family: Family, measure: &Measure, readings: &[Reading], judged: bool) -> Self {
        let values = || readings.iter().map(|reading| reading.value);
        let mean = values().sum::<f64>() / readings.len() as f64;
        let gave_up = readings.iter().filter(|reading| reading.gave_up).count();

        let ideal = measure.ideal;
        let strays = |value: f64, trials| (value - ideal.mean).abs() > ideal.tolerance(trials);
        let outcome = if !judged {
            Outcome::Unjudged
        } else if gave_up > 0 {
            Outcome::Worse
        } else if strays(mean, readings.len()) {
            if (mean > ideal.mean) == measure.more_is_better {
                Outcome::Better
            } else {
                Outcome::Worse
            }
        } else if values().filter(|&value| strays(value, 1)).count() > readings.len() / 100 {
            // Among hundreds of trials, chance may well throw one out.
            Outcome::Erratic
        } else {
            Outcome::Matches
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
