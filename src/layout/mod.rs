//! The specification in `format/`, as code. Nothing outside this module knows
//! the order or width of a field, except the lookup's assembly.

pub(crate) mod bloom;
pub(crate) mod cell;
pub(crate) mod checksum;
pub(crate) mod classic;
pub(crate) mod directory;
pub(crate) mod header;
pub(crate) mod heap;
pub(crate) mod magic;
pub(crate) mod notes;
pub(crate) mod number;
pub(crate) mod packed;
pub(crate) mod section;
pub(crate) mod table;
pub(crate) mod wide;

/// The most that Σb² may be for `keys` keys in `buckets` buckets: n + 2n²/B.
pub(crate) fn space_bound(keys: u64, buckets: u64) -> u64 {
    let square = u128::from(keys) * u128::from(keys);
    let collisions = square.saturating_mul(2).checked_div(buckets.into()).unwrap_or(0);
    u64::try_from(collisions).unwrap_or(u64::MAX).saturating_add(keys)
}
