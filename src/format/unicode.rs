//! The Unicode versions that a file's keys were folded by.

use crate::error::{UnicodeVersion, Unsupported};
use crate::key::fold::Folding;

/// Each version is there only if the file folds its keys in that way.
#[derive(Clone, Copy, Debug)]
pub(crate) struct UnicodeVersions {
    pub(crate) case: Option<UnicodeVersion>,
    pub(crate) normalization: Option<UnicodeVersion>,
}

impl UnicodeVersions {
    /// The versions of the tables that this crate folds with.
    pub(crate) fn ours(folding: Folding) -> Self {
        Self { case: folding.case_version(), normalization: folding.normalization_version() }
    }

    pub(super) fn parse(folding: Folding, stored: [u8; 8]) -> Self {
        let version = |at: usize| UnicodeVersion::from_bytes([0, 1, 2].map(|i| stored[at + i]));
        Self {
            case: folding.ignore_case.then(|| version(0)),
            normalization: folding.normalization.map(|_| version(3)),
        }
    }

    #[cfg(feature = "build")]
    pub(super) fn encode(self) -> [u8; 6] {
        let [[a, b, c], [x, y, z]] = [self.case, self.normalization]
            .map(|version| version.map_or([0; 3], UnicodeVersion::to_bytes));
        [a, b, c, x, y, z]
    }

    /// Succeeds if this crate folds a query exactly as the file's keys were folded. Only
    /// lookups by key need that; listing and checking a file do not.
    pub(crate) fn require(self, folding: Folding) -> Result<(), Unsupported> {
        let ours = Self::ours(folding);
        for versions in [(self.case, ours.case), (self.normalization, ours.normalization)] {
            match versions {
                (Some(_), None) => return Err(Unsupported::Unicode),
                (Some(recorded), Some(ours)) if recorded != ours => {
                    return Err(Unsupported::UnicodeVersion(recorded));
                }
                _ => {}
            }
        }
        Ok(())
    }
}
