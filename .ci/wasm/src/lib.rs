//! Tests of the crate on wasm32, which has no test harness: run.mjs calls each exported
//! function whose name starts with `test_`.

mod host;

use std::collections::BTreeSet;

use fks::{BuildOptions, Builder, Dict, Filter, IntKey, Reader};

use host::{frozen, show_panics};

/// The entries of a key list or a TSV file. They are split here because the crate's
/// parsers need zstd, and that needs a C compiler for the target.
fn entries(input: &str) -> Vec<(String, Option<String>)> {
    let split = |line: &str| match line.split_once('\t') {
        Some((key, value)) if input.ends_with(".tsv") => (key.into(), Some(value.into())),
        _ => (line.into(), None),
    };
    let text = String::from_utf8(frozen(input)).unwrap();
    text.lines().filter(|line| !line.is_empty()).map(split).collect()
}

/// Checks that every way of asking finds what iterating over the file yields.
fn assert_consistent(dict: &Dict<Vec<u8>>, file: &str) {
    dict.verify().unwrap();
    let (keys, checked): (Vec<_>, _) = (dict.keys().collect(), dict.checked());
    assert_eq!(keys.len(), dict.len(), "{file}");
    for (key, batched) in keys.iter().zip(dict.get_many(&keys)) {
        assert!(dict.contains(key), "{file}");
        assert_eq!([batched, checked.get(key).unwrap()], [dict.get(key); 2], "{file}");
        assert!(dict.id(key).is_none_or(|id| dict.key(id) == Some(key)), "{file}");
    }
    assert!(!dict.contains("absent"), "{file}");
}

#[unsafe(no_mangle)]
pub extern "C" fn test_frozen_files_verify_and_answer() {
    show_panics();
    let recipes = String::from_utf8(frozen("recipes.txt")).unwrap();
    for recipe in recipes.lines().filter(|line| !line.starts_with('#')) {
        let words: Vec<_> = recipe.split(' ').collect();
        let (file, input, has) = (words[0], words[1], |option| words.contains(&option));
        let is_plain = input.ends_with(".txt") || input.ends_with(".tsv");
        let is_stored_as_given = is_plain && !has("--remove") && !has("--value-type");
        let entries = if is_stored_as_given { entries(input) } else { Vec::new() };
        let query = |key: &str| match (has("--integers"), has("--ignore-case")) {
            (true, _) => (key.parse::<i128>().unwrap() as u64).to_le_bytes().to_vec(),
            (_, true) => key.to_ascii_uppercase().into(),
            _ => key.into(),
        };

        if has("--bloom") {
            let filter = Filter::from_bytes(frozen(file)).unwrap();
            filter.verify().unwrap();
            assert!(entries.iter().all(|(key, _)| filter.may_contain(query(key))), "{file}");
            assert!(!filter.may_contain("absent"), "{file}");
            continue;
        }
        if has("--fingerprint") {
            let filter = Filter::from_bytes(frozen(file)).unwrap();
            filter.verify().unwrap();
            let keys = || entries.iter().map(|(key, _)| key);
            let values = entries.iter().map(|(_, value)| value.as_deref().unwrap_or("").as_bytes());
            assert!(filter.probable_get_many(keys()).eq(values.map(Some)), "{file}");
            let ids: BTreeSet<_> = keys().map(|key| filter.probable_id(key).unwrap()).collect();
            assert!(ids.into_iter().eq(0..filter.stats().keys), "{file}");
            continue;
        }
        if has("--compress") {
            let reader = Reader::from_bytes(frozen(file)).unwrap();
            reader.verify().unwrap();
            for (key, value) in &entries {
                assert_eq!(reader.get_str(key).unwrap().as_deref(), value.as_deref(), "{file}");
            }
            continue;
        }
        let dict = Dict::from_bytes(frozen(file)).unwrap();
        assert_consistent(&dict, file);
        for (key, value) in &entries {
            assert!(dict.contains(query(key)), "{file}: {key}");
            if let Some(value) = value.as_ref().filter(|_| !has("--keys-only")) {
                assert!(
                    dict.get_all(query(key)).any(|found| found == value.as_bytes()),
                    "{file}: {key}"
                );
            }
        }
    }
}

#[unsafe(no_mangle)]
pub extern "C" fn test_the_other_frozen_files() {
    show_panics();
    for file in ["fallback.fks", "fallback-compact.fks"] {
        assert_consistent(&Dict::from_bytes(frozen(file)).unwrap(), file);
    }
    let filter = Filter::from_bytes(frozen("fallback-fingerprints.fks")).unwrap();
    filter.verify().unwrap();
    let keys = filter.stats().keys as u32;
    assert!((0..keys + 100).all(|i| filter.may_contain(i.to_le_bytes()) == (i < keys)));
    let typed = Dict::from_bytes(frozen("typed.fks")).unwrap();
    let expected = ("three hundred", -0.25_f32, Some(70_000_u64));
    assert_eq!(typed.get_typed(IntKey::from(300)).unwrap(), Some(expected));
    let open = |file| Reader::from_bytes(frozen(file)).unwrap();
    assert_eq!(open("offsets.fks").get_integer("below").unwrap(), Some(-32_769));
    assert_eq!(open("extremes.fks").get_integer("greatest").unwrap(), Some(u64::MAX.into()));
    assert_eq!(open("weights.fks").get_float("tenth").unwrap(), Some(0.1));
}

#[unsafe(no_mangle)]
pub extern "C" fn test_building_in_memory_gives_the_frozen_bytes() {
    show_panics();
    for (file, input, options) in [
        ("keys.fks", "keys.txt", BuildOptions::new()),
        ("tagged.fks", "pairs.tsv", BuildOptions::new()),
        ("ids.fks", "keys.txt", BuildOptions::new().ids(true)),
        ("case.fks", "spelled.txt", BuildOptions::new().ignore_case(true)),
        ("bloom.fks", "keys.txt", BuildOptions::new().bloom(0.01)),
        ("compact.fks", "keys.txt", BuildOptions::new().compact()),
        ("fingerprints.fks", "pairs.tsv", BuildOptions::new().fingerprint(13).ids(true)),
        ("compressed.fks", "records.tsv", BuildOptions::new().compress(true)),
        ("aligned-uniform.fks", "uniform.tsv", BuildOptions::new().align(4).share_values(true)),
    ] {
        let mut builder = Builder::with_options(options).unwrap();
        for (key, value) in entries(input) {
            match value {
                Some(value) => builder.insert(key, value).unwrap(),
                None => builder.insert_key(key).unwrap(),
            }
        }
        assert!(builder.into_bytes().unwrap() == frozen(file), "{file}");
    }
}

/// There is nowhere to spill to, so a large build must stay in memory.
#[unsafe(no_mangle)]
pub extern "C" fn test_a_large_build() {
    show_panics();
    let mut builder = Builder::new();
    for number in 0..300_000 {
        builder.insert(format!("key-{number}"), number.to_string()).unwrap();
    }
    let dict = Dict::from_bytes(builder.into_bytes().unwrap()).unwrap();
    assert_consistent(&dict, "the large build");
    assert_eq!((dict.len(), dict.get("key-299999")), (300_000, Some(&b"299999"[..])));
}
