//! Lookups by `u64` give the answers of lookups by the key's eight bytes.

use fks::{BuildOptions, Builder, Dict, Family, IntKey};

fn build<K: AsRef<[u8]>>(options: BuildOptions, keys: &[K]) -> Dict<Vec<u8>> {
    let mut builder = Builder::with_options(options).unwrap();
    for (position, key) in keys.iter().enumerate() {
        builder.insert(key, position.to_string()).unwrap();
    }
    Dict::from_bytes(builder.into_bytes().unwrap()).unwrap()
}

#[test]
fn every_lookup_agrees_with_the_dictionary() {
    let number = |index: u64| index.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let queries: Vec<u64> = (0..3000).map(number).chain([1, u64::MAX]).collect();
    let with_ids = BuildOptions::new().ids(true);
    let compact = [with_ids.clone().compact(), BuildOptions::new().compact().unordered_ids(true)];
    let others = [with_ids.clone(), with_ids.classic(Family::MultiplyShift), BuildOptions::new()];
    for options in compact.into_iter().chain(others) {
        for count in [0, 1, 5, 257, 2000] {
            let keys: Vec<_> = (0..count).map(|index| IntKey::from(number(index))).collect();
            let dict = build(options.clone(), &keys);
            let integers = dict.as_integers().unwrap();
            let keys = || queries.iter().map(|query| query.to_le_bytes());

            assert_eq!(integers.contains_many(&queries).filter(|&it| it).count() as u64, count);
            assert!(integers.contains_many(&queries).eq(keys().map(|key| dict.contains(key))));
            assert!(integers.get_many(&queries).eq(keys().map(|key| dict.get(key))));
            assert!(integers.id_many(&queries).eq(keys().map(|key| dict.id(key))));
            for (&query, key) in queries.iter().zip(keys()) {
                assert_eq!(
                    (integers.contains(query), integers.get(query), integers.id(query)),
                    (dict.contains(key), dict.get(key), dict.id(key))
                );
            }
        }
    }
}

#[test]
fn a_key_of_another_length_is_refused() {
    let plain = BuildOptions::new();
    for options in [
        plain.clone(),
        plain.clone().compact(),
        plain.clone().ignore_case(true),
        plain.classic(Family::CarterWegman),
    ] {
        for other in ["", "7 bytes", "9 letters"] {
            assert!(build(options.clone(), &["8 of one", other]).as_integers().is_none());
        }
        let dict = build(options, &["8 of one", "8 OF TWO"]);
        let key = u64::from_le_bytes(*b"8 OF TWO");
        assert_eq!(dict.as_integers().unwrap().get_many(&[key]).next(), Some(Some(&b"1"[..])));
    }
}
