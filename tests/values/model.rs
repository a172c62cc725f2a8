//! Any entries under any way of storing values, against a map.

use std::collections::BTreeMap;

use fks::{Duplicates, Family, Reader};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::{Pair, bytes, new};

/// Values of a few phrases, so that they repeat and compress, and now and then other bytes.
fn value() -> impl Strategy<Value = Vec<u8>> {
    let phrase = prop_oneof![
        9 => (0..6_usize).prop_map(|number| format!("phrase {}", "abcdef"[number..].repeat(number)).into_bytes()),
        1 => vec(any::<u8>(), 0..40),
    ];
    vec(phrase, 0..5).prop_map(|phrases| phrases.concat())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn every_value_comes_back(
        pairs in vec(("[a-cA-C]{0,6}", value()), 1..500),
        (share, storage, classic, ids, ignore_case) in any::<(bool, u8, bool, bool, bool)>(),
    ) {
        let pairs: Vec<Pair> = pairs;
        let mut options = new().duplicates(Duplicates::All).share_values(share).ids(ids).ignore_case(ignore_case);
        options = if storage % 2 == 0 { options.compress(true) } else { options.align(1 << (storage / 2 % 8)) };
        if classic {
            options = options.classic(Family::CarterWegman);
        }
        let reader = Reader::from_bytes(bytes(options, &pairs)).unwrap();
        reader.verify().unwrap();

        let mut model = BTreeMap::<String, Vec<&[u8]>>::new();
        for (key, value) in &pairs {
            model.entry(if ignore_case { key.to_lowercase() } else { key.clone() }).or_default().push(value);
        }
        prop_assert_eq!(reader.iter().unwrap().map(Result::unwrap).count(), pairs.len());
        for (key, values) in model {
            let found: Vec<_> = reader.find(key).unwrap().unwrap().values().map(Result::unwrap).collect();
            prop_assert_eq!(found, values);
        }
    }
}
