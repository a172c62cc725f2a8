use fks::{BuildOptions, Duplicates, Error, Normalization};

use crate::support::{key_builder, layouts, of_keys, of_pairs, pair_builder};

fn caseless() -> BuildOptions {
    BuildOptions::new().ignore_case(true)
}

#[test]
fn queries_are_folded_and_spellings_kept() {
    let long = "Längé".repeat(3000);
    let keys = ["Größe", "ΟΔΥΣΣΕΎΣ", "plain", "MiXed", "İ", &long];
    for options in layouts() {
        let dict = of_keys(options.ignore_case(true).ids(true), keys);
        let queries = ["GRÖSSE", "οδυσσεύς", "PLAIN", "mixed", "i\u{307}", &long.to_uppercase()];
        assert!(dict.id_many(queries).eq((0..6).map(Some)));
        assert!(queries.iter().all(|query| dict.checked().contains(query).unwrap()));
        assert!(dict.keys().eq(keys.map(str::as_bytes)));
        assert!(!dict.contains("Grösze"));
    }
}

#[test]
fn each_option_joins_what_it_should_and_no_more() {
    let queries = ["cafe\u{301} fi", "CAFÉ FI", "café ﬁ", "CAFE\u{301} ＦＩ"];
    let cases = [
        (false, None, [false, false, false, false]),
        (false, Some(Normalization::Nfc), [true, false, false, false]),
        (false, Some(Normalization::Nfkc), [true, false, true, false]),
        (true, None, [false, true, true, false]),
        (true, Some(Normalization::Nfc), [true, true, true, false]),
        (true, Some(Normalization::Nfkc), [true, true, true, true]),
    ];
    for (ignore_case, form, expected) in cases {
        let dict =
            of_keys(BuildOptions::new().ignore_case(ignore_case).normalize(form), ["café fi"]);
        assert_eq!(queries.map(|query| dict.contains(query)), expected, "{ignore_case} {form:?}");
        assert_eq!(dict.stats().ignore_case.is_some(), ignore_case);
        assert_eq!(dict.stats().normalization.map(|(form, _)| form), form);
    }
}

#[test]
fn bytes_that_are_not_text_stay_as_they_are() {
    let dict = of_keys(caseless(), [b"A\xffB\xc3\x84"]);
    assert!(dict.contains(b"a\xffb\xc3\xa4"));
    assert!(!dict.contains(b"a\xfeb\xc3\xa4"));
}

#[test]
fn keys_that_become_equal_follow_the_duplicate_rules() {
    let pairs = [("Polish", "language"), ("polish", "wax")];
    assert!(matches!(pair_builder(caseless(), pairs).into_bytes(), Err(Error::Conflict { .. })));
    let listed = |policy| {
        let dict = of_pairs(caseless().duplicates(policy), pairs);
        dict.iter()
            .map(|(key, value)| String::from_utf8([key, value].join(&b'=')).unwrap())
            .collect::<Vec<_>>()
    };
    assert_eq!(listed(Duplicates::First), ["Polish=language"]);
    assert_eq!(listed(Duplicates::Last), ["polish=wax"]);
    assert_eq!(listed(Duplicates::All), ["Polish=language", "Polish=wax"]);
}

#[test]
fn order_chooses_the_spelling_only_where_order_is_data() {
    let spelling = |options, keys: [&str; 3]| {
        of_keys(options, keys).keys().flatten().copied().collect::<Vec<_>>()
    };
    for keys in [["NASA", "Nasa", "NaSA"], ["NaSA", "NASA", "Nasa"]] {
        assert_eq!(spelling(caseless(), keys), b"Nasa");
        assert_eq!(spelling(caseless().ids(true), keys), keys[0].as_bytes());
        assert_eq!(spelling(caseless().duplicates(Duplicates::Last), keys), keys[2].as_bytes());
    }
}

#[test]
fn exclusions_are_folded_too() {
    let mut builder = key_builder(caseless(), ["Straße", "Weg"]);
    builder.exclude("STRASSE").unwrap();
    assert!(crate::support::verified(builder).keys().eq([b"Weg"]));
}

#[test]
fn a_key_that_folds_past_the_limit_is_refused() {
    let mut builder = key_builder(BuildOptions::new().normalize(Normalization::Nfkc), ["a"]);
    assert!(matches!(builder.insert_key("\u{fdfa}".repeat(40_000)), Err(Error::KeyTooLong(_))));
}
