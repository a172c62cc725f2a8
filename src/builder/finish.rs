//! The ways to end a build, and what it reports.

use std::io;
use std::path::Path;

use super::Builder;
use super::pipeline::Pipeline;
use super::write::file::ByteSink;
use super::write::output::Output;
use crate::{Error, Result, Stats};

/// What a build did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The figures of the file that was written.
    pub stats: Stats,
    /// Repeats of a key, or of an identical pair, that were kept once.
    pub repeated: u64,
    /// Values that lost to another under [`Duplicates::First`] or [`Duplicates::Last`].
    pub overridden: u64,
    /// Keys that were inserted and [excluded](Builder::exclude).
    pub removed: u64,
    /// The bytes written to temporary files.
    pub spilled_bytes: u64,
}

impl Builder {
    /// Writes the file and puts it at `path` in one step, synced to disk:
    /// whatever happens, `path` holds the old file or the whole new one.
    ///
    /// The old file's permissions are kept, and whoever has it mapped goes on
    /// reading it. A symbolic link is followed; a device or pipe is written to.
    ///
    /// # Errors
    ///
    /// [`Error::Conflict`] or [`Error::Io`].
    pub fn write_to_path(self, path: impl AsRef<Path>) -> Result<Summary> {
        let mut output = Output::create(path.as_ref())?;
        let summary = self.finish(&mut |bytes| output.write(bytes))?;
        output.commit()?;
        Ok(summary)
    }

    /// Tries whether [`write_to_path`](Self::write_to_path) could create
    /// `path`, and leaves no trace: a long build can then fail at its start.
    ///
    /// # Errors
    ///
    /// [`Error::Io`].
    pub fn check_path(path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        // Opening and closing a pipe would end it for its reader.
        if path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir()) {
            Ok(())
        } else {
            Output::create(path).map(drop)
        }
    }

    /// Writes the file from start to end, in large pieces, and flushes.
    ///
    /// # Errors
    ///
    /// [`Error::Conflict`], before any byte is written, or [`Error::Io`].
    pub fn write_to(self, mut writer: impl io::Write) -> Result<Summary> {
        let failed = |error| Error::stream_io("write the dictionary")(error);
        let summary = self.finish(&mut |bytes| writer.write_all(bytes).map_err(failed))?;
        writer.flush().map_err(failed)?;
        Ok(summary)
    }

    /// The file's bytes, for [`Dict::from_bytes`](crate::Dict::from_bytes).
    ///
    /// # Errors
    ///
    /// [`Error::Conflict`], or [`Error::Io`] if spilling fails.
    pub fn into_bytes(self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.write_to(&mut bytes)?;
        Ok(bytes)
    }

    fn finish(self, output: ByteSink<'_>) -> Result<Summary> {
        let (pipeline, sorted) = Pipeline::start(self.0.finish()?)?;
        let counts = &sorted.counts;
        let (repeated, overridden, removed) = (counts.repeated, counts.overridden, counts.removed);
        let stats = Stats::of(&pipeline.write_sorted(sorted, output)?);
        Ok(Summary {
            stats,
            repeated,
            overridden,
            removed,
            spilled_bytes: pipeline.spilled_bytes(),
        })
    }
}
