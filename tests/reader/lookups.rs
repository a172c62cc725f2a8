//! A `Reader` answers as a `Dict` or a `Filter` does.

use fks::{BuildOptions, Dict, Error, Filter, Reader, Unsupported};
use fks_testkit::samples::{self, parts::repair};

use crate::{fruit, key_list};

#[test]
fn every_dictionary_answers_as_through_a_dict() {
    for sample in samples::dictionaries().into_iter().chain(samples::variants()) {
        let (dict, keys) = (Dict::from_bytes(&sample.bytes).unwrap(), sample.queries());
        let reader = Reader::from_bytes(sample.bytes.clone()).unwrap();
        reader.verify().unwrap();
        assert_eq!((reader.stats(), reader.len()), (dict.stats(), dict.len() as u64));
        for key in &keys {
            assert_eq!(reader.contains(key).unwrap(), dict.contains(key));
            assert_eq!(reader.may_contain(key).unwrap(), dict.contains(key));
            assert_eq!(reader.get(key).unwrap().as_deref(), dict.get(key));
            assert_eq!(reader.id(key).unwrap(), dict.id(key));
            assert!(reader.get_all(key).unwrap().map(Result::unwrap).eq(dict.get_all(key)));
        }
        assert!(reader.contains_many(&keys).map(Result::unwrap).eq(dict.contains_many(&keys)));
        assert!(reader.id_many(&keys).map(Result::unwrap).eq(dict.id_many(&keys)));
        let values = dict.get_many(&keys).map(|value| value.map(Into::into));
        assert!(reader.get_many(&keys).map(Result::unwrap).eq(values));

        let pairs = dict.iter().map(|(key, value)| (key, value.into()));
        assert!(reader.iter().unwrap().map(Result::unwrap).eq(pairs));
        assert!(reader.keys().unwrap().map(Result::unwrap).eq(dict.keys()));
        let by_position = (0..).map_while(|position| reader.entry_at(position).unwrap());
        assert!(by_position.map(|entry| entry.key().unwrap()).eq(dict.keys()));
        assert!((0..=reader.len()).all(|id| reader.key(id).unwrap() == dict.key(id)));
        assert!((0..=reader.len()).all(|id| reader.key_str(id).ok() == dict.key_str(id).ok()));
        assert!(reader.meta().map(Result::unwrap).eq(dict.meta()));
    }
}

#[test]
fn a_filter_answers_only_whether_it_may_contain_a_key() {
    for sample in samples::filters() {
        let (filter, keys) = (Filter::from_bytes(&sample.bytes).unwrap(), sample.queries());
        let reader = Reader::from_bytes(sample.bytes.clone()).unwrap();
        assert!(reader.is_filter() && reader.as_dict().is_none());
        assert!(
            reader.may_contain_many(&keys).map(Result::unwrap).eq(filter.may_contain_many(&keys))
        );
        assert!(matches!(reader.contains("a"), Err(Error::NotADictionary)));
        assert!(matches!(reader.keys().map(drop), Err(Error::NotADictionary)));
        assert!(matches!(reader.get_all("a").map(drop), Err(Error::NotADictionary)));
        let refused =
            reader.get_many(["a", "b"]).filter(|value| matches!(value, Err(Error::NotADictionary)));
        assert_eq!(refused.count(), 2);
    }
}

#[test]
fn a_file_of_unknown_unicode_tables_can_be_listed_but_not_searched() {
    let mut bytes = fruit(BuildOptions::new().ignore_case(true).ids(true));
    bytes[104] = 99;
    repair(&mut bytes);
    let reader = Reader::from_bytes(bytes).unwrap();

    reader.verify().unwrap();
    assert_eq!(reader.stats().ignore_case.unwrap().to_string(), "99.0.0");
    assert!(reader.keys().unwrap().map(Result::unwrap).eq([&b"Apple"[..], b"lime"]));
    assert_eq!(reader.key(1).unwrap(), Some(&b"lime"[..]));
    assert!(reader.as_dict().is_none());
    for answer in [reader.contains("lime"), reader.may_contain_many(["lime"]).next().unwrap()] {
        assert!(matches!(answer, Err(Error::Unsupported(Unsupported::UnicodeVersion(_)))));
    }
}

#[test]
fn a_domain_matches_its_longest_listed_parent() {
    let keys = ["test", "ads.test", "dotted.example.", ""];
    let bytes = |options: BuildOptions| key_list(options.ignore_case(true), &keys);
    let dict = Dict::from_bytes(bytes(BuildOptions::new())).unwrap();
    let readers = [BuildOptions::new(), BuildOptions::new().bloom(1e-9)]
        .map(|options| Reader::from_bytes(bytes(options)).unwrap());
    let huge = format!("{}ads.test", "a.".repeat(400_000));
    let cases = [
        ("a.b.ads.test", Some("ads.test")),
        ("IMG.Ads.Test", Some("Ads.Test")),
        ("badads.test", Some("test")),
        ("img.ads.test.", Some("ads.test")),
        ("a.dotted.example.", Some("dotted.example.")),
        (&huge, Some("ads.test")),
        ("attest", None),
        ("ads.test.example", None),
        ("example.", None),
        (".", None),
    ];
    for (name, expected) in cases {
        let expected = expected.map(str::as_bytes);
        assert_eq!(dict.match_domain(name), expected, "{name}");
        assert!(
            readers.iter().all(|reader| reader.match_domain(name).unwrap() == expected),
            "{name}"
        );
    }
}

#[test]
fn the_checksum_tells_files_apart() {
    let checksum =
        |keys| Reader::from_bytes(key_list(BuildOptions::new(), keys)).unwrap().checksum();
    assert_eq!(checksum(&["a", "b"]), checksum(&["b", "a"]));
    assert_ne!(checksum(&["a", "b"]), checksum(&["a", "c"]));
}
