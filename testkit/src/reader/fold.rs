//! Folding.

use caseless::default_case_fold_str as fold;
use unicode_normalization::UnicodeNormalization;

pub fn folded(key: &[u8], case: bool, nfc: bool, nfkc: bool) -> Vec<u8> {
    let nfd = |x: &str| x.nfd().collect::<String>();
    let nfkd = |x: &str| x.nfkd().collect::<String>();
    let map = |x: &str| match (case, nfc, nfkc) {
        (_, true, true) => panic!("two normal forms"),
        (false, false, false) => x.to_owned(),
        (true, false, false) => fold(x),
        (false, true, _) => x.nfc().collect(),
        (false, _, true) => x.nfkc().collect(),
        (true, true, _) => fold(&nfd(x)).nfc().collect(),
        (true, _, true) => fold(&nfkd(&fold(&nfd(x)))).nfkc().collect(),
    };
    key.utf8_chunks()
        .flat_map(|part| [map(part.valid()).as_bytes(), part.invalid()].concat())
        .collect()
}
