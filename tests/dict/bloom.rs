use fks::{BuildOptions, Builder, Dict, Error, Filter};

use crate::support::{key_builder, words};

fn filter(options: BuildOptions, keys: u64) -> Filter<Vec<u8>> {
    let filter =
        Filter::from_bytes(key_builder(options, words(keys)).into_bytes().unwrap()).unwrap();
    filter.verify().unwrap();
    assert!(words(keys).all(|word| filter.may_contain(word)));
    assert!(filter.may_contain_many(words(keys)).all(|passes| passes));
    filter
}

#[test]
fn the_measured_rate_is_the_one_asked_for() {
    for (keys, rate) in [
        (50_000, 0.5),
        (50_000, 0.1),
        (50_000, 0.01),
        (50_000, 0.001),
        (1000, 0.01),
        (100, 0.01),
        (30, 0.05),
    ] {
        let filter = filter(BuildOptions::new().bloom(rate), keys);
        let queries = (1500.0 / rate) as u64;
        let passed = filter
            .may_contain_many((0..queries).map(u64::to_le_bytes))
            .filter(|&passes| passes)
            .count();
        assert!(
            (1275..=1725).contains(&passed),
            "{passed} of {queries} passed {keys} keys at {rate}"
        );
    }
}

#[test]
fn extreme_rates_and_sizes_build() {
    for (keys, rate) in
        [0, 1, 2, 3000].into_iter().flat_map(|keys| [0.999, 1e-6, 1e-12].map(|rate| (keys, rate)))
    {
        let filter = filter(BuildOptions::new().bloom(rate), keys);
        assert!(filter.actual_rate() <= 1.05 * rate, "{keys} keys at {rate}");
        assert_eq!((filter.rate(), filter.stats().keys), (rate, keys));
    }
}

#[test]
fn one_percent_takes_ten_bits_a_key_and_no_key_is_stored() {
    let filter = filter(BuildOptions::new().bloom(0.01), 100_000);
    assert!(8 * filter.as_bytes().len() < 1_020_000);
    assert!(!filter.as_bytes().windows(8).any(|window| window == b"wwwwwwww"));
}

#[test]
fn a_filter_folds_and_does_not_depend_on_order_or_budget() {
    let options = BuildOptions::new().bloom(1e-4).ignore_case(true).meta("source", "test");
    let filter = filter(options.clone(), 100_000);
    assert!(words(1000).all(|word| filter.checked().may_contain(word.to_uppercase()).unwrap()));
    assert!(filter.meta().eq([("source", "test")]));
    let again =
        key_builder(options.memory(1 << 20), words(100_000).rev().map(|word| word.to_uppercase()));
    assert!(again.into_bytes().unwrap() == filter.as_bytes());
}

#[test]
fn filters_and_dictionaries_are_not_confused() {
    let filter = filter(BuildOptions::new().bloom(0.01), 10);
    assert!(matches!(Dict::from_bytes(filter.as_bytes()), Err(Error::NotADictionary)));
    assert!(matches!(
        Filter::from_bytes(Builder::new().into_bytes().unwrap()),
        Err(Error::NotAFilter)
    ));
    let mut builder = Builder::with_options(BuildOptions::new().bloom(0.01)).unwrap();
    assert!(matches!(builder.insert("key", "value"), Err(Error::Mismatch { .. })));
}

#[test]
fn senseless_options_are_refused() {
    let rates = [0.0, 1.0, -0.1, 2.0, 1e-13, f64::NAN].map(|rate| BuildOptions::new().bloom(rate));
    for options in rates.into_iter().chain([BuildOptions::new().bloom(0.1).ids(true)]) {
        assert!(matches!(Builder::with_options(options), Err(Error::InvalidOptions(_))));
    }
}
