//! Numbers and strings.

pub fn number(bytes: &[u8], at: u64, size: u64) -> u64 {
    slice(bytes, at, size).iter().rev().fold(0, |sum, &byte| sum << 8 | u64::from(byte))
}

/// Element `index` of an array of `u64`.
pub fn word(bytes: &[u8], index: u64) -> u64 {
    number(bytes, 8 * index, 8)
}

pub fn slice(bytes: &[u8], at: u64, size: u64) -> &[u8] {
    &bytes[at as usize..][..size as usize]
}

pub fn high(a: u64, b: u64) -> u64 {
    ((u128::from(a) * u128::from(b)) >> 64) as u64
}

pub fn low(a: u64, b: u64) -> u64 {
    a.wrapping_mul(b)
}

pub fn width(x: u64) -> u64 {
    (1..8).find(|bytes| x >> (8 * bytes) == 0).unwrap_or(8)
}

pub fn is_zero(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == 0)
}

/// Takes a string and its `more` bit from the front of `bytes`.
pub fn string<'a>(bytes: &mut &'a [u8]) -> (&'a [u8], bool) {
    let size = 1 + bytes[..].iter().take(5).position(|&byte| byte < 128).expect("a LEB128 number");
    let head = bytes[..size].iter().rev().fold(0, |sum, &byte| sum << 7 | u64::from(byte & 127));
    let (string, rest) = bytes[size..].split_at((head / 2) as usize);
    *bytes = rest;
    (string, head % 2 == 1)
}
