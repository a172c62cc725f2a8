use fks::{BuildOptions, Duplicates, Error};

use crate::support::{key_builder, of_pairs, pair_builder, words};

fn small() -> BuildOptions {
    BuildOptions::new().memory(1 << 20)
}

#[test]
fn a_key_repeated_a_million_times_is_kept_once() {
    for options in [BuildOptions::new(), small()] {
        let summary = key_builder(options, std::iter::repeat_n("again", 1_000_000))
            .write_to(Vec::new())
            .unwrap();
        assert_eq!((summary.stats.keys, summary.repeated), (1, 999_999));
    }
}

#[test]
fn the_first_conflict_is_named_whatever_the_budget() {
    for options in [BuildOptions::new(), small()] {
        let pairs = words(60_000)
            .map(|word| (word, "old"))
            .chain(words(500).rev().map(|word| (word, "new")));
        let error = pair_builder(options, pairs).into_bytes().unwrap_err();
        assert_eq!(
            error.to_string(),
            r#"duplicate key "499-wwwww" has different values at entry 500 and entry 60001"#
        );
    }
}

#[test]
fn long_values_are_compared_to_the_last_byte() {
    let value = |last: u8| [vec![b'v'; 700_000], vec![last]].concat();
    let same = of_pairs(small(), [("key", value(1)), ("key", value(1))]);
    assert_eq!(same.get("key"), Some(&value(1)[..]));
    let different = pair_builder(small(), [("key", value(1)), ("key", value(2))]).into_bytes();
    assert!(matches!(different, Err(Error::Conflict { .. })));
}

#[test]
fn all_keeps_a_flood_of_values_in_order() {
    let pairs = (0..300_000)
        .map(|number| (if number % 1000 == 0 { "rare" } else { "common" }, number.to_string()));
    let dict = of_pairs(small().duplicates(Duplicates::All), pairs.clone());
    for key in ["rare", "common"] {
        assert!(
            dict.get_all(key)
                .eq(pairs.clone().filter(|pair| pair.0 == key).map(|pair| pair.1.into_bytes()))
        );
    }
}

#[test]
fn the_summary_counts_what_was_left_out() {
    let pairs = [("a", "1"), ("a", "1"), ("a", "2"), ("b", "1"), ("b", "2"), ("c", "1")];
    let mut builder = pair_builder(BuildOptions::new().duplicates(Duplicates::Last), pairs);
    for key in ["b", "b", "never there"] {
        builder.exclude(key).unwrap();
    }
    let summary = builder.write_to(Vec::new()).unwrap();
    assert_eq!(
        (summary.stats.keys, summary.repeated, summary.overridden, summary.removed),
        (2, 1, 1, 1)
    );
}
