//! Processors other than x86-64 run the portable code.

use super::{Finder, Portable, find_portably};
use crate::dict::pipeline::BATCH;
use crate::dict::probe::{Outcome, Probe};
use crate::dict::view::Record;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Cpu;

impl Cpu {
    pub(crate) fn detect() -> Self {
        Self
    }

    #[cfg(all(test, feature = "build"))]
    pub(crate) fn all() -> Vec<Self> {
        vec![Self]
    }

    pub(crate) fn has_inline(self) -> bool {
        false
    }

    #[inline(always)]
    pub(crate) fn inline(_: &Probe, _: &[u8], _: &[u8]) -> Outcome {
        Outcome::Unsure
    }

    pub(crate) fn finder(self) -> Finder {
        find_portably
    }

    pub(crate) fn many(
        self,
        probe: &Probe,
        file: &[u8],
        keys: &[&[u8]],
        records: &mut [Record; BATCH],
    ) -> bool {
        probe.many(Portable, file, keys, records)
    }
}

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
pub(crate) fn prefetch(address: *const u8) {
    #[cfg(all(target_arch = "aarch64", target_pointer_width = "64", not(miri)))]
    // SAFETY: a prefetch never faults and changes nothing that a program can see.
    unsafe {
        core::arch::asm!("prfm pldl1keep, [{}]", in(reg) address, options(nostack, readonly, preserves_flags));
    }
    let _ = address;
}
