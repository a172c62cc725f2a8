//! What a build can be asked for.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use super::progress::{Progress, Stage};
use crate::builder::scratch::budget::MIN_BUDGET;
use crate::builder::scratch::cancel::Cancellation;
use crate::format::capabilities::Capabilities;
use crate::format::extensions::{Extensions, MAX_ALIGN};
use crate::format::header::{Scheme, StoredKeys};
use crate::key::fold::Folding;
use crate::{DataType, Error, Family, Integers, Result};

/// What happens when one key comes with different values, or with different
/// [ids](crate::Builder::insert_key_with_id).
///
/// A repeated key of a key list is kept once under every policy, and so is a
/// repeated identical pair under every policy but [`All`](Self::All).
///
/// ```
/// let options = fks::BuildOptions::new().duplicates(fks::Duplicates::Last);
/// let mut builder = fks::Builder::with_options(options)?;
/// builder.try_extend([("fig", "green"), ("fig", "purple")])?;
/// assert_eq!(fks::Dict::from_bytes(builder.into_bytes()?)?.get_str("fig")?, Some("purple"));
/// # Ok::<(), fks::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Duplicates {
    /// The build fails with [`Error::Conflict`] or [`Error::ConflictingIds`].
    #[default]
    Error,
    /// The first value and the first id stay.
    First,
    /// The last value and the last id stay.
    Last,
    /// Every value stays, in order. A key has only one id, and the first stays.
    All,
}

/// The options that the caller has set, which inheritance must leave alone.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fixed {
    pub(crate) layout: bool,
    pub(crate) seed: bool,
    pub(crate) ids: bool,
    pub(crate) unordered_ids: bool,
    pub(crate) duplicates: bool,
    pub(crate) ignore_case: bool,
    pub(crate) normalization: bool,
    pub(crate) integers: bool,
    pub(crate) share_values: bool,
    pub(crate) compress: bool,
    pub(crate) align: bool,
    pub(crate) value_type: bool,
    pub(crate) meta_names: BTreeSet<String>,
}

/// The kind of file to build.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Target {
    Packed,
    Classic(Family),
    Bloom { rate: f64 },
    Compact,
}

/// The options of a [`Builder`](crate::Builder).
///
/// An option that you set, even to its default, wins over one that the builder would
/// [inherit](crate::Builder::add_dict) from a dictionary among its inputs.
///
/// The same entries and options give the same bytes on any machine. The order of the entries
/// matters only with ids, or with a policy for duplicates other than the default.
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
    pub(crate) fingerprint_bits: Option<u32>,
    pub(crate) duplicates: Duplicates,
    /// Whether ids are stored. Unordered ones are not.
    pub(crate) ids: bool,
    pub(crate) unordered_ids: bool,
    pub(crate) folding: Folding,
    pub(crate) integers: Option<Integers>,
    /// Whether a key outside the range of `integers` may switch the file to the other kind.
    pub(crate) may_switch_integers: bool,
    pub(crate) share_values: bool,
    pub(crate) compress: bool,
    pub(crate) align: usize,
    pub(crate) value_type: Option<DataType>,
    pub(crate) meta: BTreeMap<String, String>,
    pub(crate) seed: u64,
    pub(crate) threads: Option<NonZeroUsize>,
    pub(crate) memory: Option<u64>,
    pub(crate) temp_dir: Option<PathBuf>,
    pub(crate) progress: Progress,
    pub(crate) cancellation: Cancellation,
    pub(crate) min_keys: Option<u64>,
    pub(crate) strict: bool,
    /// The number of shards, if the caller has set it.
    pub(crate) shards: Option<usize>,
    pub(crate) fixed: Fixed,
    /// The family that the caller has set for the classic layout.
    pub(crate) family: Option<Family>,
    /// Whether a dictionary has passed its options on already.
    pub(crate) has_inherited: bool,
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
            fingerprint_bits: None,
            duplicates: Duplicates::Error,
            ids: false,
            unordered_ids: false,
            folding: Folding::default(),
            integers: None,
            may_switch_integers: false,
            share_values: false,
            compress: false,
            align: 1,
            value_type: None,
            meta: BTreeMap::new(),
            seed: 0,
            threads: None,
            memory: None,
            temp_dir: None,
            progress: Progress(None),
            cancellation: Cancellation::default(),
            min_keys: None,
            strict: false,
            shards: None,
            fixed: Fixed::default(),
            family: None,
            has_inherited: false,
            #[cfg(test)]
            degenerate_draws: 0,
        }
    }

    /// Builds the packed layout, which is the default. It rejects absent keys the fastest.
    pub fn packed(self) -> Self {
        self.with_target(Target::Packed, None)
    }

    /// Builds the compact layout: an exact dictionary that takes less than half a byte for each key
    /// beyond the keys. It finds keys faster than the packed one, and rejects absent ones more slowly.
    pub fn compact(self) -> Self {
        self.with_target(Target::Compact, None)
    }

    /// Builds the compact layout with 0 to 64 bits of a hash in the place of each key. The file is a
    /// [`Filter`](crate::Filter), which an absent key passes with a probability of about 2^−`bits`.
    /// It may have values and ids, but cannot be listed or updated.
    pub fn fingerprint(self, bits: u32) -> Self {
        let target = if self.fixed.layout { self.target } else { Target::Compact };
        Self { target, fingerprint_bits: Some(bits), ..self }
    }

    /// Builds the textbook FKS layout, with both levels drawn from `family`.
    pub fn classic(self, family: Family) -> Self {
        self.with_target(Target::Classic(family), Some(family))
    }

    /// Builds a [`Filter`](crate::Filter) with this false-positive rate, from
    /// 10⁻¹² up to but not including 1.
    pub fn bloom(self, rate: f64) -> Self {
        self.with_target(Target::Bloom { rate }, None)
    }

    fn with_target(mut self, target: Target, family: Option<Family>) -> Self {
        self.fixed.layout = true;
        Self { target, family, ..self }
    }

    /// Sets what happens when one key comes with different values.
    pub fn duplicates(mut self, duplicates: Duplicates) -> Self {
        self.fixed.duplicates = true;
        Self { duplicates, ..self }
    }

    /// Numbers the distinct keys from 0, in the order in which they first appear.
    /// Keys can also be [given their ids](crate::Builder::insert_key_with_id).
    pub fn ids(mut self, ids: bool) -> Self {
        self.fixed.ids = true;
        Self { ids, ..self }
    }

    /// Gives the keys the ids 0 to n − 1 in an order that the builder chooses. These take no space,
    /// but any change to the keys or the options may change them all.
    pub fn unordered_ids(mut self, unordered_ids: bool) -> Self {
        self.fixed.unordered_ids = true;
        Self { unordered_ids, ..self }
    }

    /// Compares keys under full Unicode case folding, here and in every reader.
    #[cfg(feature = "unicode")]
    pub fn ignore_case(mut self, ignore_case: bool) -> Self {
        self.fixed.ignore_case = true;
        self.folding.ignore_case = ignore_case;
        self
    }

    /// Compares keys in a normal form, here and in every reader.
    #[cfg(feature = "unicode")]
    pub fn normalize(mut self, form: impl Into<Option<crate::Normalization>>) -> Self {
        self.fixed.normalization = true;
        self.folding.normalization = form.into();
        self
    }

    /// Stores a name and a value of your own in the file, as metadata. A second value for a
    /// name replaces the first. All metadata together may take 1 MiB.
    pub fn meta(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        let name = name.into();
        self.fixed.meta_names.insert(name.clone());
        self.meta.insert(name, value.into());
        self
    }

    /// Sets the seed from which the hash functions are drawn. The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.fixed.seed = true;
        Self { seed, ..self }
    }

    /// Uses at most this many threads, and at most one per 8 MiB of the memory budget. The
    /// default, which 0 also selects, is one per processor. Without the `parallel` feature
    /// there is one thread.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: NonZeroUsize::new(threads), ..self }
    }

    /// Sets the memory budget in bytes, which must be at least 1 MiB. The build takes up to
    /// 32 MiB more for fixed buffers, and spills what does not fit to temporary files.
    ///
    /// On Linux the default is half of what is free beyond those 32 MiB, within the limits
    /// of the process and of its control groups. Elsewhere it is 1 GiB.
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

    /// Stops the build with [`Error::Cancelled`] once `should_stop` has returned `true`.
    /// A file at the output path then stays as it was.
    ///
    /// It is called from any thread and in every stage, up to thousands of times a second,
    /// so it should be as cheap as reading an atomic flag. A read that is waiting for input
    /// is not interrupted.
    pub fn cancel_when(self, should_stop: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { cancellation: Cancellation::new(should_stop), ..self }
    }

    /// Fails with [`Error::TooFewKeys`], before anything is written, if the file would have
    /// fewer distinct keys. This keeps a failed download from replacing a good dictionary.
    pub fn min_keys(self, min_keys: u64) -> Self {
        Self { min_keys: Some(min_keys), ..self }
    }

    /// Fails with [`Error::Strict`], before anything is written, where the build would warn of a
    /// guess, a likely mistake or a line that was not understood. Warnings that only count what
    /// is defined, such as repeated keys, stay warnings.
    pub fn strict(self, strict: bool) -> Self {
        Self { strict, ..self }
    }

    /// Makes [`write_to_path`](crate::Builder::write_to_path) write a
    /// [sharded dictionary](crate::shards): a manifest at the path, and up to 50,000 ordinary
    /// files beside it. 1 writes one ordinary file.
    ///
    /// That is also the default, except that a sharded input which is also the output keeps
    /// its number of shards.
    #[cfg(feature = "mmap")]
    pub fn shards(self, shards: usize) -> Self {
        Self { shards: Some(shards), ..self }
    }

    /// What the kind of file that is to be built can do.
    pub(crate) fn capabilities(&self) -> Capabilities {
        self.scheme().capabilities()
    }

    #[inline]
    pub(crate) fn scheme(&self) -> Scheme {
        match self.target {
            Target::Packed => Scheme::Packed,
            Target::Classic(family) => Scheme::Classic(family),
            Target::Bloom { .. } => Scheme::Bloom,
            Target::Compact => Scheme::Compact(match self.fingerprint_bits {
                Some(bits) => StoredKeys::Fingerprints { bits: bits as u8 },
                None => StoredKeys::Whole,
            }),
        }
    }

    /// Refuses a family that has no classic layout to go with. Call it only once the layout
    /// can no longer be inherited.
    pub(crate) fn check_family(&self) -> Result<()> {
        match (self.family, self.target) {
            (None, _) | (_, Target::Classic(_)) => Ok(()),
            _ => Err(Error::InvalidOptions(
                "`family` goes with `layout=classic`; the packed layout has a hash of its own, and so has the compact one",
            )),
        }
    }

    /// Refuses options that are out of range or do not go together.
    pub(crate) fn check(&self) -> Result<()> {
        if self.fixed.layout {
            self.check_family()?;
        }
        self.shards.map_or(Ok(()), check_shard_count)?;
        self.check_extensions()?;
        let fault = match self.target {
            Target::Bloom { rate } if !(rate > 0.0 && rate < 1.0) => {
                "a filter's false-positive rate must lie between 0 and 1, such as 0.01"
            }
            Target::Bloom { rate } if rate < 1e-12 => {
                "a filter's false-positive rate must be at least 1e-12; an exact dictionary has none"
            }
            _ if self.fingerprint_bits > Some(64) => "a `fingerprint` has 0 to 64 bits",
            _ if self.fingerprint_bits.is_some() && self.target != Target::Compact => {
                "`fingerprint` builds the compact layout; it does not go with another"
            }
            _ if self.ids && self.unordered_ids => {
                "`unordered_ids` lets the builder choose the ids, so it does not go with `ids` or with given ones"
            }
            _ if self.unordered_ids && !self.capabilities().ids => {
                "a Bloom filter cannot have ids; use `fingerprint`, or leave out `unordered_ids`"
            }
            _ if self.ids && !self.capabilities().ids => {
                "a filter stores no keys, so it cannot have ids; leave out `ids`"
            }
            _ if self.duplicates != Duplicates::Error && !self.capabilities().values => {
                "a filter stores no values, so `duplicates` does not apply"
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

/// The forms in which front ends set some options.
#[cfg(all(feature = "input", feature = "mmap", feature = "unicode"))]
impl BuildOptions {
    /// Sets the layout alone, so that a classic file's family can still be inherited.
    pub(crate) fn layout(self, layout: crate::Layout) -> Self {
        let family = self.family;
        let target = match layout {
            crate::Layout::Classic => Target::Classic(family.unwrap_or(Family::CarterWegman)),
            crate::Layout::Compact => Target::Compact,
            _ => Target::Packed,
        };
        self.with_target(target, family)
    }

    /// Sets the family alone. The classic layout must then be set or inherited.
    pub(crate) fn family(mut self, family: Family) -> Self {
        if let Target::Classic(old) = &mut self.target {
            *old = family;
        }
        Self { family: Some(family), ..self }
    }

    /// The keys are integers of the first of these kinds, unless a key needs the second.
    pub(crate) fn integers_among(self, kinds: &[Integers]) -> Self {
        Self { may_switch_integers: kinds.len() > 1, ..self.integers(kinds.first().copied()) }
    }
}

/// Each shard in use takes a memory map, and Linux allows a process 65,530 by default.
pub(crate) fn check_shard_count(shards: usize) -> Result<()> {
    match shards {
        1..=50_000 => Ok(()),
        _ => Err(Error::InvalidOptions("the number of shards must be from 1 to 50,000")),
    }
}

impl BuildOptions {
    /// Records that the keys are integers of this kind, so that every front end reads and
    /// prints them as numbers. Insert each as an [`IntKey`](crate::IntKey). The keys of text
    /// inputs, and of dictionaries without integer keys, are read as decimal numbers.
    ///
    /// ```
    /// use fks::{BuildOptions, Builder, IntKey, Integers};
    ///
    /// let mut builder = Builder::with_options(BuildOptions::new().integers(Integers::Signed))?;
    /// builder.insert(IntKey::from(-40), "equal in both scales")?;
    /// assert!(builder.insert("-40", "text is no integer key").is_err());
    ///
    /// let dict = fks::Dict::from_bytes(builder.into_bytes()?)?;
    /// assert_eq!(dict.stats().integers, Some(Integers::Signed));
    /// # Ok::<(), fks::Error>(())
    /// ```
    pub fn integers(mut self, kind: impl Into<Option<Integers>>) -> Self {
        self.fixed.integers = true;
        Self { integers: kind.into(), may_switch_integers: false, ..self }
    }

    /// Checks every value against this type, and records the type in the file. Older releases
    /// still open the file, and see the stored bytes.
    ///
    /// [`insert`](crate::Builder::insert) then takes an array as the bytes of its little-endian
    /// numbers, and any other value as text: `"-3"`, `"0.5"`, or JSON for a row.
    #[cfg(feature = "input")]
    pub fn value_type(mut self, data_type: DataType) -> Self {
        self.fixed.value_type = true;
        Self { value_type: Some(data_type), ..self }
    }

    /// Stores each distinct value once. Lookups still borrow values from the file.
    pub fn share_values(mut self, share_values: bool) -> Self {
        self.fixed.share_values = true;
        Self { share_values, ..self }
    }

    /// Compresses each value on its own, with a table that is trained on the values. Only a
    /// [`Reader`](crate::Reader) opens such a file. If compression would not make the file
    /// smaller, the values are stored as they are.
    pub fn compress(mut self, compress: bool) -> Self {
        self.fixed.compress = true;
        Self { compress, ..self }
    }

    /// Starts every value at a multiple of `bytes` in the file, so that it can be used in place
    /// as a [slice of numbers](crate::Dict::get_slice). It must be a power of two up to 4,096.
    /// The default is 1.
    pub fn align(mut self, bytes: usize) -> Self {
        self.fixed.align = true;
        Self { align: bytes, ..self }
    }

    /// Whether the values go to the pool, and not into the records and the heap.
    pub(crate) fn has_pool(&self) -> bool {
        self.share_values || self.align > 1
    }

    /// Whether the caller has asked for anything that only concerns values.
    pub(crate) fn asks_for_value_storage(&self) -> bool {
        (self.share_values && self.fixed.share_values)
            || (self.compress && self.fixed.compress)
            || (self.align > 1 && self.fixed.align)
    }

    /// Takes over a dictionary's ways of storing values, unless they are fixed or do not go
    /// with those that are set already.
    pub(crate) fn inherit_value_storage(&mut self, theirs: Extensions) {
        self.share_values |= theirs.shares_values() && !self.fixed.share_values;
        self.compress |= theirs.compression.is_some() && !self.fixed.compress && self.align == 1;
        if !self.fixed.align && !self.compress {
            self.align = self.align.max(theirs.align());
        }
    }

    pub(crate) fn check_extensions(&self) -> Result<()> {
        let fault = if !self.align.is_power_of_two() || self.align > MAX_ALIGN {
            "the alignment of values must be a power of two from 1 to 4096"
        } else if self.compress && self.align > 1 {
            "values cannot be both compressed and aligned: a compressed value is not used in place"
        } else if !self.capabilities().values && (self.compress || self.has_pool()) {
            "a filter stores no values, so there are none to share, compress or align"
        } else if !self.capabilities().values && self.value_type.is_some() {
            "a filter stores no values, so `value_type` does not apply"
        } else if self.integers.is_some() && self.folding.is_on() {
            "integer keys cannot ignore case or be normalised: that would make different numbers equal"
        } else {
            return Ok(());
        };
        Err(Error::InvalidOptions(fault))
    }
}
