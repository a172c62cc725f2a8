//! The compact layout with and without keys, and unordered ids.

use fks::{
    BuildOptions, Builder, Dict, Duplicates, Error, Filter, IntKey, Layout, Loss, Reader, Take,
    Warning,
};

use crate::support::{finish, key_builder, layouts, of_keys, pair_builder, words};

fn filter(builder: Builder) -> Filter<Vec<u8>> {
    let filter = Filter::from_bytes(builder.into_bytes().unwrap()).unwrap();
    filter.verify().unwrap();
    filter
}

fn is_permutation(ids: impl Iterator<Item = Option<u64>>, count: u64) -> bool {
    let mut ids: Vec<_> = ids.collect();
    ids.sort_unstable();
    ids.into_iter().eq((0..count).map(Some))
}

#[test]
fn every_number_of_keys_gets_a_minimal_function_at_the_first_draw() {
    // The last sizes have one bucket more than a whole number of chunks, or one less.
    for count in (0..=3000).chain([4095, 4096, 11_521, 65_535, 137_620, 137_626, 275_255]) {
        let keys = (0..count).map(|key| IntKey::from(key * count));
        let options = BuildOptions::new().fingerprint(0).unordered_ids(true);
        let function = filter(key_builder(options, keys.clone()));
        assert!(is_permutation(function.probable_id_many(keys), count), "{count} keys");
        assert_eq!(function.stats().first_level_draws, 1, "{count} keys");
    }
}

#[test]
fn files_are_as_small_as_the_manual_says() {
    const KEYS: u64 = 400_000;
    let bits = |bytes: usize| 8.0 * bytes as f64 / KEYS as f64;
    let key_bytes: usize = words(KEYS).map(|word| word.len()).sum();
    let exact = of_keys(BuildOptions::new().compact().unordered_ids(true), words(KEYS));
    assert!(bits(exact.as_bytes().len() - key_bytes) < 4.0);
    for (fingerprint, most) in [(0, 2.2), (16, 18.3), (32, 34.3)] {
        let options = BuildOptions::new().fingerprint(fingerprint).unordered_ids(true);
        let filter = filter(key_builder(options, words(KEYS)));
        assert!(bits(filter.as_bytes().len()) < most);
        assert!(!filter.as_bytes().windows(6).any(|window| window == b"wwwwww"));
    }
}

#[test]
fn the_bytes_depend_on_neither_order_nor_threads_nor_budget() {
    for options in [BuildOptions::new().compact(), BuildOptions::new().fingerprint(11)] {
        let pairs = (0..320_000_u64).map(|key| (format!("{key:07}"), key.to_string()));
        let one = pair_builder(options.clone().memory(1 << 20), pairs.clone());
        let other = pair_builder(options.threads(3), pairs.rev());
        assert!(one.into_bytes().unwrap() == other.into_bytes().unwrap());
    }
}

#[test]
fn absent_keys_pass_at_the_rate_of_the_fingerprints() {
    for bits in [1, 4, 9, 13] {
        let filter = filter(key_builder(BuildOptions::new().fingerprint(bits), words(20_000)));
        assert_eq!(filter.rate(), 0.5_f64.powi(bits as i32));
        // Each query differs from a key in one byte.
        let queries = (0..200_u64 << bits).map(|number| {
            let mut key =
                format!("{}-{}", number % 20_000, "w".repeat((number % 20_000 % 13) as usize))
                    .into_bytes();
            key[0] = 128 + (number / 20_000) as u8;
            key
        });
        let passed = filter.may_contain_many(queries).filter(|&passes| passes).count();
        assert!((150..250).contains(&passed), "{passed} passed {bits} bits");
    }
}

#[test]
fn every_width_of_fingerprint_keeps_values_and_ids_of_keys_of_any_length() {
    let long = [0, 2, 33, 128, 129, 1023, 1024, 9000].map(|len| "k".repeat(len));
    let keys: Vec<String> = words(300).chain(long).collect();
    for bits in 0..=64 {
        let options = BuildOptions::new().fingerprint(bits).ids(true);
        let filter = filter(pair_builder(options, keys.iter().map(|key| (key, key))));
        let reader = Reader::from_bytes(filter.as_bytes().to_vec()).unwrap();
        for (id, key) in (0..).zip(&keys) {
            assert_eq!(
                (filter.probable_get(key), filter.probable_id(key)),
                (Some(key.as_bytes()), Some(id))
            );
            assert_eq!(reader.probable_get(key).unwrap().as_deref(), Some(key.as_bytes()));
            assert_eq!(reader.probable_id(key).unwrap(), Some(id));
        }
        assert!(filter.probable_get_many(&keys).eq(keys.iter().map(|key| Some(key.as_bytes()))));
        assert!(reader.probable_id_many(&keys).map(Result::unwrap).eq((0..308).map(Some)));
        let absent = keys.iter().map(|key| format!("{key}!"));
        assert!(bits < 24 || !filter.may_contain_many(absent).any(|passes| passes));
    }
}

#[test]
fn duplicates_and_removals_are_settled_on_the_keys() {
    // Without any bits, every key has the same fingerprint.
    let options = BuildOptions::new().fingerprint(0).ignore_case(true);
    let pairs = [("fig", "green"), ("FIG", "purple"), ("kiwi", "brown"), ("plum", "red")];
    assert!(matches!(
        pair_builder(options.clone(), pairs).into_bytes(),
        Err(Error::Conflict { .. })
    ));

    let mut builder = pair_builder(options.duplicates(Duplicates::All).compress(true), pairs);
    builder.exclude("KIWI").unwrap();
    let reader = Reader::from_bytes(builder.into_bytes().unwrap()).unwrap();
    let values = reader.probable_find("Fig").unwrap().unwrap().values().map(Result::unwrap);
    assert!(values.eq([&b"green"[..], b"purple"]));
    assert_eq!(reader.len(), 2);
}

#[test]
fn a_probable_answer_never_passes_for_an_exact_one() {
    let folder = tempfile::tempdir().unwrap();
    for shards in [1, 2] {
        let (path, options) = (folder.path().join("f.fks"), BuildOptions::new().fingerprint(64));
        let builder = pair_builder(options.ids(true).shards(shards), [("a", "1"), ("b", "2")]);
        builder.write_to_path(&path).unwrap();
        let reader = Reader::read(&path).unwrap();
        let errors = [
            reader.contains("a").err(),
            reader.get("a").err(),
            reader.id("a").err(),
            reader.find("a").err(),
            reader.key(0).err(),
            reader.find_id(0).err(),
            reader.entry_at(0).err(),
            reader.iter().err(),
            reader.keys().err(),
            reader.contains_many(["a"; 9]).last().unwrap().err(),
            reader.get_many(["a"; 9]).last().unwrap().err(),
            reader.id_many(["a"]).last().unwrap().err(),
            reader.probable_find("a").unwrap().unwrap().key().err(),
            Builder::new().add_reader(&reader, Take::Entries).err(),
            Builder::new().add_reader(&reader, Take::Exclusions).err(),
        ];
        for error in errors {
            assert!(matches!(error.unwrap().inner(), Error::NotADictionary));
        }
        assert!(reader.is_filter() && reader.as_dict().is_none());
        assert!(shards > 1 || matches!(Dict::read(&path), Err(Error::NotADictionary)));
    }
}

#[test]
fn unordered_ids_take_no_space_in_any_layout() {
    for options in layouts().take(3) {
        let dict = of_keys(options.clone().unordered_ids(true), words(5000));
        assert!(dict.id_many(dict.keys()).eq((0..5000).map(Some)));
        assert!(words(5000).all(|word| dict.key(dict.id(&word).unwrap()) == Some(word.as_bytes())));
        assert_eq!((dict.key(5000), dict.id("absent")), (None, None));
        assert_eq!(dict.as_bytes().len(), of_keys(options, words(5000)).as_bytes().len());
    }
}

#[test]
fn an_update_inherits_the_layout_and_says_that_unordered_ids_change() {
    let old = of_keys(BuildOptions::new().compact().unordered_ids(true), words(500));
    let update = |options: BuildOptions| {
        let mut builder = Builder::with_options(options).unwrap();
        builder.add_dict("old", &old, Take::Entries).unwrap();
        builder.insert_key("new").unwrap();
        finish(builder)
    };
    let (new, summary) = update(BuildOptions::new());
    assert_eq!((new.stats().layout, new.stats().unordered_ids), (Layout::Compact, true));
    assert!(matches!(summary.warnings[..], [Warning::NotKept { loss: Loss::IdsUnordered, .. }]));

    // Stored ids keep those that the keys had.
    let (new, summary) = update(BuildOptions::new().ids(true));
    assert!(new.id_many(words(500)).eq(old.id_many(words(500))));
    assert_eq!((new.id("new"), summary.warnings), (Some(500), vec![]));
}

#[test]
fn options_that_contradict_each_other_are_refused() {
    let new = BuildOptions::new;
    for options in [
        new().fingerprint(65),
        new().fingerprint(256),
        new().fingerprint(8).packed(),
        new().packed().fingerprint(8),
        new().bloom(0.1).fingerprint(8),
        new().bloom(0.1).unordered_ids(true),
        new().ids(true).unordered_ids(true),
    ] {
        assert!(matches!(Builder::with_options(options), Err(Error::InvalidOptions(_))));
    }
    let mut builder = Builder::with_options(new().unordered_ids(true)).unwrap();
    assert!(matches!(builder.insert_key_with_id("a", 7), Err(Error::InvalidOptions(_))));
    let summary = key_builder(new().fingerprint(0), ["a"]).write_to(std::io::sink()).unwrap();
    assert_eq!(summary.warnings, [Warning::EveryKeyPasses]);
}
