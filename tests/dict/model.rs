//! Seeded property tests against a standard map.

use std::collections::BTreeMap;

use fks::{BuildOptions, Dict, Duplicates, Error};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::{Owned, key_builder, layouts, pair_builder, verified};

type Bytes = Vec<u8>;
type Model = BTreeMap<Bytes, Vec<Bytes>>;

/// A small alphabet makes repeats and near misses; the lengths cross every
/// boundary of the hash, the cells and the builder.
fn bytes() -> impl Strategy<Value = Bytes> {
    let run = |lengths| (any::<u8>(), lengths).prop_map(|(byte, len)| vec![byte % 3; len]);
    prop_oneof![
        8 => vec(0..3_u8, 0..4),
        6 => vec(any::<u8>(), 0..40),
        2 => vec(any::<u8>(), 28..140),
        1 => run(1020..1028_usize),
        1 => run(8190..8196_usize),
    ]
}

fn options() -> impl Strategy<Value = BuildOptions> {
    // The first two layouts get more than half of the cases.
    let layout = |index: usize| layouts().nth(index).or_else(|| layouts().nth(index % 2)).unwrap();
    (0..16_usize, any::<u64>()).prop_map(move |(index, seed)| layout(index).seed(seed))
}

/// What the policy leaves of the pairs, or `None` for a conflict.
fn settle(pairs: &[(Bytes, Bytes)], excluded: &[Bytes], policy: Duplicates) -> Option<Model> {
    let mut model = Model::new();
    for (key, value) in pairs.iter().filter(|(key, _)| !excluded.contains(key)) {
        let values = model.entry(key.clone()).or_default();
        match policy {
            _ if values.is_empty() || policy == Duplicates::All => values.push(value.clone()),
            Duplicates::Last => values[0] = value.clone(),
            Duplicates::Error if values[0] != *value => return None,
            _ => {}
        }
    }
    Some(model)
}

fn agree(dict: &Owned, model: &Model, probes: &[Bytes]) {
    assert_eq!(dict.len(), model.len());
    let queries: Vec<&Bytes> = model.keys().chain(probes).collect();
    let first = |key: &Bytes| model.get(key).map(|values| values[0].as_slice());
    let checked = dict.checked();
    for &key in &queries {
        assert_eq!((dict.contains(key), dict.get(key)), (model.contains_key(key), first(key)));
        assert_eq!(checked.get(key).unwrap(), first(key));
        assert!(dict.get_all(key).eq(model.get(key).into_iter().flatten()));
    }
    assert!(dict.get_many(&queries).eq(queries.iter().map(|key| first(key))));
    assert!(dict.contains_many(&queries).eq(queries.iter().map(|key| first(key).is_some())));

    let mut listed = Model::new();
    dict.iter()
        .for_each(|(key, value)| listed.entry(key.to_vec()).or_default().push(value.to_vec()));
    assert_eq!(&listed, model);
    assert_eq!(dict.keys().count(), model.len());
}

proptest! {
    #![proptest_config(Config { cases: 200, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_key_list_is_a_set(options in options(), keys in vec(bytes(), 0..200), probes in vec(bytes(), 50)) {
        let dict = verified(key_builder(options.clone(), &keys));
        agree(&dict, &keys.iter().map(|key| (key.clone(), vec![vec![]])).collect(), &probes);
        // Neither order nor repeats reach the bytes.
        prop_assert!(key_builder(options, keys.iter().rev().chain(&keys)).into_bytes().unwrap() == dict.as_bytes());
    }

    #[test]
    fn a_dictionary_is_a_map(
        options in options(),
        ids in any::<bool>(),
        policy in prop::sample::select(&[Duplicates::Error, Duplicates::First, Duplicates::Last, Duplicates::All][..]),
        pairs in prop_oneof![vec((bytes(), bytes()), 0..8), vec((bytes(), bytes()), 0..120)],
        excluded in vec(bytes(), 0..6),
        probes in vec(bytes(), 50),
    ) {
        let mut builder = pair_builder(options.ids(ids).duplicates(policy), pairs.iter().cloned());
        excluded.iter().for_each(|key| builder.exclude(key).unwrap());
        let built = builder.into_bytes();
        let Some(model) = settle(&pairs, &excluded, policy) else {
            prop_assert!(matches!(built, Err(Error::Conflict { .. })), "a conflict went unnoticed");
            return Ok(());
        };
        let dict = Dict::from_bytes(built.unwrap()).unwrap();
        dict.verify().unwrap();
        agree(&dict, &model, &probes);

        let mut in_order: Vec<&Bytes> = Vec::new();
        for (key, _) in &pairs {
            if model.contains_key(key) && !in_order.contains(&key) {
                in_order.push(key);
            }
        }
        for (id, &key) in (0..).zip(&in_order) {
            prop_assert_eq!((dict.id(key), dict.key(id)), (ids.then_some(id), ids.then_some(key.as_slice())));
        }
        prop_assert_eq!(dict.key(in_order.len() as u64), None);
        prop_assert!(!ids || dict.keys().eq(in_order));
    }
}
