//! x86-64: users do not set `target-cpu`, so features are found at run time.

#[path = "inline.rs"]
mod inline;
#[path = "vector.rs"]
mod vector;

use core::arch::x86_64::{_MM_HINT_T2, _mm_prefetch};

use super::{Finder, Portable, find_portably};
use crate::dict::pipeline::BATCH;
use crate::dict::probe::{Outcome, Probe};
use crate::dict::shape::Shape;
use crate::dict::view::Record;
use vector::Vector;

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
        inline::lookup(probe, file, key)
    }

    pub(crate) fn finder(self) -> Finder {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        #[inline(never)]
        fn longer(shape: &Shape, file: &[u8], key: &[u8]) -> Record {
            shape.find_tuned(Vector::avx2(), file, key)
        }
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn avx2(shape: &Shape, file: &[u8], key: &[u8]) -> Record {
            shape.find_short(Portable, file, key, || longer(shape, file, key))
        }
        match self.0 {
            Level::Portable => find_portably,
            // SAFETY: the level was detected.
            Level::Avx2 | Level::Avx512 => |shape, file, key| unsafe { avx2(shape, file, key) },
        }
    }

    pub(crate) fn many(
        self,
        probe: &Probe,
        file: &[u8],
        keys: &[&[u8]],
        records: &mut [Record; BATCH],
    ) -> bool {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn avx2(probe: &Probe, file: &[u8], keys: &[&[u8]], records: &mut [Record; BATCH]) -> bool {
            probe.many(Vector::avx2(), file, keys, records)
        }
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt,avx512f,avx512bw,avx512vl")]
        fn avx512(
            probe: &Probe,
            file: &[u8],
            keys: &[&[u8]],
            records: &mut [Record; BATCH],
        ) -> bool {
            probe.many(Vector::avx512(), file, keys, records)
        }
        match self.0 {
            Level::Portable => probe.many(Portable, file, keys, records),
            // SAFETY: the level was detected.
            Level::Avx2 => unsafe { avx2(probe, file, keys, records) },
            // SAFETY: the level was detected, and implies the one below it.
            Level::Avx512 => unsafe { avx512(probe, file, keys, records) },
        }
    }
}

/// Asks for the cache line at `address`, which need not be valid.
#[inline(always)]
pub(crate) fn prefetch(address: *const u8) {
    // Into the second-level cache, which can wait for more lines at once than
    // the first: batches of long keys take little over half the time.
    // SAFETY: SSE is part of this target, and a prefetch never faults.
    unsafe { _mm_prefetch::<_MM_HINT_T2>(address.cast()) }
}
