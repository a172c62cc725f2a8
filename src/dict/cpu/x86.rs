//! x86-64: users do not set `target-cpu`, so features are found at run time.

#[path = "avx512.rs"]
mod avx512;

use core::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};

use super::Portable;
use crate::dict::probe::{Outcome, Probe};

cpufeatures::new!(avx2_features, "avx2", "bmi1", "bmi2", "popcnt");
cpufeatures::new!(avx512_features, "avx512f", "avx512bw", "avx512vl");

/// A level that this processor is known to have.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cpu(Level);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Portable,
    Avx2,
    Avx512,
}

impl Level {
    fn best() -> Self {
        match (avx2_features::get(), avx512_features::get()) {
            (true, true) => Self::Avx512,
            (true, false) => Self::Avx2,
            (false, _) => Self::Portable,
        }
    }

    /// The most that the environment variable `FKS_CPU` allows.
    fn allowed() -> Self {
        #[cfg(feature = "std")]
        match std::env::var("FKS_CPU").as_deref() {
            Ok("portable") => return Self::Portable,
            Ok("avx2") => return Self::Avx2,
            _ => {}
        }
        Self::Avx512
    }
}

impl Cpu {
    pub(crate) fn detect() -> Self {
        Self(Level::best().min(Level::allowed()))
    }

    #[cfg(all(test, feature = "build"))]
    pub(crate) fn all() -> Vec<Self> {
        let levels = [Level::Portable, Level::Avx2, Level::Avx512];
        levels.into_iter().filter(|&level| level <= Level::best()).map(Self).collect()
    }

    pub(crate) fn has_inline(self) -> bool {
        self.0 == Level::Avx512
    }

    /// The lookup that is compiled into the caller; unsure where it does not apply.
    #[inline(always)]
    pub(crate) fn inline(probe: &Probe, file: &[u8], key: &[u8]) -> Outcome {
        avx512::lookup(probe, file, key)
    }

    #[inline(always)]
    pub(crate) fn one(self, probe: &Probe, file: &[u8], key: &[u8]) -> Outcome {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn avx2(probe: &Probe, file: &[u8], key: &[u8]) -> Outcome {
            probe.one(Portable, file, key)
        }
        #[inline(never)]
        fn portable(probe: &Probe, file: &[u8], key: &[u8]) -> Outcome {
            probe.one(Portable, file, key)
        }
        match self.0 {
            Level::Portable => portable(probe, file, key),
            // SAFETY: the level was detected.
            Level::Avx2 | Level::Avx512 => unsafe { avx2(probe, file, key) },
        }
    }

    pub(crate) fn many(self, probe: &Probe, file: &[u8], keys: &[&[u8]], outcomes: &mut [Outcome]) {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn avx2(probe: &Probe, file: &[u8], keys: &[&[u8]], outcomes: &mut [Outcome]) {
            probe.many(Portable, file, keys, outcomes);
        }
        match self.0 {
            Level::Portable => probe.many(Portable, file, keys, outcomes),
            // SAFETY: the level was detected.
            Level::Avx2 => unsafe { avx2(probe, file, keys, outcomes) },
            // SAFETY: the level was detected, and implies the one below it.
            Level::Avx512 => unsafe { avx512::many(probe, file, keys, outcomes) },
        }
    }
}

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
pub(crate) fn prefetch(address: *const u8) {
    // SAFETY: SSE is part of this target, and a prefetch never faults.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
}
