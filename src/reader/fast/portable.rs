//! The kernel for any processor.

use super::kernel::Kernel;
use crate::key::hash::FastHash;

#[derive(Clone, Copy)]
pub(crate) struct Portable;

impl Kernel for Portable {
    #[inline(always)]
    fn hash(self, function: &FastHash, key: &[u8]) -> u64 {
        function.hash(key)
    }

    #[inline(always)]
    fn equal(self, a: &[u8], b: &[u8]) -> bool {
        // Two overlapping loads cover a short key and save the call to `memcmp`.
        #[inline(always)]
        fn ends<const N: usize>(a: &[u8], b: &[u8]) -> bool {
            (a.first_chunk::<N>() == b.first_chunk()) & (a.last_chunk::<N>() == b.last_chunk())
        }
        match a.len() {
            16..=32 => ends::<16>(a, b),
            8..16 => ends::<8>(a, b),
            4..8 => ends::<4>(a, b),
            1..4 => ends::<1>(a, b) & (a.get(a.len() / 2) == b.get(a.len() / 2)),
            0 => true,
            _ => a == b,
        }
    }
}
