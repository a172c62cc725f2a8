//! What files cost, and what batches do in a file too large for the cache.

use fks::{BuildOptions, Layout};

use crate::support::{Owned, layouts, of_keys, of_pairs, words};

fn overhead(dict: &Owned) -> f64 {
    let data: usize = dict.iter().map(|(key, value)| key.len() + value.len()).sum();
    (dict.as_bytes().len() - data) as f64 / dict.len() as f64
}

#[test]
fn no_key_stores_a_length_or_an_offset() {
    let integers = (0..50_000_u64).map(u64::to_le_bytes);
    assert!(overhead(&of_keys(BuildOptions::new(), words(50_000))) < 2.1);
    assert!(overhead(&of_keys(BuildOptions::new(), integers.clone())) < 2.1);
    assert!(overhead(&of_pairs(BuildOptions::new(), words(50_000).zip(integers))) < 2.1);
}

#[test]
fn one_long_key_or_value_does_not_widen_the_rest() {
    let dict = of_keys(BuildOptions::new(), words(5000).chain(["k".repeat(1000)]));
    assert!(overhead(&dict) < 2.5);
    let values = (0..4999).map(|number| format!("{number:05}")).chain(["v".repeat(60)]);
    let dict = of_pairs(BuildOptions::new(), words(5000).zip(values));
    assert!(overhead(&dict) < 3.5);
    assert_eq!(dict.stats().heap_bytes, 61);
}

#[test]
fn the_classic_layout_is_the_textbook_one() {
    for options in layouts().skip(2) {
        let dict = of_keys(options, words(3000));
        let stats = dict.stats();
        assert_eq!((stats.layout, stats.buckets, stats.space_bound), (Layout::Classic, 3000, 9000));
        assert_eq!(stats.slots, stats.sum_squares);
        assert_eq!(
            dict.checked().bucket_sizes().map(|size| size.unwrap().pow(2)).sum::<u64>(),
            stats.slots
        );
    }
}

#[test]
fn batches_answer_in_order_for_every_count() {
    let key = |number: usize| format!("{number}{}", "k".repeat(number % 7 * (number % 31)));
    for options in [BuildOptions::new(), BuildOptions::new().ignore_case(true)] {
        let folds = of_keys(options.clone(), ["a"]).contains("A");
        let dict = of_pairs(
            options.ids(true),
            (0..40_000).map(|number| (key(2 * number), number.to_string())),
        );
        assert!(dict.as_bytes().len() > 2 << 20);
        for count in [0, 1, 15, 16, 17, 255, 256, 257, 5000] {
            let queries = || {
                (0..count)
                    .map(key)
                    .map(|key| if folds && key.len() % 2 == 0 { key.to_uppercase() } else { key })
            };
            let ids = || (0..count as u64).map(|number| (number % 2 == 0).then_some(number / 2));
            assert!(dict.id_many(queries()).eq(ids()));
            assert!(
                dict.get_many(queries())
                    .map(|value| value.map(<[u8]>::to_vec))
                    .eq(ids().map(|id| id.map(|id| id.to_string().into_bytes())))
            );
            assert_eq!(
                dict.contains_many(queries()).filter(|&found| found).count(),
                count.div_ceil(2)
            );
            assert_eq!(dict.contains_many(queries()).size_hint(), (count, Some(count)));
        }
    }
}
