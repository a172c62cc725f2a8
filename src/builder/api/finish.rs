//! The ways to end a build, and what it reports.

use std::io;
use std::path::Path;
use std::sync::Arc;

use super::builder::Builder;
use super::losses::BuiltFile;
use super::options::{BuildOptions, Duplicates};
use super::warning::{Warning, refuse_doubt};
use crate::builder::pipeline::Pipeline;
use crate::builder::scratch::in_order::ByteSink;
use crate::builder::sort::counts::Counts;
use crate::builder::sort::sorted::Sorted;
use crate::io::output::{Output, named};
use crate::{Error, Result, Stats};

/// What a build did.
///
/// ```
/// let builder: fks::Builder = ["to", "be", "or", "not", "to", "be"].into_iter().collect();
/// let summary = builder.write_to(std::io::sink())?;
/// assert_eq!((summary.stats.keys, summary.repeated), (4, 2));
/// # Ok::<(), fks::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The figures of the file that was written.
    pub stats: Stats,
    /// Repeats of a key, or of an identical pair, that were kept once.
    pub repeated: u64,
    /// Values that lost to another under [`Duplicates::First`](crate::Duplicates::First) or
    /// [`Last`](crate::Duplicates::Last).
    pub overridden: u64,
    /// Keys that were inserted and [excluded](Builder::exclude).
    pub removed: u64,
    /// The bytes written to temporary files.
    pub spilled_bytes: u64,
    /// What was guessed, left out or not kept, for the user to read.
    pub warnings: Vec<Warning>,
    pub(crate) type_name: Option<String>,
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
    /// As [`write_to`](Self::write_to). A path that `add_files` has read as text is refused.
    /// With the `mmap` feature, an update fails with `Error::Replaced` if `path` was read by
    /// `add_files` or [`add_reader`](Self::add_reader), and is another dictionary by now.
    pub fn write_to_path(mut self, path: impl AsRef<Path>) -> Result<Summary> {
        self.check_input()?;
        #[cfg(all(feature = "input", feature = "mmap"))]
        self.text_inputs.check_output(path.as_ref())?;
        #[cfg(feature = "mmap")]
        if let Some(shards) = self.shard_count_for(path.as_ref()) {
            return self.write_sharded(path.as_ref(), shards);
        }
        let mut output = Output::create(path.as_ref())?;
        let cancellation = self.intake.context.options.cancellation.clone();
        #[cfg(feature = "mmap")]
        let originals = std::mem::take(&mut self.originals);
        let summary = self.finish(&mut |bytes| output.write(bytes))?;
        cancellation.check()?;
        #[cfg(feature = "mmap")]
        {
            output.commit_with(|| originals.lock(path.as_ref(), &cancellation))?;
            super::update::note_own_output(path.as_ref());
        }
        #[cfg(not(feature = "mmap"))]
        output.commit()?;
        Ok(summary)
    }

    /// Tries whether [`write_to_path`](Self::write_to_path) could create
    /// `path`, and leaves no trace: a long build can then fail at its start.
    ///
    /// # Errors
    ///
    /// [`Error::Io`].
    #[doc(hidden)]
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
    /// [`Error::Io`] or [`Error::Cancelled`]. Before any byte is written: [`Error::Conflict`],
    /// [`Error::ConflictingIds`], [`Error::SharedId`],
    /// [`Error::TooFewKeys`], [`Error::Aborted`], or the error that
    /// [`extend`](Extend::extend) could not return. Shards are refused with
    /// [`Error::InvalidOptions`], because they need a path.
    pub fn write_to(mut self, mut writer: impl io::Write) -> Result<Summary> {
        self.check_input()?;
        #[cfg(feature = "mmap")]
        if self.intake.context.options.shards > Some(1) {
            return Err(Error::shards_in_stream());
        }
        let failed = |error| Error::stream_io("write the dictionary")(error);
        let summary = self.finish(&mut |bytes| writer.write_all(bytes).map_err(failed))?;
        writer.flush().map_err(failed)?;
        Ok(summary)
    }

    /// The file's bytes, for [`Dict::from_bytes`](crate::Dict::from_bytes).
    ///
    /// # Errors
    ///
    /// As [`write_to`](Self::write_to).
    pub fn into_bytes(self) -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        self.write_to(&mut bytes)?;
        Ok(bytes)
    }

    /// Removes the temporary files of every build in this process, and calls `exit`
    /// before any build can create another. It is for a program that is about to end
    /// on a signal. Call it from a thread, not from a signal handler.
    pub fn abandon_all<T>(exit: impl FnOnce() -> T) -> T {
        named::remove_all_and(exit)
    }

    /// Returns the failures that are known before the stages run.
    pub(crate) fn check_input(&mut self) -> Result<()> {
        match self.deferred_error.take() {
            Some(error) => Err(error),
            None => self.intake.context.options.check_family(),
        }
    }

    fn finish(self, output: ByteSink<'_>) -> Result<Summary> {
        self.finish_with(|pipeline, sorted| Ok(Stats::of(&pipeline.write_sorted(sorted, output)?)))
    }

    /// Sorts the entries, lets `write` make one or more files of them, and sums the build up.
    pub(crate) fn finish_with(
        self,
        write: impl FnOnce(&Pipeline, Sorted) -> Result<Stats>,
    ) -> Result<Summary> {
        let context = Arc::clone(&self.intake.context);
        let options @ &BuildOptions { min_keys, duplicates, .. } = &context.options;
        let (ids_count_positions, has_given_ids) =
            (self.ids_count_positions(), self.intake.has_given_ids);
        let (pipeline, sorted) = Pipeline::start(self.intake.finish()?)?;
        let Counts { repeated, overridden, overridden_ids, removed, unmatched, .. } = sorted.counts;
        let keys = sorted.counts.total_keys();
        // A duplicate after the last key shifts nothing, and direct insertions have no lines.
        let first_shift = sorted.counts.first_duplicate.filter(|at| {
            ids_count_positions && at.input != 0 && at.sequence < sorted.counts.last_key_sequence
        });
        // An empty result suggests a failed download, unless it only copies empty dictionaries.
        let is_copy = !self.dictionaries.is_empty()
            && self.dictionaries.len() == pipeline.profile.inputs.count();
        let counts = [
            (repeated > 0).then_some(Warning::Repeated { count: repeated }),
            (overridden > 0).then_some(Warning::Overridden { count: overridden }),
            (overridden_ids > 0).then_some(Warning::OverriddenIds { count: overridden_ids }),
            first_shift.map(|position| Warning::IdsShifted {
                origin: pipeline.profile.inputs.origin(position),
                could_be_vocabulary: self.is_one_plain_list,
                has_policy: duplicates != Duplicates::Error,
            }),
            self.has_removal_list.then_some(Warning::Removed { count: removed, unmatched }),
            (keys > 0 && !pipeline.has_values() && options.asks_for_value_storage())
                .then_some(Warning::NoValues),
            (options.fingerprint_bits == Some(0)
                && !(pipeline.has_values() || options.ids || options.unordered_ids))
                .then_some(Warning::EveryKeyPasses),
            (keys == 0 && min_keys.is_none() && !is_copy).then_some(Warning::NoKeys),
        ];
        let mut counts: Vec<_> = counts.into_iter().flatten().collect();
        let stats = match min_keys {
            Some(min_keys) if keys < min_keys => Err(Error::TooFewKeys { keys, min_keys }),
            _ => refuse_doubt(&mut counts, options.strict).and_then(|()| write(&pipeline, sorted)),
        };
        pipeline.release_memory();

        if let Ok(stats) = &stats {
            let has_duplicates = repeated + overridden > 0 || stats.entries > stats.keys;
            let built = BuiltFile {
                stats,
                has_given_ids,
                has_removed_keys: removed > 0,
                has_duplicates,
                has_values: pipeline.has_values(),
                has_value_type: pipeline.profile.value_type.is_some(),
                options,
            };
            let losses = self.dictionaries.iter().flat_map(|input| input.warnings(&built));
            losses.for_each(|loss| self.warnings.add(loss));
        }
        counts.into_iter().for_each(|count| self.warnings.add(count));

        Ok(Summary {
            stats: stats?,
            repeated,
            overridden,
            removed,
            spilled_bytes: pipeline.spilled_bytes(),
            warnings: self.warnings.to_vec(),
            type_name: pipeline.profile.type_name.clone(),
        })
    }
}
