//! The formulas and the judging, against the best and the worst of functions.

use fks::family::Family;

use super::*;
use crate::analyze::Scheme;
use crate::analyze::draws::{Draws, Function};
use crate::analyze::ideal::Ideal;
use crate::analyze::report::{Cell, Outcome, SchemeReport};
use crate::analyze::schemes::{Measure, Reading};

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
    let mut draws = Draws::new(Function::draw::<F>, 0, "test");
    let results = (0..trials).map(|_| scheme.trial(&keys, &mut draws)).collect();
    SchemeReport::new(scheme, keys.len(), trials, &[(Family::Matrix, results)])
}

#[test]
fn a_random_function_matches_every_prediction() {
    for scheme in Scheme::ALL {
        let report = study::<Random>(scheme, 5000, 150);
        assert!(report.queries > 0);
        assert_eq!(report.wrong_answers, 0);
        for row in report.measures {
            assert_eq!(row.results[0].outcome, Outcome::Matches, "{row:?}");
            // A match must mean something. Rebuilds are too rare for a ratio.
            assert!(row.tolerance < (0.25 * row.ideal).max(0.1), "{row:?}");
        }
    }
}

#[test]
fn a_constant_function_is_worse_everywhere_and_still_finishes() {
    for scheme in Scheme::ALL {
        let report = study::<Constant>(scheme, 2000, 3);
        assert_eq!(report.wrong_answers, 0);
        for row in report.measures {
            assert_eq!(row.results[0].outcome, Outcome::Worse, "{row:?}");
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
        let readings = values.map(|value| Reading { value, gave_up });
        Cell::new(Family::Matrix, &measure, &readings, true).outcome
    };
    assert_eq!(outcome([9.0, 13.0], false), Outcome::Matches);
    assert_eq!(outcome([14.0, 14.0], false), Outcome::Worse);
    assert_eq!(outcome([6.0, 6.0], false), Outcome::Better);
    assert_eq!(outcome([4.0, 16.0], false), Outcome::Erratic);
    assert_eq!(outcome([10.0, 10.0], true), Outcome::Worse);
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
    let mut draws = Draws::new(Function::draw::<Word>, 0, "test");
    let words = draws.two_point().map(|f| u128::from(f.hashes(&[0])[0].0));
    let prime = (1 << 64) - 59;
    for [a, b, c] in words.take(10).collect::<Vec<_>>().array_windows() {
        assert_ne!(a, b);
        assert_eq!((a + c) % prime, 2 * b % prime);
    }
}
