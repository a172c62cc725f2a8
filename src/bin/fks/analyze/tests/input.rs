//! Reading names and keys, sampling, and the entropy estimate.

use std::num::NonZeroU32;

use super::*;
use crate::analyze::Scheme;
use crate::analyze::sample::FinishedSample;

#[test]
fn the_sample_ignores_order_and_repeats_and_estimates_the_whole() {
    let settings = Settings { sample: NonZeroU32::new(2000).unwrap(), ..integers() };
    let FinishedSample { keys, input, .. } = sample(settings.clone(), 0..20_000).finish();
    let again = sample(settings.clone(), (0..20_000).rev().chain(0..5000)).finish().keys;
    assert_eq!(keys, again);
    assert!(input.sampled && keys.len() == 2000);
    assert!((18_000..=20_000).contains(&input.distinct), "{input:?}");
    assert!((9000..11_000).contains(&keys[1000]));

    let exact = sample(settings, (0..2000).chain(0..2000)).finish().input;
    assert_eq!((exact.read, exact.distinct, exact.sampled), (4000, 2000, false));
}

#[test]
fn entropy_is_estimated_from_repeats_beside_what_is_required() {
    let settings = Settings { schemes: vec![Scheme::Chaining], ..integers() };
    let source = (0..50_000).map(|x| Random(1).bucket(x, 1024));
    let entropy = analyze(settings, source).entropy;
    assert!((entropy.estimate.unwrap() - 10.0).abs() < 0.02, "{entropy:?}");
    let chaining = &entropy.required[0];
    assert_eq!((chaining.universal, chaining.four_wise), (Some(30.0), Some(20.0)));
}

#[test]
fn only_decimal_digits_below_2_to_the_64_are_integers() {
    let mut sample = Sample::new(integers());
    for key in ["", "-1", "+1", " 1", "1.0", "0x10", "18446744073709551616"] {
        let error = sample.push(key.as_bytes()).unwrap_err().to_string();
        assert!(error.starts_with(&format!("key \"{key}\" is not")), "{error}");
    }
    let error = sample.push(&[0x1b; 1000]).unwrap_err().to_string();
    assert!(error.contains("... (1000 bytes)") && !error.contains('\x1b'), "{error}");

    for key in ["18446744073709551615", "007", "7", "0"] {
        sample.push(key.as_bytes()).unwrap();
    }
    assert_eq!(sample.finish().keys, [0, 7, u64::MAX]);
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
