//! [`Filter`]: lookups in a file without keys.

use core::fmt;

use super::batch::bloom::test_many;
use super::batch::dict::find_many;
use super::batch::iter::strings;
use super::bloom::ParsedBloom;
use super::checked_bytes::{BlockChecks, CheckedBytes};
use super::either::Either;
use super::fast::file::Want;
use super::index::{Index, IndexBytes};
use super::verify::verify;
use super::view::Record;
use crate::error::{Damage, Error, Result, Unsupported};
use crate::format::compact::fingerprint_rate;
use crate::format::header::{Header, Scheme};
use crate::format::meta;
use crate::format::stats::Stats;

/// A Bloom filter or a file of [fingerprints](crate::BuildOptions::fingerprint), over the bytes
/// `B` of an fks file. It stores no keys: it passes every key that it was built from, and others
/// at a chosen rate.
///
/// It is a type of its own, with other verbs, so that no program takes it for
/// an exact dictionary: [`Dict`](crate::Dict) refuses its file.
///
/// ```
/// let mut builder = fks::Builder::with_options(fks::BuildOptions::new().bloom(0.01))?;
/// builder.insert_key("hunter2")?;
/// let bytes = builder.into_bytes()?;
///
/// assert!(fks::Filter::from_bytes(&bytes)?.may_contain("hunter2"));
/// assert!(fks::Filter::from_bytes(&bytes)?.checked().may_contain("hunter2")?);
/// assert!(matches!(fks::Dict::from_bytes(&bytes), Err(fks::Error::NotADictionary)));
/// # Ok::<(), fks::Error>(())
/// ```
#[derive(Clone)]
pub struct Filter<B> {
    bytes: B,
    kind: FilterKind,
}

// Without an allocator there is no box for the larger one.
#[allow(clippy::large_enum_variant)]
#[derive(Clone)]
enum FilterKind {
    Bloom(ParsedBloom),
    Fingerprints(Index),
}

impl FilterKind {
    fn header(&self) -> &Header {
        match self {
            Self::Bloom(bloom) => &bloom.header,
            Self::Fingerprints(index) => &index.parsed.header,
        }
    }

    /// The record of a key that passes. A Bloom filter has none, and gives the default.
    #[inline(always)]
    fn find<'a>(
        &'a self,
        bytes: impl IndexBytes<'a>,
        key: &[u8],
        want: Want,
    ) -> Result<Option<Record>, Damage> {
        match self {
            Self::Bloom(bloom) => Ok(bloom.test(bytes, key)?.then(Record::default)),
            Self::Fingerprints(index) => index.find(bytes, key, want),
        }
    }
}

impl<B: AsRef<[u8]>> Filter<B> {
    /// Opens the filter in `bytes`, at any alignment, in constant time.
    ///
    /// # Errors
    ///
    /// As [`Dict::from_bytes`](crate::Dict::from_bytes), and if the file is an
    /// exact dictionary.
    pub fn from_bytes(bytes: B) -> Result<Self> {
        let file = bytes.as_ref();
        let header = Header::parse(file)?;
        header.require_unicode_tables()?;
        let kind = match header.scheme {
            Scheme::Bloom => FilterKind::Bloom(ParsedBloom::new(header, file)?),
            scheme if scheme.capabilities().exact => return Err(Error::NotAFilter),
            _ if header.extensions.compression.is_some() => {
                return Err(Unsupported::Compressed.into());
            }
            _ => FilterKind::Fingerprints(Index::new(header, file)?),
        };
        Ok(Self { kind, bytes })
    }

    /// `false` if `key` is certainly not among the keys. Checksums are not
    /// checked: see [`verify`](Self::verify) and [`checked`](Self::checked).
    #[inline(always)]
    #[must_use]
    pub fn may_contain(&self, key: impl AsRef<[u8]>) -> bool {
        self.find(key.as_ref(), Want::Presence).is_some()
    }

    /// The first value of `key`, which is empty in a file without values. An absent key that
    /// passes the filter gets the value of another key.
    ///
    /// ```
    /// let mut builder = fks::Builder::with_options(fks::BuildOptions::new().fingerprint(32))?;
    /// builder.insert("hunter2", "17043")?;
    /// let leaked = fks::Filter::from_bytes(builder.into_bytes()?)?;
    ///
    /// assert_eq!(leaked.probable_get("hunter2"), Some(&b"17043"[..]));
    /// assert_eq!(leaked.probable_get("hunter3"), None);
    /// # Ok::<(), fks::Error>(())
    /// ```
    #[inline(always)]
    #[must_use]
    pub fn probable_get(&self, key: impl AsRef<[u8]>) -> Option<&[u8]> {
        self.value_of(self.find(key.as_ref(), Want::Value)?)
    }

    /// The id of `key`, and always `None` in a file without ids. An absent key that passes the
    /// filter gets the id of another key.
    ///
    /// ```
    /// // A minimal perfect hash function.
    /// let options = fks::BuildOptions::new().fingerprint(0).unordered_ids(true);
    /// let mut builder = fks::Builder::with_options(options)?;
    /// builder.extend(["to", "be"]);
    /// let function = fks::Filter::from_bytes(builder.into_bytes()?)?;
    ///
    /// let ids = ["to", "be"].map(|key| function.probable_id(key).unwrap());
    /// assert!(ids == [0, 1] || ids == [1, 0]);
    /// # Ok::<(), fks::Error>(())
    /// ```
    #[inline(always)]
    #[must_use]
    pub fn probable_id(&self, key: impl AsRef<[u8]>) -> Option<u64> {
        self.id_of(self.find(key.as_ref(), Want::Id)?)
    }

    /// [`may_contain`](Self::may_contain) for each key, in order, prefetching.
    pub fn may_contain_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl Iterator<Item = bool> {
        self.find_many(keys, Want::Presence).map(|record| record.is_some())
    }

    /// [`probable_get`](Self::probable_get) for each key, in order, prefetching.
    pub fn probable_get_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl Iterator<Item = Option<&[u8]>> {
        self.find_many(keys, Want::Value).map(|record| self.value_of(record?))
    }

    /// [`probable_id`](Self::probable_id) for each key, in order, prefetching.
    pub fn probable_id_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl Iterator<Item = Option<u64>> {
        self.find_many(keys, Want::Id).map(|record| self.id_of(record?))
    }

    /// The false-positive rate that the filter was built for.
    #[must_use]
    pub fn rate(&self) -> f64 {
        match &self.kind {
            FilterKind::Bloom(bloom) => bloom.parameters.rate,
            FilterKind::Fingerprints(index) => fingerprint_rate(index.parsed.header.scheme),
        }
    }

    /// The false-positive rate that its bits give. This reads the whole of a Bloom filter.
    #[must_use]
    pub fn actual_rate(&self) -> f64 {
        match &self.kind {
            FilterKind::Bloom(bloom) => bloom.actual_rate(self.as_bytes()),
            FilterKind::Fingerprints(_) => self.rate(),
        }
    }

    /// The metadata that the file was built with, as names and values, sorted by name.
    pub fn meta(&self) -> impl Iterator<Item = (&str, &str)> {
        meta::read(self.as_bytes(), self.kind.header()).map_while(Result::ok)
    }

    /// The figures in the header, in constant time.
    #[must_use]
    pub fn stats(&self) -> Stats {
        Stats::of(self.kind.header())
    }

    /// Checks every checksum, and all of the structure that can be checked without the keys.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`](crate::Error::Damaged), for the first damage found.
    pub fn verify(&self) -> Result<()> {
        Ok(match &self.kind {
            FilterKind::Bloom(bloom) => bloom.verify(self.as_bytes()),
            FilterKind::Fingerprints(index) => verify(index.view(self.as_bytes())),
        }?)
    }

    /// A reader that checks the checksum of each block before it uses it.
    #[must_use]
    pub fn checked(&self) -> CheckedFilter<'_> {
        let file = self.as_bytes();
        let checks = BlockChecks::new(file, self.kind.header());
        CheckedFilter { kind: &self.kind, file, checks }
    }

    /// The whole file.
    #[inline]
    #[must_use]
    pub fn as_bytes(&self) -> &[u8] {
        self.bytes.as_ref()
    }

    /// What holds the file's bytes.
    #[must_use]
    pub fn get_ref(&self) -> &B {
        &self.bytes
    }

    /// Gives the bytes back.
    #[must_use]
    pub fn into_inner(self) -> B {
        self.bytes
    }

    /// Damage makes a key absent.
    #[inline(always)]
    fn find(&self, key: &[u8], want: Want) -> Option<Record> {
        self.kind.find(self.as_bytes(), key, want).ok()?
    }

    #[inline]
    fn find_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
        want: Want,
    ) -> impl Iterator<Item = Option<Record>> {
        let (bytes, keys) = (self.as_bytes(), strings(keys));
        match &self.kind {
            FilterKind::Bloom(bloom) => Either::Left(test_many(bloom, bytes, keys)),
            FilterKind::Fingerprints(index) => {
                Either::Right(find_many(index, bytes, keys, want, |record| record.ok()?))
            }
        }
    }

    #[inline(always)]
    fn value_of(&self, record: Record) -> Option<&[u8]> {
        let FilterKind::Fingerprints(index) = &self.kind else { return Some(&[]) };
        index.view(self.as_bytes()).first_value(record).ok().map(|value| value.bytes)
    }

    #[inline(always)]
    fn id_of(&self, record: Record) -> Option<u64> {
        let FilterKind::Fingerprints(index) = &self.kind else { return None };
        index.view(self.as_bytes()).id(record).ok()?
    }
}

/// A [`Filter`] that checks each block's checksum before it uses it, as
/// [`Checked`](crate::Checked) does for a dictionary.
pub struct CheckedFilter<'a> {
    kind: &'a FilterKind,
    file: &'a [u8],
    checks: BlockChecks,
}

impl CheckedFilter<'_> {
    /// As [`Filter::may_contain`].
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`](crate::Error::Damaged), if a block that the answer rests on is.
    pub fn may_contain(&self, key: impl AsRef<[u8]>) -> Result<bool> {
        let bytes = CheckedBytes { file: self.file, checks: &self.checks };
        Ok(self.kind.find(bytes, key.as_ref(), Want::Presence)?.is_some())
    }
}

impl<B> fmt::Debug for Filter<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.kind.header().describe("Filter", f)
    }
}

impl fmt::Debug for CheckedFilter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.kind.header().describe("CheckedFilter", f)
    }
}
