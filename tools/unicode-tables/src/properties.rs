//! Collects the contents of each table from the two crates.

use std::collections::BTreeSet;
use std::iter::once;

use caseless::Caseless;
use unicode_normalization::char::{canonical_combining_class, compose};
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick, is_nfkc_quick};

use crate::char_map::CharMap;

// The flags of the properties table, as `src/key/fold/tables.rs` reads them.
const MAY_CHANGE_IN_NFC: u8 = 1;
const MAY_CHANGE_IN_NFKC: u8 = 2;
const MAY_JOIN_PREVIOUS: u8 = 4;

/// Every character but the Hangul syllables, which the library handles by arithmetic.
fn characters() -> impl Iterator<Item = char> {
    ('\0'..=char::MAX).filter(|c| !('\u{ac00}'..='\u{d7a3}').contains(c))
}

/// The results of `mapping` in UTF-8, wherever they differ from those of `fallback`.
fn differences(mapping: impl Fn(char) -> String, fallback: impl Fn(char) -> String) -> CharMap {
    let differing = characters().filter(|&c| mapping(c) != fallback(c));
    differing.map(|c| (c, mapping(c).into_bytes())).collect()
}

pub fn case_folding() -> CharMap {
    differences(|c| once(c).default_case_fold().collect(), String::from)
}

pub fn canonical_decompositions() -> CharMap {
    differences(|c| once(c).nfd().collect(), String::from)
}

pub fn compatibility_decompositions() -> CharMap {
    differences(|c| once(c).nfkd().collect(), |c| once(c).nfd().collect())
}

pub fn compositions() -> CharMap {
    // The crate cannot list its pairs, so this tries all pairs of the characters that have a
    // canonical decomposition or occur in one.
    let decomposable: Vec<char> = canonical_decompositions().into_keys().collect();
    let candidates: BTreeSet<char> =
        decomposable.iter().flat_map(|&c| once(c).nfd().chain([c])).collect();

    let mut map = CharMap::new();
    let mut composites = BTreeSet::new();
    for &first in &candidates {
        for &second in &candidates {
            let Some(composite) = compose(first, second) else { continue };
            assert!(flags(second) & MAY_JOIN_PREVIOUS != 0, "{second:?} lacks its flag");
            for c in [second, composite] {
                map.entry(first).or_default().extend(&u32::from(c).to_le_bytes()[..3]);
            }
            composites.insert(composite);
        }
    }
    // A character that decomposes and yet survives NFC must be the result of some pair.
    let survivors = decomposable.into_iter().filter(|&c| once(c).nfc().eq([c]));
    assert!(survivors.eq(composites), "a pair was missed");
    map
}

pub fn classes_and_flags() -> CharMap {
    let all = characters().map(|c| (c, vec![canonical_combining_class(c), flags(c)]));
    all.filter(|(_, value)| value != &[0, 0]).collect()
}

fn flags(c: char) -> u8 {
    let (nfc, nfkc) = (is_nfc_quick(once(c)), is_nfkc_quick(once(c)));
    let flag = |bit: u8, is_set: bool| if is_set { bit } else { 0 };
    flag(MAY_CHANGE_IN_NFC, nfc != IsNormalized::Yes)
        | flag(MAY_CHANGE_IN_NFKC, nfkc != IsNormalized::Yes)
        | flag(MAY_JOIN_PREVIOUS, nfc == IsNormalized::Maybe)
}
