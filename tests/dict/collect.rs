//! `extend` and `collect`.

use fks::{BuildOptions, Builder, Error, MAX_KEY_LEN};

use crate::support::{Owned, of_keys, of_pairs, verified};

#[test]
fn collected_pairs_give_the_file_that_insertions_give() {
    let pairs = [("apple", "red"), ("lime", "green")];
    let expected = of_pairs(BuildOptions::new(), pairs);
    assert!(verified(pairs.into_iter().collect()).as_bytes() == expected.as_bytes());
    let with_repeat: Owned = [("apple", "green")].into_iter().chain(pairs).collect();
    assert!(with_repeat.as_bytes() == expected.as_bytes());
}

#[test]
fn bare_keys_are_collected_from_the_usual_types() {
    let keys = ["a", "b", "a"];
    let (strings, vectors) = (keys.map(String::from), keys.map(Vec::from));
    let dicts: [Owned; 6] = [
        keys.into_iter().collect(),
        keys.into_iter().map(str::as_bytes).collect(),
        strings.iter().collect(),
        vectors.iter().collect(),
        strings.into_iter().collect(),
        vectors.into_iter().collect(),
    ];
    let expected = of_keys(BuildOptions::new(), ["a", "b"]);
    assert!(dicts.iter().all(|dict| dict.as_bytes() == expected.as_bytes()));
}

#[test]
fn the_first_error_of_extend_comes_when_the_file_is_written() {
    let folder = tempfile::tempdir().unwrap();
    let mut builder: Builder = [("a", "1")].into_iter().collect();
    builder.extend(["bare"]);
    builder.extend([(vec![0; MAX_KEY_LEN + 1], "2")]);
    let error = builder.write_to_path(folder.path().join("d.fks")).unwrap_err();
    assert!(matches!(error, Error::Mismatch { origin, .. } if origin.number() == 2));
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn try_extend_stops_at_the_first_error_and_keeps_what_came_before() {
    let long = "x".repeat(MAX_KEY_LEN + 1);
    let keys = ["a", &long, "b"];
    let (mut bare, mut paired) = (Builder::new(), Builder::new());
    assert!(matches!(bare.try_extend_keys(keys), Err(Error::KeyTooLong(_))));
    assert!(matches!(paired.try_extend(keys.map(|key| (key, "v"))), Err(Error::KeyTooLong(_))));
    assert!([bare, paired].map(verified).iter().all(|dict| dict.keys().eq([b"a"])));
}

#[test]
#[should_panic(expected = "entry 1: the key is over the limit")]
fn collecting_a_key_that_is_too_long_panics() {
    let _: Owned = [vec![0; MAX_KEY_LEN + 1]].into_iter().collect();
}
