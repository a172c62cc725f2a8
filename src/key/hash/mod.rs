//! From a key's bytes to 64 bits, and from those to a place in a range.

mod fast;
mod universal;

pub(crate) use fast::{FastHash, MEDIUM_MAX, MEDIUM_MIN, SHORT_MAX, nh_of_chunk};
pub(crate) use universal::Universal;

/// The 128-bit product of two words, as its high and low half.
///
/// With a hash and a count, the high half is the hash scaled to `0..count`
/// and the low half is what that left unused.
#[inline(always)]
pub(crate) fn multiply(a: u64, b: u64) -> (u64, u64) {
    let product = u128::from(a) * u128::from(b);
    ((product >> 64) as u64, product as u64)
}

/// Scales a hash to `0..count`, keeping the order of hashes. It needs no division.
#[inline(always)]
pub(crate) fn scale(hash: u64, count: u64) -> u64 {
    multiply(hash, count).0
}
