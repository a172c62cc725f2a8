//! Key sets that have broken other perfect-hash builders.

use fks::{BuildOptions, Builder, Dict, Error, IntKey, MAX_KEY_LEN};

use crate::support::{layouts, of_keys, of_pairs, words};

#[test]
fn every_size_up_to_200_builds() {
    for options in [BuildOptions::new(), BuildOptions::new().classic(fks::Family::MultiplyShift)] {
        for size in 0..=200 {
            let dict = of_keys(options.clone(), words(size));
            assert_eq!((dict.len() as u64, dict.is_empty()), (size, size == 0));
            assert!(words(400).zip(0..).all(|(word, index)| dict.contains(word) == (index < size)));
            assert!(!dict.contains(""));
        }
    }
}

#[test]
fn structured_keys_build_under_every_seed() {
    let sets: [Vec<Vec<u8>>; 4] = [
        (0..1000).map(|number| (100 * number).to_string().into_bytes()).collect(),
        (0..1000_u64).map(|number| number.to_le_bytes().to_vec()).collect(),
        (0..1000_u64).map(|number| (number << 32).to_be_bytes().to_vec()).collect(),
        vec![b"c".to_vec(), b"c2".to_vec()],
    ];
    for options in layouts() {
        for (seed, keys) in (0..12).flat_map(|seed| sets.iter().map(move |keys| (seed, keys))) {
            let dict = of_keys(options.clone().seed(seed), keys);
            assert!(keys.iter().all(|key| dict.contains(key)));
        }
    }
}

#[test]
fn the_default_hash_spreads_structured_keys_like_random_ones() {
    let forms: [fn(u64) -> Vec<u8>; 6] = [
        |number| number.to_le_bytes().to_vec(),
        |number| number.to_be_bytes().to_vec(),
        |number| (number as u32).to_be_bytes().to_vec(),
        |number| [number % 40, number / 40 % 40, number / 1600].map(u64::to_le_bytes).concat(),
        |number| format!("{number:032b}").into_bytes(),
        |number| {
            format!("https://example.com/a/long/shared/prefix/{number:06}/and/a/shared/suffix")
                .into_bytes()
        },
    ];
    for (seed, form) in (0..3).flat_map(|seed| forms.map(|form| (seed, form))) {
        let stats = of_keys(BuildOptions::new().seed(seed), (0..50_000).map(form)).stats();
        // Four keys a bucket give Σb² = 5n.
        assert!((245_000..255_000).contains(&stats.sum_squares), "{stats:?}");
        assert_eq!(stats.first_level_draws, 1);
    }
}

#[test]
fn similar_keys_stay_distinct() {
    let mut keys = vec![b"item_10500_x".to_vec(), b"item_105000_x".to_vec()];
    keys.extend((0..300).step_by(2).map(|zeros| [&b"key"[..], &vec![0; zeros]].concat()));
    for options in layouts() {
        let dict = of_pairs(options, keys.iter().zip(&keys));
        assert!(keys.iter().all(|key| dict.get(key) == Some(key)));
        assert!(
            (1..300)
                .step_by(2)
                .all(|zeros| !dict.contains([&b"key"[..], &vec![0; zeros]].concat()))
        );
    }
}

#[test]
fn keys_that_xxh3_confuses_under_small_seeds_are_both_found() {
    let keys = [(b"AAAA", b"BBBB"), (b"BBBB", b"AAAA")].map(|(first, second)| {
        let mut key = [0; 241];
        key[..8].copy_from_slice(&[*first, [0x23, 0xa4, 0x4b, 0xbe]].concat());
        key[64..72].copy_from_slice(&[*second, [0xf7, 0x21, 0xad, 0x1c]].concat());
        key
    });
    let [a, b] = keys.map(|key| xxhash_rust::xxh3::xxh3_64_with_seed(&key, 1));
    assert_eq!(a, b);
    for seed in 0..50 {
        let dict = of_pairs(BuildOptions::new().seed(seed), keys.iter().zip(["a", "b"]));
        assert_eq!(keys.map(|key| dict.get(key)), [Some(&b"a"[..]), Some(b"b")]);
    }
}

#[test]
fn any_bytes_are_stored_exactly() {
    let pairs: [(&[u8], &[u8]); 5] = [
        (b"", b"of the empty key"),
        (b"a\0b", b"\0"),
        (b"a\nb", b"\n"),
        (b"\xff\xfe", b"\xff"),
        (b"none", b""),
    ];
    for options in layouts() {
        let dict = of_pairs(options, pairs);
        assert!(pairs.iter().all(|&(key, value)| dict.get(key) == Some(value)));
        assert_eq!(dict.get("a"), None);
    }
    let only_empty = of_keys(BuildOptions::new().ids(true), [""]);
    assert_eq!(
        (only_empty.id(""), only_empty.key(0), only_empty.contains("\0")),
        (Some(0), Some(&b""[..]), false)
    );
}

#[test]
fn integers_have_one_form() {
    let dict = of_keys(BuildOptions::new(), (-500..500).map(IntKey::from));
    assert!(
        (-900..900_i64)
            .all(|number| dict.contains(number.to_le_bytes()) == (-500..500).contains(&number))
    );
    assert!(dict.contains(IntKey::from(7_u8)) && dict.contains(IntKey::from(u64::MAX)));
    assert!(!dict.contains(7_u32.to_le_bytes()));
}

#[test]
fn a_refused_entry_leaves_the_builder_usable() {
    let longest = vec![b'k'; MAX_KEY_LEN];
    let mut builder = Builder::new();
    builder.insert(&longest, "fits").unwrap();
    let too_long = builder.insert([&longest[..], b"k"].concat(), "").unwrap_err();
    assert_eq!(too_long.to_string(), "entry 2: the key is over the limit of 1 MiB");
    assert!(matches!(
        builder.insert("big", vec![0; fks::MAX_VALUE_LEN + 1]),
        Err(Error::ValueTooLong(_))
    ));
    assert!(matches!(builder.insert_key("bare"), Err(Error::Mismatch { .. })));
    let dict = Dict::from_bytes(builder.into_bytes().unwrap()).unwrap();
    assert_eq!((dict.len(), dict.get(&longest)), (1, Some(&b"fits"[..])));
}

#[test]
fn readers_and_builders_cross_threads() {
    fn is_shareable<T: Send + Sync>(_: &T) -> bool {
        true
    }
    let dict = of_keys(BuildOptions::new(), words(100));
    assert!(
        is_shareable(&dict.checked())
            && is_shareable(&Builder::new())
            && is_shareable(&Error::Empty)
    );
    assert!(std::thread::spawn(move || words(100).all(|word| dict.contains(word))).join().unwrap());
}
