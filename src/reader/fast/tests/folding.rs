//! Folding in registers gives what folding in memory does.

use super::{agree, build};
use crate::reader::fast::fold;
use crate::reader::fast::portable::Portable;
use crate::reader::fast::query::ShortQuery;
use crate::{BuildOptions, Normalization};

fn modes() -> [BuildOptions; 5] {
    let caseless = BuildOptions::new().ignore_case(true);
    [
        caseless.clone(),
        caseless.normalize(Normalization::Nfkc),
        BuildOptions::new().normalize(Normalization::Nfc),
        BuildOptions::new().ignore_case(true).compact(),
        BuildOptions::new().ignore_case(true).fingerprint(40),
    ]
}

#[test]
fn every_character_of_one_and_two_bytes_at_even_and_odd_places() {
    let keys: Vec<_> = ('\0'..'\u{810}')
        .flat_map(|c| [format!("{c}abc"), format!("X{c}y{c}"), format!("{}{c}", "z".repeat(30))])
        .map(String::into_bytes)
        .collect();
    for options in modes() {
        assert_eq!(agree(&build(options, &keys), &keys), keys.len());
    }
}

#[test]
fn bytes_that_are_not_text() {
    let bytes = [b'@', b'A', b'Z', b'[', 0x80, 0x84, 0xbf, 0xc0, 0xc1, 0xc3, 0xda, 0xe0, 0xff];
    let triples =
        bytes.iter().flat_map(|&a| bytes.iter().flat_map(move |&b| bytes.map(|c| [b'k', a, b, c])));
    let keys: Vec<_> = triples.map(Vec::from).collect();
    for options in modes() {
        assert_eq!(agree(&build(options, &keys), &keys), keys.len());
    }
}

#[test]
fn keys_of_every_length_in_another_case() {
    let words = |stem: &'static str| {
        (1..100).map(move |len| stem.chars().cycle().take(len).collect::<String>())
    };
    let stored =
        ["Plain", "Größe", "żółć", "ПРИВІТ", "yЇж", "Οδός", "ẞⱥ"].into_iter().flat_map(words);
    let keys: Vec<_> = stored.clone().map(String::into_bytes).collect();
    let queries: Vec<_> = stored.map(|word| word.to_uppercase()).chain(words("absent")).collect();
    let caseless = BuildOptions::new().ignore_case(true);
    for options in [caseless.clone(), caseless.classic(crate::Family::MultiplyShift)] {
        assert_eq!(agree(&build(options, &keys), &queries), keys.len());
    }
}

/// The tests above would also pass if nothing were ever folded in a register.
#[test]
fn common_letters_need_no_slow_path() {
    let folding = crate::key::fold::Folding { ignore_case: true, normalization: None };
    let load = |key: &str| {
        // SAFETY: the keys below have 4 to 32 bytes.
        unsafe { ShortQuery::new(Portable, key.as_bytes()) }
    };
    for (key, folded) in
        [("ÄRGER", "ärger"), ("ŻÓŁĆ", "żółć"), ("ПРИВІТ", "привіт"), ("ΟΔΌΣ", "οδόσ")]
    {
        assert_eq!(
            fold::short(Portable, load(key).chunk, key.as_bytes(), folding).unwrap(),
            load(folded).chunk
        );
    }
}
