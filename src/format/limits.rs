//! The limits that every file keeps.

/// The most bytes that a key may have: 1 MiB.
pub const MAX_KEY_LEN: usize = 1 << 20;

/// The most bytes that a value may have: 256 MiB.
pub const MAX_VALUE_LEN: usize = 256 << 20;

/// The most that Σb² may be for `keys` keys in `buckets` buckets: n + 2n²/B.
pub(crate) fn space_bound(keys: u64, buckets: u64) -> u64 {
    let square = u128::from(keys) * u128::from(keys);
    let collisions = square.saturating_mul(2).checked_div(buckets.into()).unwrap_or(0);
    u64::try_from(collisions).unwrap_or(u64::MAX).saturating_add(keys)
}
