//! format/families.md, in the plainest arithmetic.

use super::bytes::{number, word};

/// Names and stored sizes, in the order of the codes from 1.
pub const FAMILIES: [(&str, u64); 6] = [
    ("carter-wegman", 32),
    ("multiply-shift", 8),
    ("matrix", 520),
    ("toeplitz", 24),
    ("polynomial", 80),
    ("tabulation", 16384),
];

pub fn string_hash(point: u64, key: &[u8]) -> u64 {
    const PRIME: u128 = (1 << 61) - 1;
    let x = key.chunks(7).fold(0, |x, chunk| {
        (x + u128::from(number(chunk, 0, chunk.len() as u64))) * u128::from(point) % PRIME
    });
    ((x + key.len() as u128) % PRIME) as u64
}

pub fn stored(code: u8, w: &[u8], x: u64) -> u64 {
    let set_bits = (0..64).filter(|j| x >> j & 1 == 1);
    match code {
        1 => polynomial(2, w, x),
        2 => (word(w, 0) | 1).wrapping_mul(x),
        3 => set_bits.fold(word(w, 64), |hash, j| hash ^ word(w, j)),
        4 => set_bits.fold(word(w, 2), |hash, j| hash ^ (pair(w, 0) >> (63 - j)) as u64),
        5 => polynomial(5, w, x),
        6 => (0..8).fold(0, |hash, i| hash ^ word(w, 256 * i + (x >> (8 * i)) % 256)),
        _ => panic!("unknown hash code {code}"),
    }
}

/// Function `index` of an array of universal functions, applied to `key`.
pub fn universal(code: u8, array: &[u8], index: u64, key: &[u8]) -> u64 {
    let size = 8 + FAMILIES[usize::from(code) - 1].1;
    let function = &array[(index * size) as usize..][..size as usize];
    stored(code, &function[8..], string_hash(word(function, 0), key))
}

fn pair(w: &[u8], i: u64) -> u128 {
    u128::from(word(w, 2 * i)) | u128::from(word(w, 2 * i + 1)) << 64
}

fn polynomial(k: u64, w: &[u8], x: u64) -> u64 {
    const PRIME: u128 = (1 << 89) - 1;
    // In two halves, because r × x does not fit 128 bits.
    let times_x = |r: u128| ((r * u128::from(x >> 32) % PRIME) << 32) + r * u128::from(x as u32);
    ((0..k).fold(0, |r, i| (times_x(r) + pair(w, i) % (1 << 89)) % PRIME) >> 25) as u64
}
