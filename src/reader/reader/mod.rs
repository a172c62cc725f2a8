//! [`Reader`]: any kind of file, owned and checked.

pub(crate) mod batches;
mod lookups;
pub(crate) mod open;
#[cfg(feature = "typed")]
pub(crate) mod typed;

use std::fmt;
use std::sync::Arc;

use super::Dict;
use super::either::Either;
#[cfg(feature = "build")]
use super::joined::JoinedContents;
use super::open_file::OpenFile;
use super::shards::set::ShardSet;
use crate::error::Result;
use crate::format::compact::fingerprint_rate;
use crate::format::header::Header;
use crate::format::manifest::Manifest;
use crate::format::meta;
use crate::format::stats::Stats;
#[cfg(feature = "mmap")]
use crate::io::mapped::Mapped;
use crate::io::owned::OwnedBytes;
use crate::value::DataType;

/// Reads any kind of fks file. It owns its bytes, and checks each block's checksum before
/// first use, so every method gives the right answer or an error that names the file.
///
/// A clone is cheap, and shares the bytes and what has been checked. Any number of threads
/// may use one reader at once. Take a [`Dict`] instead to borrow the bytes, to do without `std`,
/// or to save the checks.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("colours.fks");
/// let mut builder = fks::Builder::new();
/// builder.insert("apple", "red")?;
/// builder.write_to_path(&path)?;
///
/// let reader = fks::Reader::read(&path)?;
/// assert_eq!(reader.get_str("apple")?.as_deref(), Some("red"));
///
/// let clone = reader.clone();
/// let in_another_thread = std::thread::spawn(move || clone.contains("pear"));
/// assert!(!in_another_thread.join().unwrap()?);
/// # Ok::<(), fks::Error>(())
/// ```
///
/// # Errors
///
/// These are the errors of all lookups and iterators. [`Error::inner`] finds them.
///
/// - [`Error::Damaged`], if a block that the answer rests on is, or if a shard is not the file
///   that its manifest was written for.
/// - [`Error::Io`], if a shard cannot be opened. The next lookup tries again.
/// - [`Error::NotADictionary`], if a filter is asked anything but whether it
///   [may contain](Self::may_contain) a key or, if it has fingerprints, for a
///   [probable](Self::probable_find) answer. It cannot pass for an exact dictionary.
/// - [`Error::Unsupported`], from lookups by key, if the file's keys were folded with
///   Unicode tables that this crate lacks. Everything else works on such a file.
///
/// [`Error::inner`]: crate::Error::inner
/// [`Error::Damaged`]: crate::Error::Damaged
/// [`Error::Io`]: crate::Error::Io
/// [`Error::NotADictionary`]: crate::Error::NotADictionary
/// [`Error::Unsupported`]: crate::Error::Unsupported
#[derive(Clone)]
pub struct Reader(pub(crate) Backing);

#[derive(Clone)]
pub(crate) enum Backing {
    File(Arc<OpenFile>),
    Shards(Arc<ShardSet>),
}

/// Opening, and what the file is.
impl Reader {
    /// Takes the bytes of a file, at any alignment, in constant time.
    ///
    /// # Errors
    ///
    /// If the bytes are no fks file, are cut short, have a damaged header, or use a part
    /// of the format that this release does not know. A manifest needs its path.
    pub fn from_bytes(bytes: impl AsRef<[u8]> + Send + Sync + 'static) -> Result<Self> {
        Self::named(bytes, None)
    }

    pub(crate) fn named(
        bytes: impl AsRef<[u8]> + Send + Sync + 'static,
        name: Option<String>,
    ) -> Result<Self> {
        Ok(Self(Backing::File(Arc::new(OpenFile::new(OwnedBytes::new(bytes), name)?))))
    }

    /// The name that errors give, if the file came from a path.
    #[must_use]
    pub fn name(&self) -> Option<&str> {
        match &self.0 {
            Backing::File(file) => file.name.as_deref(),
            Backing::Shards(shards) => Some(&shards.name),
        }
    }

    /// The absolute path of the file, with its links as they were given, unless it was a stream.
    #[cfg(all(feature = "build", feature = "mmap"))]
    pub(crate) fn path(&self) -> Option<&std::path::Path> {
        match &self.0 {
            Backing::File(file) => file.path.as_deref(),
            Backing::Shards(shards) => Some(&shards.given_path),
        }
    }

    /// The number of distinct keys; in a filter, of those that it was built from.
    #[must_use]
    pub fn len(&self) -> u64 {
        self.header().keys
    }

    /// Whether there are no keys.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether the file stores no keys, but is a Bloom filter or has fingerprints.
    #[must_use]
    pub fn is_filter(&self) -> bool {
        !self.header().scheme.capabilities().exact
    }

    /// Whether the keys have values.
    #[must_use]
    pub fn has_values(&self) -> bool {
        self.header().has_values()
    }

    /// Whether the keys have ids.
    #[must_use]
    pub fn has_ids(&self) -> bool {
        self.header().ids
    }

    /// The figures in the header, in constant time. No shard is opened.
    #[must_use]
    pub fn stats(&self) -> Stats {
        self.manifest().map_or_else(|| Stats::of(self.header()), Manifest::stats)
    }

    /// The manifest, if the dictionary is sharded.
    #[must_use]
    pub fn manifest(&self) -> Option<&Manifest> {
        match &self.0 {
            Backing::File(_) => None,
            Backing::Shards(shards) => Some(&shards.manifest),
        }
    }

    /// The metadata that the file was built with, as names and values, sorted by name.
    ///
    /// ```
    /// let builder = fks::Builder::with_options(fks::BuildOptions::new().meta("licence", "CC0"))?;
    /// let reader = fks::Reader::from_bytes(builder.into_bytes()?)?;
    /// assert_eq!(reader.meta().next().transpose()?, Some(("licence", "CC0")));
    /// # Ok::<(), fks::Error>(())
    /// ```
    pub fn meta(&self) -> impl Iterator<Item = Result<(&str, &str)>> {
        match &self.0 {
            Backing::File(file) => {
                let pairs = meta::read(file.checked_bytes(), file.header());
                Either::Left(pairs.map(|pair| pair.map_err(|damage| file.error(damage))))
            }
            Backing::Shards(shards) => Either::Right(shards.manifest.meta().map(Ok)),
        }
    }

    /// The name that a [`TypedBuilder`](crate::TypedBuilder) has recorded for the values' type.
    pub fn type_name(&self) -> Result<Option<&str>> {
        Ok(self.recorded_type_name()?.filter(|_| self.header().codec != 0))
    }

    /// The type that the file records for its values, if it records one.
    ///
    /// # Errors
    ///
    /// [`Unsupported::ValueType`](crate::Unsupported::ValueType) for a type from a later release.
    #[inline]
    pub fn value_type(&self) -> Result<Option<&DataType>> {
        match &self.0 {
            Backing::File(file) => file.value_type(),
            Backing::Shards(shards) => {
                shards.value_type.as_ref().map(Option::as_ref).map_err(|&fault| shards.error(fault))
            }
        }
    }

    /// The text of either kind of type.
    pub(crate) fn recorded_type_name(&self) -> Result<Option<&str>> {
        match &self.0 {
            Backing::File(file) => file.type_name(),
            Backing::Shards(shards) => Ok(shards.manifest.type_name.as_deref()),
        }
    }

    /// A number that stands for the file's whole contents, to tell whether it has been
    /// replaced. It is the hash of the block checksums, so it reads 0.2% of the file. For a
    /// sharded dictionary it comes from the manifest alone.
    #[must_use]
    pub fn checksum(&self) -> u64 {
        match &self.0 {
            Backing::File(file) => file.checksum(),
            Backing::Shards(shards) => shards.manifest.checksum(),
        }
    }

    /// Checks the whole file, as [`Dict::verify`] does. In a sharded dictionary it checks
    /// every shard, that each stored key is in the shard that it routes to, and that no two
    /// keys have the same id. Without keys, those last checks are not possible.
    pub fn verify(&self) -> Result<()> {
        match &self.0 {
            Backing::File(file) => file.verify(),
            Backing::Shards(shards) => shards.verify(),
        }
    }

    /// The same bytes without the checks, if the file is one that a [`Dict`] can read.
    ///
    /// ```
    /// # let reader = fks::Reader::from_bytes(fks::Builder::from_iter([("apple", "red")]).into_bytes()?)?;
    /// reader.verify()?;
    /// let dict = reader.as_dict().expect("it is one file, and its values are not compressed");
    /// assert_eq!(&dict["apple"], b"red");
    /// # Ok::<(), fks::Error>(())
    /// ```
    #[must_use]
    pub fn as_dict(&self) -> Option<&Dict<impl AsRef<[u8]> + use<>>> {
        let Backing::File(file) = &self.0 else { return None };
        let dict = file.require_unicode_tables().and_then(|()| file.dict()).ok();
        dict.filter(|dict| dict.header().extensions.compression.is_none())
    }

    /// As [`Mapped::preload`], if the file is mapped. It opens every shard that it can, so
    /// that their files may then be removed.
    #[cfg(feature = "mmap")]
    pub fn preload(&self) {
        self.files().flatten().filter_map(OpenFile::map).for_each(Mapped::preload);
    }

    /// As [`Mapped::advise_random`], if the file is mapped.
    #[cfg(feature = "mmap")]
    pub fn advise_random(&self) {
        match &self.0 {
            Backing::File(file) => file.map().into_iter().for_each(Mapped::advise_random),
            Backing::Shards(shards) => shards.advise_random(),
        }
    }

    /// The false-positive rate that a filter was built for, and otherwise 0.
    pub(crate) fn filter_rate(&self) -> f64 {
        match &self.0 {
            Backing::File(file) => match file.bloom() {
                Some(bloom) => bloom.parameters.rate,
                None => fingerprint_rate(file.header().scheme),
            },
            Backing::Shards(shards) => shards.manifest.filter_rate,
        }
    }

    /// The least and the greatest id, if there are any.
    pub(crate) fn id_range(&self) -> Result<Option<[u64; 2]>> {
        match &self.0 {
            Backing::File(file) => file.id_range(),
            Backing::Shards(shards) => Ok(shards.manifest.id_range()),
        }
    }

    /// Refuses a filter.
    #[cfg(feature = "build")]
    pub(crate) fn contents(&self) -> Result<JoinedContents<'_>> {
        match &self.0 {
            Backing::File(file) => file.contents().map(JoinedContents::File),
            Backing::Shards(shards) => {
                shards.require_dictionary().map(|()| JoinedContents::Shards(shards))
            }
        }
    }

    pub(crate) fn header(&self) -> &Header {
        match &self.0 {
            Backing::File(file) => file.header(),
            Backing::Shards(shards) => &shards.manifest.header,
        }
    }

    /// The file, or each shard.
    pub(crate) fn files(&self) -> impl Iterator<Item = Result<&OpenFile>> {
        match &self.0 {
            Backing::File(file) => Either::Left(std::iter::once(Ok(&**file))),
            Backing::Shards(shards) => {
                Either::Right((0..shards.manifest.shards.len()).map(|index| shards.shard(index)))
            }
        }
    }
}

impl fmt::Debug for Reader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.header().describe("Reader", f)
    }
}
