//! The tabulation family, which hashes by table lookups instead of arithmetic.

use core::fmt;

use super::{HashFamily, Word, draw_words};

/// Simple tabulation: each byte of the key picks a random word from a table of
/// its own, and the hash is their exclusive or. One function takes 16 KiB.
///
/// It is 3-wise independent but not 4-wise.
///
/// ```
/// use fks::family::{HashFamily, Tabulation};
///
/// let mut word = 1_u64;
/// let h = Tabulation::draw(&mut || {
///     word = word.wrapping_mul(0xd134_2543_de82_ef95);
///     word
/// });
/// // These four keys use each table entry twice, so three hashes determine the fourth.
/// assert_eq!(h.hash(0x0103) ^ h.hash(0x0104) ^ h.hash(0x0203), h.hash(0x0204));
/// ```
#[derive(Clone)]
pub struct Tabulation([[Word; 256]; 8]);

impl HashFamily for Tabulation {
    fn draw(words: &mut impl FnMut() -> u64) -> Self {
        Self(core::array::from_fn(|_| draw_words(words)))
    }

    #[inline]
    fn hash(&self, x: u64) -> u64 {
        hash(&self.0, x)
    }
}

impl fmt::Debug for Tabulation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tabulation").finish_non_exhaustive()
    }
}

/// Looks up each digit of `x` in base `RADIX` in its own table, the lowest digit first,
/// and returns the exclusive or of the entries.
#[inline]
pub(super) fn hash<const RADIX: usize, const DIGITS: usize>(
    tables: &[[Word; RADIX]; DIGITS],
    mut x: u64,
) -> u64 {
    let mut sum = 0;
    for table in tables {
        sum ^= u64::from_le_bytes(table[(x % RADIX as u64) as usize]);
        x /= RADIX as u64;
    }
    sum
}
