//! Whole runs.

use std::num::NonZeroU32;
use std::sync::Mutex;

use fks::family::Family;

use super::*;
use crate::analyze::Scheme;
use crate::analyze::report::{FamilyResult, SchemeResult};

fn results(report: &Analysis) -> impl Iterator<Item = &FamilyResult> {
    let measures = report.schemes.iter().flat_map(|scheme| &scheme.measures);
    measures.flat_map(|measure| &measure.results)
}

#[test]
fn every_family_matches_on_random_keys() {
    let report = analyze(integers(), (0..3000).map(|x| Random(1).hash(x)));
    assert_eq!(results(&report).count(), 22 * Family::ALL.len());
    assert!(results(&report).all(|result| result.outcome == SchemeResult::Matches), "{report}");
    assert!(matches!(&report.verdict[..], [all] if all.starts_with("Within chance")));
}

#[test]
fn on_a_counter_multiply_shift_strays_and_the_polynomial_does_not() {
    let families = vec![Family::Polynomial, Family::MultiplyShift];
    let report = analyze(Settings { families, ..integers() }, 0..5000);
    assert!(report.verdict[0].ends_with("every measure: polynomial."), "{report}");
    assert!(report.verdict[1].starts_with("multiply-shift strays"), "{report}");
}

#[test]
fn results_depend_on_the_seed_alone() {
    let json = |threads, seed, schemes: &[Scheme]| {
        let settings = Settings {
            seed,
            schemes: schemes.to_vec(),
            families: vec![Family::CarterWegman, Family::Tabulation],
            ..Settings::default()
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        let report = pool.unwrap().install(|| analyze(settings, 0..300));
        serde_json::to_value(report).unwrap()
    };
    let all = json(1, 7, &[]);
    assert_eq!(all, json(4, 7, &[]));
    assert_eq!(all["schemes"][6], json(2, 7, &[Scheme::Bloom])["schemes"][0]);
    assert_ne!(all["schemes"][6], json(2, 8, &[Scheme::Bloom])["schemes"][0]);
}

#[test]
fn progress_counts_every_trial_in_order() {
    let settings = Settings {
        schemes: vec![Scheme::Chaining, Scheme::Cuckoo, Scheme::Chaining],
        ..integers()
    };
    let calls = Mutex::new(Vec::new());
    run(sample(settings, 0..50), &|done, total| calls.lock().unwrap().push((done, total)));
    let expected: Vec<_> = (0..=36).map(|done| (done, 36)).collect();
    assert_eq!(calls.into_inner().unwrap(), expected);
}

#[test]
fn tiny_inputs_are_measured_but_not_judged() {
    for keys in [0, 1, 2, 3, 4, 5, 11] {
        let families = vec![Family::MultiplyShift, Family::Toeplitz];
        let report = analyze(Settings { families, ..integers() }, 0..keys);
        assert_eq!(report.schemes.is_empty(), keys < 2);
        assert!(
            results(&report).all(|c| c.outcome == SchemeResult::Unjudged && c.mean.is_finite())
        );
        for measure in report.schemes.iter().flat_map(|scheme| &scheme.measures) {
            assert!(measure.ideal.is_finite() && measure.tolerance.is_finite(), "{measure:?}");
        }
        assert!(matches!(&report.verdict[..], [only] if only.starts_with("Too few keys")));
        assert!(report.to_string().contains("Too few keys"));
    }
}

#[test]
fn the_table_fits_100_columns_and_admits_to_sampling() {
    let sample = NonZeroU32::new(1000).unwrap();
    let text = analyze(Settings { sample, ..integers() }, 0..1100).to_string();
    assert!(text.contains("a random sample of 1,000"), "{text}");
    assert!(text.contains("no repeats among 1,100 keys"), "{text}");
    assert!(text.contains('█'));
    assert!(text.lines().all(|line| line.chars().count() <= 100), "{text}");
}
