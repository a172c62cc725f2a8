//! The packed layout's own hash.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::bytes::{high, low, number, word};

pub fn own_hash(section: &[u8], key: &[u8]) -> u64 {
    assert_eq!(section.len(), 144);
    if key.len() > 128 {
        return xxh3_64_with_seed(key, word(section, 17));
    }
    let s = sum(section, key);
    let t = s.wrapping_add(key.len() as u64) ^ word(section, 16);
    high(s, t) ^ low(s, t)
}

pub fn sum(section: &[u8], key: &[u8]) -> u64 {
    let len = key.len();
    let message = if len <= 32 {
        [key, &[0; 32][len..]].concat()
    } else {
        let d = if len > 64 { 32 } else { 0 };
        [0, d, len - 32 - d, len - 32].map(|start| &key[start..start + 32]).concat()
    };
    let term = |i: u64| (number(&message, 4 * i, 4) + number(section, 4 * i, 4)) % (1 << 32);
    (0..message.len() as u64 / 4)
        .step_by(2)
        .fold(0, |s: u64, i| s.wrapping_add(term(i) * term(i + 1)))
}
