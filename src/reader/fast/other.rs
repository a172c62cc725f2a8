//! Processors other than x86-64 run the portable code.

use super::path::{FastPath, Outcome};
use super::pipeline::BATCH;
use super::portable::Portable;
use crate::reader::view::Record;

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
    pub(crate) fn inline(_: &FastPath, _: &[u8], _: &[u8]) -> Outcome {
        Outcome::NeedsSlowPath
    }

    pub(crate) fn one(self, path: &FastPath, file: &[u8], key: &[u8]) -> Outcome {
        path.one(Portable, file, key)
    }

    pub(crate) fn many(
        self,
        path: &FastPath,
        file: &[u8],
        keys: &[&[u8]],
        records: &mut [Record; BATCH],
    ) -> bool {
        path.many(Portable, file, keys, records)
    }
}
