use std::num::{NonZeroU16, NonZeroU32};

use fks::family::{Family, HashFamily};
use xxhash_rust::xxh3::xxh3_128_with_seed;

use super::draws::Function;
use super::ideal::Ideal;
use super::report::{Cell, Outcome};
use super::schemes::{Measure, Reading};
use super::*;

/// Stands in for a truly random function.
struct Random(u64);

impl HashFamily for Random {
    fn draw(words: &mut impl FnMut() -> u64) -> Self {
        Self(words())
    }

    fn hash(&self, x: u64) -> u64 {
        xxh3_128_with_seed(&x.to_le_bytes(), self.0) as u64
    }
}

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

fn integers() -> Settings {
    Settings {
        keys: KeyKind::Integers,
        trials: NonZeroU16::new(3).unwrap(),
        ..Settings::default()
    }
}

fn sample(settings: Settings, keys: impl IntoIterator<Item = impl ToString>) -> Sample {
    let mut sample = Sample::new(settings);
    for key in keys {
        sample.push(key.to_string().as_bytes()).unwrap();
    }
    sample
}

fn analyze(settings: Settings, keys: impl IntoIterator<Item = impl ToString>) -> Report {
    run(sample(settings, keys), &|_, _| {})
}

/// A scheme's results under a family of the test's own.
fn study<F: HashFamily + 'static>(scheme: Scheme, keys: u64, trials: u16) -> SchemeReport {
    let keys: Vec<_> = (0..keys).collect();
    let mut draws = Draws::new(Function::draw::<F>, 0, "test");
    let results = (0..trials)
        .map(|_| scheme.trial(&keys, &mut draws))
        .collect();
    SchemeReport::new(scheme, keys.len(), trials, &[(Family::Matrix, results)])
}

fn cells(report: &Report) -> impl Iterator<Item = &Cell> {
    let rows = report.schemes.iter().flat_map(|scheme| &scheme.measures);
    rows.flat_map(|row| &row.results)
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
        ideal: Ideal {
            mean: 10.0,
            variance: 1.0,
            ..Ideal::default()
        },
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
fn every_family_matches_on_random_keys() {
    let report = analyze(integers(), (0..3000).map(|x| Random(1).hash(x)));
    assert_eq!(cells(&report).count(), 22 * Family::ALL.len());
    assert!(
        cells(&report).all(|cell| cell.outcome == Outcome::Matches),
        "{report}"
    );
    assert!(matches!(&report.verdict[..], [all] if all.starts_with("Within chance")));
}

#[test]
fn on_a_counter_multiply_shift_strays_and_the_polynomial_does_not() {
    let families = vec![Family::Polynomial, Family::MultiplyShift];
    let report = analyze(
        Settings {
            families,
            ..integers()
        },
        0..5000,
    );
    assert!(
        report.verdict[0].ends_with("every measure: polynomial."),
        "{report}"
    );
    assert!(
        report.verdict[1].starts_with("multiply-shift strays"),
        "{report}"
    );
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
    assert_eq!(
        all["schemes"][6],
        json(2, 7, &[Scheme::Bloom])["schemes"][0]
    );
    assert_ne!(
        all["schemes"][6],
        json(2, 8, &[Scheme::Bloom])["schemes"][0]
    );
}

#[test]
fn progress_counts_every_trial_in_order() {
    let settings = Settings {
        schemes: vec![Scheme::Chaining, Scheme::Cuckoo, Scheme::Chaining],
        ..integers()
    };
    let calls = Mutex::new(Vec::new());
    run(sample(settings, 0..50), &|done, total| {
        calls.lock().unwrap().push((done, total))
    });
    let expected: Vec<_> = (0..=36).map(|done| (done, 36)).collect();
    assert_eq!(calls.into_inner().unwrap(), expected);
}

#[test]
fn tiny_inputs_are_measured_but_not_judged() {
    for keys in [0, 1, 2, 3, 4, 5, 11] {
        let families = vec![Family::MultiplyShift, Family::Toeplitz];
        let report = analyze(
            Settings {
                families,
                ..integers()
            },
            0..keys,
        );
        assert_eq!(report.schemes.is_empty(), keys < 2);
        assert!(cells(&report).all(|c| c.outcome == Outcome::Unjudged && c.mean.is_finite()));
        for row in report.schemes.iter().flat_map(|scheme| &scheme.measures) {
            assert!(
                row.ideal.is_finite() && row.tolerance.is_finite(),
                "{row:?}"
            );
        }
        assert!(matches!(&report.verdict[..], [only] if only.starts_with("Too few keys")));
        assert!(report.to_string().contains("Too few keys"));
    }
}

#[test]
fn the_table_fits_100_columns_and_admits_to_sampling() {
    let sample = NonZeroU32::new(1000).unwrap();
    let text = analyze(
        Settings {
            sample,
            ..integers()
        },
        0..1100,
    )
    .to_string();
    assert!(text.contains("a random sample of 1,000"), "{text}");
    assert!(text.contains("no repeats among 1,100 keys"), "{text}");
    assert!(text.contains('█'));
    assert!(
        text.lines().all(|line| line.chars().count() <= 100),
        "{text}"
    );
}

#[test]
fn the_sample_ignores_order_and_repeats_and_estimates_the_whole() {
    let settings = Settings {
        sample: NonZeroU32::new(2000).unwrap(),
        ..integers()
    };
    let (_, keys, input, _) = sample(settings.clone(), 0..20_000).finish();
    let (_, again, ..) = sample(settings.clone(), (0..20_000).rev().chain(0..5000)).finish();
    assert_eq!(keys, again);
    assert!(input.sampled && keys.len() == 2000);
    assert!((18_000..=20_000).contains(&input.distinct), "{input:?}");
    assert!((9000..11_000).contains(&keys[1000]));

    let (.., exact, _) = sample(settings, (0..2000).chain(0..2000)).finish();
    assert_eq!(
        (exact.read, exact.distinct, exact.sampled),
        (4000, 2000, false)
    );
}

#[test]
fn entropy_is_estimated_from_repeats_beside_what_is_required() {
    let settings = Settings {
        schemes: vec![Scheme::Chaining],
        ..integers()
    };
    let source = (0..50_000).map(|x| Random(1).bucket(x, 1024));
    let entropy = analyze(settings, source).entropy;
    assert!(
        (entropy.estimate.unwrap() - 10.0).abs() < 0.02,
        "{entropy:?}"
    );
    let chaining = &entropy.required[0];
    assert_eq!(
        (chaining.universal, chaining.four_wise),
        (Some(30.0), Some(20.0))
    );
}

#[test]
fn only_decimal_digits_below_2_to_the_64_are_integers() {
    let mut sample = Sample::new(integers());
    for key in ["", "-1", "+1", " 1", "1.0", "0x10", "18446744073709551616"] {
        let error = sample.push(key.as_bytes()).unwrap_err().to_string();
        assert!(
            error.starts_with(&format!("key \"{key}\" is not")),
            "{error}"
        );
    }
    let error = sample.push(&[0x1b; 1000]).unwrap_err().to_string();
    assert!(error.len() < 400 && !error.contains('\x1b'), "{error}");

    for key in ["18446744073709551615", "007", "7", "0"] {
        sample.push(key.as_bytes()).unwrap();
    }
    assert_eq!(sample.finish().1, [0, 7, u64::MAX]);
}

#[test]
fn scheme_names_are_the_same_everywhere() {
    for scheme in Scheme::ALL {
        assert_eq!(scheme.to_string().parse(), Ok(scheme));
        assert_eq!(serde_json::to_value(scheme).unwrap(), scheme.name());
    }
    let error = "robin-hood".parse::<Scheme>().unwrap_err().to_string();
    assert!(error.contains("linear-probing"));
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
