//! The reader of Bloom filters.

use core::fmt;

use super::batch::filter::test_many;
use super::batch::iter::strings;
use super::checked_bytes::{BlockChecks, CheckedBytes};
use super::parsed::ParsedFilter;
use crate::error::Result;
use crate::format::bloom::Block;
use crate::format::header::Header;
use crate::format::section::SectionKind;
use crate::format::stats::Stats;
use crate::format::{checksum, meta};

/// A Bloom filter over the bytes `B` of an fks file. It stores no keys: it
/// passes every key that it was built from, and others at a chosen rate.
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
    pub(super) parsed: ParsedFilter,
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
        Ok(Self { parsed: ParsedFilter::new(header, file)?, bytes })
    }

    /// Without the right Unicode tables, the result is good for everything but lookups.
    #[cfg(feature = "std")]
    pub(super) fn with_header(bytes: B, header: Header) -> Result<Self> {
        Ok(Self { parsed: ParsedFilter::new(header, bytes.as_ref())?, bytes })
    }

    /// `false` if `key` is certainly not among the keys. Checksums are not
    /// checked: see [`verify`](Self::verify) and [`checked`](Self::checked).
    #[inline]
    #[must_use]
    pub fn may_contain(&self, key: impl AsRef<[u8]>) -> bool {
        self.parsed.test(self.as_bytes(), key.as_ref()) == Ok(true)
    }

    /// [`may_contain`](Self::may_contain) for each key, in order, prefetching.
    pub fn may_contain_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl Iterator<Item = bool> {
        test_many(&self.parsed, self.as_bytes(), strings(keys))
    }

    /// The false-positive rate that the filter was built for.
    #[must_use]
    pub fn rate(&self) -> f64 {
        self.parsed.parameters.rate
    }

    /// The false-positive rate that its bits give. This reads the whole filter.
    #[must_use]
    pub fn actual_rate(&self) -> f64 {
        let bytes = self.parsed.header.sections[SectionKind::Buckets].read_all(self.as_bytes());
        let blocks: &[Block] = bytes.unwrap_or_default().as_chunks().0;
        blocks.iter().map(|block| self.parsed.parameters.rate_of(block)).sum::<f64>()
            / blocks.len() as f64
    }

    /// The metadata that the file was built with, as names and values, sorted by name.
    pub fn meta(&self) -> impl Iterator<Item = (&str, &str)> {
        meta::read(self.as_bytes(), &self.parsed.header).map_while(Result::ok)
    }

    /// The figures in the header, in constant time.
    #[must_use]
    pub fn stats(&self) -> Stats {
        Stats::of(&self.parsed.header)
    }

    /// Checks every checksum.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`](crate::Error::Damaged), for the first damage found.
    pub fn verify(&self) -> Result<()> {
        let header = &self.parsed.header;
        checksum::check_all(self.as_bytes(), header.sections[SectionKind::Checksums])?;
        Ok(meta::read(self.as_bytes(), header).try_for_each(|note| note.map(drop))?)
    }

    /// A reader that checks the checksum of each block before it uses it.
    #[must_use]
    pub fn checked(&self) -> CheckedFilter<'_> {
        let file = self.as_bytes();
        let checks = BlockChecks::new(file, &self.parsed.header);
        CheckedFilter { parsed: &self.parsed, file, checks }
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
}

/// A [`Filter`] that checks each block's checksum before it uses it, as
/// [`Checked`](crate::Checked) does for a dictionary.
pub struct CheckedFilter<'a> {
    parsed: &'a ParsedFilter,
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
        Ok(self.parsed.test(bytes, key.as_ref())?)
    }
}

impl<B> fmt::Debug for Filter<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.parsed.header.describe("Filter", f)
    }
}

impl fmt::Debug for CheckedFilter<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.parsed.header.describe("CheckedFilter", f)
    }
}
