//! The formulas and the judging, against the best and the worst of functions.

use fks::family::Family;

use super::*;
use crate::analyze::Scheme;
use crate::analyze::draws::{Function, FunctionSource};
use crate::analyze::ideal::Ideal;
use crate::analyze::report::{FamilyResult, SchemeReport, SchemeResult};
use crate::analyze::schemes::prediction::Measure;
use crate::analyze::schemes::trial::Observation;

/// The worst of all families.
struct Constant;

impl HashFamily for Constant {
    fn draw(_: &mut impl FnMut() -> u64) -> Self {
        Self
    }

    fn hash(&self, _: u64) -> u64 {
        u64::MAX
    }
}

/// A scheme's results under a family of the test's own.
fn study<F: HashFamily + 'static>(scheme: Scheme, keys: u64, trials: u16) -> SchemeReport {
    let keys: Vec<_> = (0..keys).collect();
    let mut source = FunctionSource::new(Function::draw::<F>, 0, "test");
    let results = (0..trials).map(|_| scheme.trial(&keys, &mut source)).collect();
    SchemeReport::new(scheme, keys.len(), trials, &[(Family::Matrix, results)])
}

#[test]
fn a_random_function_matches_every_prediction() {
    for scheme in Scheme::ALL {
        let report = study::<Random>(scheme, 5000, 150);
        assert!(report.queries > 0);
        assert_eq!(report.wrong_answers, 0);
        for measure in report.measures {
            assert_eq!(measure.results[0].outcome, SchemeResult::Matches, "{measure:?}");
            // A match must mean something. Rebuilds are too rare for a ratio.
            assert!(measure.tolerance < (0.25 * measure.ideal).max(0.1), "{measure:?}");
        }
    }
}

/// Formulas for large tables go wrong on small ones, and the report's tolerance is too wide to show
/// it. So this holds each ideal to the standard error of many trials.
#[test]
fn ideals_agree_with_a_simulation_of_small_tables() {
    for scheme in Scheme::ALL {
        for keys in [2, 3, 5, 10, 30, 100, 200] {
            let trials = match scheme {
                Scheme::Cuckoo => 20_000,
                Scheme::Quadratic => 50,
                _ => 4000,
            };
            let key_list: Vec<u64> = (0..keys as u64).collect();
            let mut source = FunctionSource::new(Function::draw::<Random>, 0, "small");
            let runs: Vec<_> = (0..trials).map(|_| scheme.trial(&key_list, &mut source)).collect();
            for (index, measure) in scheme.predict(keys).measures.into_iter().enumerate() {
                let values = || runs.iter().map(|trial| trial.observations[index].value);
                let count = f64::from(trials);
                let mean = values().sum::<f64>() / count;
                let standard_error =
                    values().map(|v| (v - mean).powi(2)).sum::<f64>().sqrt() / count;
                // An event too rare to occur in the simulation adds nothing to its standard error.
                let Ideal { mean: ideal, event_size, formula_error, .. } = measure.ideal;
                let allowed = 4.0 * standard_error + 3.0 * event_size / count + formula_error;
                assert!(
                    (mean - ideal).abs() <= allowed,
                    "{} at {keys}: {mean}, not {ideal}",
                    measure.name
                );
            }
        }
    }
}

#[test]
fn cuckoo_places_200_keys_first_time_in_98_9_percent_of_builds() {
    let placed = Scheme::Cuckoo.predict(200).measures[0].ideal.mean;
    assert!((placed - 98.9).abs() < 0.05, "{placed}");
}

#[test]
fn a_constant_function_is_worse_everywhere_and_still_finishes() {
    for scheme in Scheme::ALL {
        let report = study::<Constant>(scheme, 2000, 3);
        assert_eq!(report.wrong_answers, 0);
        for measure in report.measures {
            assert_eq!(measure.results[0].outcome, SchemeResult::Worse, "{measure:?}");
        }
    }
}

#[test]
fn outcomes_follow_from_the_mean_and_the_single_trials() {
    let measure = Measure {
        name: String::new(),
        label: String::new(),
        ideal: Ideal { mean: 10.0, variance: 1.0, ..Ideal::default() },
        more_is_better: false,
    };
    let outcome = |values: [f64; 2], gave_up| {
        let observations = values.map(|value| Observation { value, gave_up });
        FamilyResult::new(Family::Matrix, &measure, &observations, true).outcome
    };
    assert_eq!(outcome([9.0, 13.0], false), SchemeResult::Matches);
    assert_eq!(outcome([14.0, 14.0], false), SchemeResult::Worse);
    assert_eq!(outcome([6.0, 6.0], false), SchemeResult::Better);
    assert_eq!(outcome([4.0, 16.0], false), SchemeResult::Erratic);
    assert_eq!(outcome([10.0, 10.0], true), SchemeResult::Worse);
}

#[test]
fn two_point_draws_lie_on_a_line() {
    // A function that reveals the word it was drawn from.
    struct Word(u64);
    impl HashFamily for Word {
        fn draw(words: &mut impl FnMut() -> u64) -> Self {
            Self(words())
        }
        fn hash(&self, _: u64) -> u64 {
            self.0
        }
    }
    let mut source = FunctionSource::new(Function::draw::<Word>, 0, "test");
    let words = source.two_point().map(|f| u128::from(f.hashes(&[0])[0].0));
    let prime = (1 << 64) - 59;
    for three in words.take(10).collect::<Vec<_>>().windows(3) {
        let (a, b, c) = (three[0], three[1], three[2]);
        assert_ne!(a, b);
        assert_eq!((a + c) % prime, 2 * b % prime);
    }
}
