//! The multiply-shift family, which hashes with a single multiplication.

use super::{HashFamily, Word, low_bits};

/// `a·x mod 2⁶⁴` for a random odd `a`: the fastest family, and the weakest.
///
/// Two keys share one of `m` buckets with probability at most `2/m` when `m`
/// is a power of two, and below `4/m` otherwise. The values are not uniform:
/// 0 always hashes to 0.
///
/// ```
/// use fks::family::{HashFamily, MultiplyShift};
///
/// // An even word is made odd.
/// assert_eq!(MultiplyShift::draw(&mut || 6).hash(3), 21);
/// ```
#[derive(Clone, Debug)]
pub struct MultiplyShift(Word);

impl HashFamily for MultiplyShift {
    fn draw(words: &mut impl FnMut() -> u64) -> Self {
        Self(words().to_le_bytes())
    }

    #[inline]
    fn hash(&self, x: u64) -> u64 {
        hash::<64>(self.0, x)
    }
}

/// The product modulo `2^WIDTH`. The shift that gives the family its name happens
/// later, when the top bits choose a bucket.
#[inline]
pub(super) fn hash<const WIDTH: u32>(multiplier: Word, x: u64) -> u64 {
    let odd = u64::from_le_bytes(multiplier) | 1;
    low_bits(odd.wrapping_mul(x).into(), WIDTH) as u64
}
