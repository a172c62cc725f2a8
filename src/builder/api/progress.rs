//! Reporting how far a build has come.

use std::fmt;
use std::sync::Arc;

/// What a build is busy with, for [`BuildOptions::progress`](crate::BuildOptions::progress).
///
/// ```
/// let report = |stage: fks::Stage, done, total| eprintln!("{stage:?}: {done} of {total}");
/// let options = fks::BuildOptions::new().progress(report);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Reading entries. Their total is not known, and is reported as 0.
    Reading,
    /// Sorting partitions and resolving duplicates.
    Sorting,
    /// Drawing functions and giving keys their slots.
    Placing,
    /// Writing bytes.
    Writing,
    /// Building and writing the shards of a sharded dictionary, which are what is counted.
    WritingShards,
}

type ProgressCallback = dyn Fn(Stage, u64, u64) + Send + Sync;

/// The caller's callback, if there is one.
#[derive(Clone)]
pub(crate) struct Progress(pub(crate) Option<Arc<ProgressCallback>>);

impl Progress {
    pub(crate) fn report(&self, stage: Stage, done: u64, total: u64) {
        if let Some(report) = &self.0 {
            report(stage, done, total);
        }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_some() { "Some(..)" } else { "None" })
    }
}
