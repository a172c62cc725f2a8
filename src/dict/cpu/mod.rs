//! The one switch between instruction sets. Every back end gives the same answers.

#![allow(unsafe_code)]

#[cfg(all(
    target_arch = "x86_64",
    target_pointer_width = "64",
    target_feature = "sse2",
    not(miri)
))]
#[path = "x86.rs"]
mod arch;
#[cfg(not(all(
    target_arch = "x86_64",
    target_pointer_width = "64",
    target_feature = "sse2",
    not(miri)
)))]
#[path = "other.rs"]
mod arch;

pub(crate) use arch::{Cpu, prefetch};

use super::shape::Shape;
use super::view::Record;
use crate::hash::FastHash;

/// The lookup that is called where the inline one is unsure, chosen at open.
pub(super) type Finder = fn(&Shape, &[u8], &[u8]) -> Record;

fn find_portably(shape: &Shape, file: &[u8], key: &[u8]) -> Record {
    #[inline(never)]
    fn longer(shape: &Shape, file: &[u8], key: &[u8]) -> Record {
        shape.find_tuned(Portable, file, key)
    }
    shape.find_short(Portable, file, key, || longer(shape, file, key))
}

/// The two steps of a lookup that read a key's bytes.
pub(super) trait Kernel: Copy {
    fn hash(self, function: &FastHash, key: &[u8]) -> u64;

    /// Compares slices of one length.
    fn equal(self, a: &[u8], b: &[u8]) -> bool;
}

#[derive(Clone, Copy)]
struct Portable;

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
