//! The folded forms, against frozen digests and against the two Unicode crates.

use fks_testkit::reader::fold as reference;
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::{Folding, Normalization, tables};

const MODES: [Folding; 5] = [
    Folding { ignore_case: true, normalization: None },
    Folding { ignore_case: false, normalization: Some(Normalization::Nfc) },
    Folding { ignore_case: false, normalization: Some(Normalization::Nfkc) },
    Folding { ignore_case: true, normalization: Some(Normalization::Nfc) },
    Folding { ignore_case: true, normalization: Some(Normalization::Nfkc) },
];

// One digest per mode, of what caseless 0.2.2 and unicode-normalization 0.1.26 give. Existing files
// depend on these results, so the digests must never change.
const CODE_POINT_DIGESTS: [u64; 5] = [
    0xc04c_3b7f_09b4_e3d2,
    0xd2c3_9569_cc43_de7f,
    0xeaf8_1bc1_2754_eb2d,
    0xd71d_aac2_9a4a_32ca,
    0x36a5_0620_0f25_10d2,
];
const SEQUENCE_DIGESTS: [u64; 5] = [
    0x51ee_17ad_c1f5_8fd6,
    0x0d99_9b31_9824_73d5,
    0xfff1_e48a_fe4a_e1c7,
    0x58e7_8254_7d03_e280,
    0x1741_f484_da47_ea58,
];

fn folded(mode: Folding, key: &[u8]) -> Vec<u8> {
    mode.with(key, <[u8]>::to_vec)
}

/// What the two crates give. Newer releases are limited to the characters of our versions.
fn expected(mode: Folding, key: &[u8]) -> Vec<u8> {
    let fold = if reference::crates_have_the_frozen_versions() {
        reference::folded_by_crates
    } else {
        reference::folded
    };
    let is = |form| mode.normalization == Some(form);
    fold(key, mode.ignore_case, is(Normalization::Nfc), is(Normalization::Nfkc))
}

/// Compares the folded form of each key with the crates', and returns each mode's digest.
fn checked_digests(keys: impl Iterator<Item = Vec<u8>>) -> [u64; 5] {
    let mut digests = MODES.map(|_| Xxh3::new());
    for key in keys {
        // Most code points are unassigned. They have a quicker test of their own.
        let is_unassigned = str::from_utf8(&key).is_ok_and(|s| !s.contains(reference::is_assigned));
        for (mode, digest) in MODES.into_iter().zip(&mut digests) {
            let folded = folded(mode, &key);
            assert!(is_unassigned || folded == expected(mode, &key), "{mode:?} of {key:x?}");
            digest.update(&(folded.len() as u64).to_le_bytes());
            digest.update(&folded);
        }
    }
    digests.map(|digest| digest.digest())
}

/// Seeded keys of up to 12 pieces, mostly of characters that interact with their neighbours.
fn sequences() -> impl Iterator<Item = Vec<u8>> {
    let all = |keep: fn(char) -> bool| ('\0'..=char::MAX).filter(|&c| keep(c)).collect::<Vec<_>>();
    let pools = [
        all(|c| tables::Properties::of(c).class != 0),
        all(|c| tables::Properties::of(c).may_join_previous()),
        all(|c| tables::decomposition(c, false).is_some()),
        all(|c| tables::decomposition(c, true).is_some()),
        all(|c| tables::case_folding(c).is_some()),
        all(|c| matches!(c, '\u{10ff}'..='\u{11c3}' | '\u{abff}'..='\u{ac39}' | '\u{d7a3}')),
        "aeosAEOSιΑω \u{301}\u{307}\u{308}\u{323}\u{345}\u{378}".chars().collect(),
    ];
    let mut counter = 0_u64;
    let mut below = move |limit: usize| {
        counter += 1;
        (xxh3_64(&counter.to_le_bytes()) % limit as u64) as usize
    };
    (0..100_000).map(move |_| {
        let mut key = Vec::new();
        for _ in 0..=below(12) {
            let pool = &pools[below(pools.len())];
            let c = pool[below(pool.len())];
            match (below(40), tables::decomposition(c, false)) {
                (0, _) => key.push(0x80 + below(0x80) as u8),
                (1..20, Some(parts)) => key.extend(parts),
                _ => key.extend(String::from(c).bytes()),
            }
        }
        key
    })
}

#[test]
fn every_code_point_folds_as_it_always_did() {
    let keys = ('\0'..=char::MAX).map(|c| String::from(c).into_bytes());
    assert_eq!(checked_digests(keys), CODE_POINT_DIGESTS);
}

#[test]
fn sequences_fold_as_they_always_did() {
    assert_eq!(checked_digests(sequences()), SEQUENCE_DIGESTS);
}

#[test]
fn the_recipe_for_newer_tables_gives_the_same_forms() {
    for (key, mode) in sequences().zip(MODES.into_iter().cycle()) {
        let [nfc, nfkc] =
            [Normalization::Nfc, Normalization::Nfkc].map(|form| mode.normalization == Some(form));
        assert_eq!(folded(mode, &key), reference::folded(&key, mode.ignore_case, nfc, nfkc));
    }
}

#[test]
fn every_decomposition_composes_as_in_the_crates() {
    for parts in ('\0'..=char::MAX).filter_map(|c| tables::decomposition(c, true)) {
        MODES.into_iter().for_each(|mode| assert_eq!(folded(mode, parts), expected(mode, parts)));
    }
}

#[test]
fn unassigned_characters_stay_and_separate_their_neighbours() {
    let unassigned: Vec<_> = ('\0'..=char::MAX).filter(|&c| !reference::is_assigned(c)).collect();
    assert!(unassigned.contains(&'\u{378}') && !unassigned.contains(&'a'));
    // If one of them were a mark, the accent would join the letter or the marks would move.
    let text: String = unassigned.into_iter().flat_map(|c| ['a', c, '\u{301}', c]).collect();
    assert!(MODES.into_iter().all(|mode| folded(mode, text.as_bytes()) == text.as_bytes()));
}

#[test]
fn long_runs_of_marks_are_sorted_stably() {
    for repeats in [7, 8, 9, 100_000] {
        let key = String::from("A") + &"\u{345}\u{301}\u{323}\u{300}".repeat(repeats);
        let key = key.as_bytes();
        assert!(MODES.into_iter().all(|mode| folded(mode, key) == expected(mode, key)));
    }
}

#[test]
fn folding_into_a_buffer_leaves_earlier_keys_alone() {
    let mut buffer = b"KEPT e".to_vec();
    MODES[3].fold_into("\u{301}É".as_bytes(), &mut buffer);
    MODES[3].fold_into(b"ABC", &mut buffer);
    assert_eq!(buffer, "KEPT e\u{301}éabc".as_bytes());
}

#[test]
fn case_folding_works_in_constants() {
    const SHARP_S: Option<&[u8]> = tables::case_folding('ß');
    assert_eq!(SHARP_S, Some(&b"ss"[..]));
}
