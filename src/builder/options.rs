//! What a build can be asked for.

use std::collections::BTreeMap;
use std::fmt;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use super::scratch::budget::MIN_BUDGET;
use crate::format::header::Scheme;
use crate::key::fold::Folding;
use crate::{Dict, Error, Family, Result};

/// What becomes of one key with different values.
///
/// A repeated key of a key list is kept once under every policy, and so is a
/// repeated identical pair under every policy but [`All`](Self::All).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Duplicates {
    /// The build fails with [`Error::Conflict`].
    #[default]
    Error,
    /// The first value stays.
    First,
    /// The last value stays.
    Last,
    /// Every value stays, in order.
    All,
}

/// What a build is busy with, for [`BuildOptions::progress`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Taking entries, whose total is not known and given as 0.
    Reading,
    /// Sorting partitions and settling duplicates.
    Sorting,
    /// Drawing functions and giving keys their slots.
    Placing,
    /// Writing bytes.
    Writing,
}

type Report = dyn Fn(Stage, u64, u64) + Send + Sync;

#[derive(Clone)]
pub(crate) struct Progress(Option<Arc<Report>>);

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

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Target {
    Packed,
    Classic(Family),
    Bloom { rate: f64 },
}

/// The options of a [`Builder`](crate::Builder).
///
/// The same entries and options give the same bytes on any machine, and in any
/// order unless order is data: with ids, or under a policy for duplicates.
/// [`threads`](Self::threads), [`memory`](Self::memory) and
/// [`temp_dir`](Self::temp_dir) never change the bytes.
///
/// ```
/// let options = fks::BuildOptions::new().ignore_case(true).memory(64 << 20);
/// let mut builder = fks::Builder::with_options(options)?;
/// builder.insert_key("Größe")?;
/// let dict = fks::Dict::from_bytes(builder.into_bytes()?)?;
///
/// assert!(dict.contains("GRÖSSE"));
/// # Ok::<(), fks::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct BuildOptions {
    pub(crate) target: Target,
    pub(crate) duplicates: Duplicates,
    pub(crate) ids: bool,
    pub(crate) folding: Folding,
    pub(crate) meta: BTreeMap<String, String>,
    pub(crate) seed: u64,
    pub(crate) threads: Option<NonZeroUsize>,
    pub(crate) memory: Option<u64>,
    pub(crate) temp_dir: Option<PathBuf>,
    pub(crate) progress: Progress,
    /// How many first-level draws, from the first on, are all zeros.
    #[cfg(test)]
    pub(crate) degenerate_draws: u64,
}

impl Default for BuildOptions {
    fn default() -> Self {
        Self::new()
    }
}

impl BuildOptions {
    /// The defaults: an exact, packed dictionary without ids or folding.
    pub fn new() -> Self {
        Self {
            target: Target::Packed,
            duplicates: Duplicates::Error,
            ids: false,
            folding: Folding::default(),
            meta: BTreeMap::new(),
            seed: 0,
            threads: None,
            memory: None,
            temp_dir: None,
            progress: Progress(None),
            #[cfg(test)]
            degenerate_draws: 0,
        }
    }

    /// The options that `dict` records: its layout, seed, ids, folding and
    /// notes, and [`Duplicates::All`] if its keys may have several values.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`], if its notes are.
    pub fn like<B: AsRef<[u8]>>(dict: &Dict<B>) -> Result<Self> {
        let header = dict.header();
        let checked = dict.checked();
        let metadata =
            checked.meta().map(|pair| pair.map(|(name, value)| (name.into(), value.into())));
        Ok(Self {
            target: if let Scheme::Classic(family) = header.scheme {
                Target::Classic(family)
            } else {
                Target::Packed
            },
            duplicates: if header.many_values { Duplicates::All } else { Duplicates::Error },
            ids: header.ids,
            folding: header.folding,
            meta: metadata.collect::<Result<_>>()?,
            seed: header.seed,
            ..Self::new()
        })
    }

    /// Builds the packed layout, which is the default.
    pub fn packed(self) -> Self {
        Self { target: Target::Packed, ..self }
    }

    /// Builds FKS as it is taught, with both levels drawn from `family`.
    pub fn classic(self, family: Family) -> Self {
        Self { target: Target::Classic(family), ..self }
    }

    /// Builds a [`Filter`](crate::Filter) with this false-positive rate, from
    /// 10⁻¹² up to but not including 1.
    pub fn bloom(self, rate: f64) -> Self {
        Self { target: Target::Bloom { rate }, ..self }
    }

    /// Sets what becomes of one key with different values.
    pub fn duplicates(self, duplicates: Duplicates) -> Self {
        Self { duplicates, ..self }
    }

    /// Numbers the distinct keys from 0, in the order in which they first come.
    pub fn ids(self, ids: bool) -> Self {
        Self { ids, ..self }
    }

    /// Compares keys under full Unicode case folding, here and in every reader.
    #[cfg(feature = "unicode")]
    pub fn ignore_case(mut self, ignore_case: bool) -> Self {
        self.folding.ignore_case = ignore_case;
        self
    }

    /// Compares keys in a normal form, here and in every reader.
    #[cfg(feature = "unicode")]
    pub fn normalize(mut self, form: impl Into<Option<crate::Normalization>>) -> Self {
        self.folding.normalization = form.into();
        self
    }

    /// Adds a note of your own, or replaces the one of that name.
    pub fn meta(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.meta.insert(name.into(), value.into());
        self
    }

    /// Chooses another sequence of draws. The default is 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Sorts on at most so many threads. The default, and the meaning of 0, is
    /// one for each processor. Without the `parallel` feature there is one.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: NonZeroUsize::new(threads), ..self }
    }

    /// Keeps the build within so many bytes, at least 1 MiB, plus 32 MiB of
    /// fixed buffers; what does not fit goes to temporary files. The default is
    /// half of what the machine or its container has free.
    pub fn memory(self, bytes: u64) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Puts temporary files in `folder`, not in the system's. They have no
    /// names, so they cannot outlive the build.
    pub fn temp_dir(self, folder: impl Into<PathBuf>) -> Self {
        Self { temp_dir: Some(folder.into()), ..self }
    }

    /// Calls `report` now and then, from any thread, with the stage, how much
    /// of it is done, and how much there is in all.
    pub fn progress(self, report: impl Fn(Stage, u64, u64) + Send + Sync + 'static) -> Self {
        Self { progress: Progress(Some(Arc::new(report))), ..self }
    }

    pub(crate) fn is_bloom(&self) -> bool {
        matches!(self.target, Target::Bloom { .. })
    }

    pub(crate) fn check(&self) -> Result<()> {
        let fault = match self.target {
            Target::Bloom { rate } if !(rate > 0.0 && rate < 1.0) => {
                "a filter's false-positive rate must lie between 0 and 1, such as 0.01"
            }
            Target::Bloom { rate } if rate < 1e-12 => {
                "a filter's false-positive rate must be at least 1e-12; an exact dictionary has none"
            }
            Target::Bloom { .. } if self.ids => "a filter stores no keys, so it cannot have ids",
            Target::Bloom { .. } if self.duplicates != Duplicates::Error => {
                "a filter stores no values, so no policy for duplicates applies"
            }
            _ if self.memory.is_some_and(|bytes| bytes < MIN_BUDGET) => {
                "the memory budget is too small: a build needs at least 1 MiB"
            }
            _ if self.meta.iter().map(|(name, value)| name.len() + value.len()).sum::<usize>()
                > 1 << 20 =>
            {
                "the metadata is over the limit of 1 MiB"
            }
            _ => return Ok(()),
        };
        Err(Error::InvalidOptions(fault))
    }
}
