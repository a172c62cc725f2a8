//! Ids that the caller gives, with gaps.

use std::collections::{BTreeMap, BTreeSet};

use fks::{BuildOptions, Builder, Dict, Duplicates, Error, Take, Warning};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::support::{Owned, finish, layouts, of_keys, verified, words};

fn builder<K: AsRef<[u8]>>(
    options: BuildOptions,
    entries: impl IntoIterator<Item = (K, u64)>,
) -> Builder {
    let mut builder = Builder::with_options(options).unwrap();
    entries.into_iter().for_each(|(key, id)| builder.insert_key_with_id(key, id).unwrap());
    builder
}

fn rebuilder(dict: &Owned) -> Builder {
    let mut builder = Builder::new();
    builder.add_dict("old", dict, Take::Entries).unwrap();
    builder
}

#[test]
fn ids_without_gaps_make_an_ordinary_file() {
    for options in layouts() {
        for count in [1, 255, 256, 257] {
            let backwards = words(count).rev().zip((0..count).rev());
            let given = verified(builder(options.clone(), backwards));
            assert!(
                given.as_bytes() == of_keys(options.clone().ids(true), words(count)).as_bytes()
            );
        }
    }
}

#[test]
fn a_huge_id_costs_no_more_than_its_bytes() {
    let len = |last_id| {
        let entries = words(1000).zip((0..999).chain([last_id]));
        let dict = verified(builder(BuildOptions::new(), entries));
        assert_eq!(dict.key(last_id), dict.keys().last());
        dict.as_bytes().len()
    };
    // Each id is stored twice, in 8 bytes instead of 2. The rest is tables and padding.
    assert!(len(u64::MAX) < len(1000) + 1000 * 2 * 6 + 1000);
}

#[test]
fn two_keys_with_one_id_are_named() {
    let entries = [("a", 9), ("b", 4), ("b", 4), ("c", 9), ("d", 4), ("e", 4)];
    let error = builder(BuildOptions::new(), entries).into_bytes().unwrap_err();
    let expected = r#"two keys have id 4: "b" at entry 2 and "d" at entry 5"#;
    assert!(error.to_string().starts_with(expected), "{error}");
}

#[test]
fn a_key_with_two_ids_follows_the_policy_also_after_folding() {
    let build = |policy| {
        let options = BuildOptions::new().ignore_case(true).duplicates(policy);
        builder(options, [("µ", 0), ("μ", 1), ("plum", 2)])
    };
    let error = build(Duplicates::Error).into_bytes().unwrap_err();
    assert_eq!(error.to_string(), r#"duplicate key "μ" has id 0 at entry 1 and id 1 at entry 2"#);
    for (policy, id) in [(Duplicates::First, 0), (Duplicates::Last, 1), (Duplicates::All, 0)] {
        let (dict, summary) = finish(build(policy));
        assert_eq!((dict.id("µ"), dict.key(1 - id), dict.id("plum")), (Some(id), None, Some(2)));
        assert!(matches!(summary.warnings[..], [Warning::OverriddenIds { count: 1, .. }]));
    }
}

#[test]
fn an_update_keeps_ids_and_does_not_reuse_a_removed_one() {
    let old = verified(builder(BuildOptions::new(), [("a", 3), ("b", 0), ("c", 7)]));
    let mut update = rebuilder(&old);
    update.extend(["new", "a", "newer"]);
    update.exclude("c").unwrap();
    let (new, summary) = finish(update);
    let ids = ["a", "b", "c", "new", "newer"].map(|key| new.id(key));
    assert_eq!(ids, [Some(3), Some(0), None, Some(8), Some(9)]);
    assert!(matches!(summary.warnings[..], [Warning::Repeated { .. }]));
}

#[test]
fn the_ids_of_an_ordinary_dictionary_stay_beside_given_ones() {
    let mut update = rebuilder(&of_keys(BuildOptions::new().ids(true), ["a", "b", "c"]));
    update.insert_key_with_id("d", 100).unwrap();
    update.exclude("a").unwrap();
    let new = verified(update);
    assert_eq!(["b", "c", "d"].map(|key| new.id(key).unwrap()), [1, 2, 100]);
}

#[test]
fn ids_that_cannot_be_kept_are_refused() {
    let mut late = Builder::new();
    late.insert_key("first").unwrap();
    let options = [BuildOptions::new().ids(false), BuildOptions::new().bloom(0.1)];
    let others = options.map(|options| Builder::with_options(options).unwrap());
    for mut builder in others.into_iter().chain([late]) {
        assert!(matches!(builder.insert_key_with_id("a", 5), Err(Error::InvalidOptions(_))));
    }

    let mut full = builder(BuildOptions::new(), [("a", u64::MAX - 1)]);
    full.insert_key("fits").unwrap();
    let mut overfull = rebuilder(&verified(full));
    overfull.insert_key("does not").unwrap();
    assert!(matches!(overfull.into_bytes(), Err(Error::InvalidOptions(_))));
}

#[test]
fn threads_budget_and_order_do_not_change_the_bytes() {
    // The one huge id puts all others into one partition, which is then sorted on disk.
    let id = |number: u64| if number == 0 { u64::MAX } else { number * 7 % 1_000_003 };
    let entries: Vec<_> = words(150_000).zip((0..).map(id)).collect();
    let reference = verified(builder(BuildOptions::new().threads(1), entries.iter().cloned()));
    assert!(entries.iter().all(|(key, id)| reference.key(*id) == Some(key.as_bytes())));
    for (threads, memory) in [(5, 1 << 30), (2, 16 << 20), (1, 1 << 20)] {
        let options = BuildOptions::new().threads(threads).memory(memory);
        let bytes = builder(options, entries.iter().rev().cloned()).into_bytes().unwrap();
        assert!(bytes == reference.as_bytes(), "{threads} threads, {memory} bytes");
    }
}

/// A key, its value, and perhaps an id. Few of each make many collisions.
type Entry = (u8, u8, Option<u64>);

/// Each key's values and id, or `None` if the build must fail.
fn model(
    entries: &[Entry],
    excluded: &[u8],
    policy: Duplicates,
) -> Option<BTreeMap<u8, (Vec<u8>, u64)>> {
    let mut keys = Vec::<(u8, Vec<u8>, Option<u64>)>::new();
    for &(key, value, id) in entries.iter().filter(|entry| !excluded.contains(&entry.0)) {
        let Some((_, values, held)) = keys.iter_mut().find(|known| known.0 == key) else {
            keys.push((key, vec![value], id));
            continue;
        };
        match policy {
            Duplicates::Error if values[0] != value || held.or(id) != id.or(*held) => return None,
            Duplicates::Last => (values[0], *held) = (value, id.or(*held)),
            Duplicates::All => values.push(value),
            _ => {}
        }
        *held = held.or(id);
    }
    let largest = entries.iter().filter_map(|entry| entry.2).max();
    let mut new_ids = largest.map_or(0, |id| id + 1)..;
    let numbered = |(key, values, id): (u8, _, Option<u64>)| {
        (key, (values, id.or_else(|| new_ids.next()).unwrap()))
    };
    let model: BTreeMap<_, _> = keys.into_iter().map(numbered).collect();
    let ids: BTreeSet<_> = model.values().map(|(_, id)| id).collect();
    (ids.len() == model.len()).then(|| model.clone())
}

fn entry() -> impl Strategy<Value = Entry> {
    let id = prop_oneof![0..4_u64, 0..300_u64, 0..u64::MAX / 2];
    (0..16_u8, 0..2_u8, prop::option::weighted(0.6, id))
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn given_ids_follow_the_model(
        layout in 0..4_usize,
        policy in prop::sample::select(&[Duplicates::Error, Duplicates::First, Duplicates::Last, Duplicates::All][..]),
        entries in vec(entry(), 0..20),
        excluded in vec(0..16_u8, 0..3),
    ) {
        let options = layouts().nth(layout / 3).unwrap().ids(true).duplicates(policy);
        let mut builder = Builder::with_options(options).unwrap();
        for &(key, value, id) in &entries {
            match id {
                Some(id) => builder.insert_with_id([key], [value], id).unwrap(),
                None => builder.insert([key], [value]).unwrap(),
            }
        }
        excluded.iter().for_each(|&key| builder.exclude([key]).unwrap());
        let built = builder.into_bytes();
        let Some(model) = model(&entries, &excluded, policy) else {
            let is_named = matches!(built, Err(Error::Conflict { .. } | Error::ConflictingIds { .. } | Error::SharedId { .. }));
            prop_assert!(is_named, "a conflict went unnoticed");
            return Ok(());
        };
        let dict = Dict::from_bytes(built.unwrap()).unwrap();
        dict.verify().unwrap();
        prop_assert_eq!(dict.len(), model.len());
        for (&key, (values, id)) in &model {
            prop_assert_eq!((dict.id([key]), dict.key(*id)), (Some(*id), Some(&[key][..])));
            prop_assert!(dict.get_all([key]).flatten().eq(values));
        }
        for id in 0..300 {
            prop_assert_eq!(dict.key(id).is_some(), model.values().any(|entry| entry.1 == id));
        }
        prop_assert!(rebuilder(&dict).into_bytes().unwrap() == dict.as_bytes());
    }
}
