//! x86-64: users do not set `target-cpu`, so features are found at run time.

use super::avx2::Vector;
use super::avx512;
use super::path::{FastPath, Outcome};
use super::pipeline::BATCH;
use super::portable::Portable;
use crate::reader::view::Record;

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
    pub(crate) fn inline(path: &FastPath, file: &[u8], key: &[u8]) -> Outcome {
        avx512::lookup(path, file, key)
    }

    #[inline]
    pub(crate) fn one(self, path: &FastPath, file: &[u8], key: &[u8]) -> Outcome {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn avx2(path: &FastPath, file: &[u8], key: &[u8]) -> Outcome {
            path.one(Vector::avx2(), file, key)
        }
        match self.0 {
            Level::Portable => path.one(Portable, file, key),
            // SAFETY: the level was detected.
            Level::Avx2 | Level::Avx512 => unsafe { avx2(path, file, key) },
        }
    }

    pub(crate) fn many(
        self,
        path: &FastPath,
        file: &[u8],
        keys: &[&[u8]],
        records: &mut [Record; BATCH],
    ) -> bool {
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn avx2(
            path: &FastPath,
            file: &[u8],
            keys: &[&[u8]],
            records: &mut [Record; BATCH],
        ) -> bool {
            path.many(Vector::avx2(), file, keys, records)
        }
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt,avx512f,avx512bw,avx512vl")]
        fn avx512(
            path: &FastPath,
            file: &[u8],
            keys: &[&[u8]],
            records: &mut [Record; BATCH],
        ) -> bool {
            path.many(Vector::avx512(), file, keys, records)
        }
        match self.0 {
            Level::Portable => path.many(Portable, file, keys, records),
            // SAFETY: the level was detected.
            Level::Avx2 => unsafe { avx2(path, file, keys, records) },
            // SAFETY: the level was detected, and implies the one below it.
            Level::Avx512 => unsafe { avx512(path, file, keys, records) },
        }
    }
}
