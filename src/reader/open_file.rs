//! One open file of any kind, with its name and the state of its checks.

use std::borrow::Cow;
use std::path::PathBuf;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::Dict;
use super::bloom::ParsedBloom;
use super::checked_bytes::{BlockChecks, CheckedBytes};
use super::fast::file::Want;
use super::index::Index;
use super::view::View;
use crate::error::{Damage, Error, Result, Unsupported};
use crate::format::header::{Header, Scheme};
use crate::format::section::SectionKind;
use crate::format::tokens::{Stored, TokenTable};
use crate::format::{checksum, type_name};
#[cfg(feature = "mmap")]
use crate::io::mapped::Mapped;
use crate::io::owned::OwnedBytes;
use crate::value::{DataType, RecordedType};

pub(crate) struct OpenFile {
    pub(crate) name: Option<String>,
    /// As [`Reader::path`](crate::Reader::path).
    #[cfg_attr(not(all(feature = "build", feature = "mmap")), allow(dead_code))]
    pub(crate) path: Option<PathBuf>,
    pub(crate) bytes: OwnedBytes,
    pub(crate) kind: FileKind,
    value_type: RecordedType,
    checks: BlockChecks,
    /// Whether values have to be decompressed.
    has_tokens: bool,
    /// Whether the whole table of tokens has passed its checksums. Testing each token's block
    /// would take longer than decoding it.
    tokens_passed: AtomicBool,
    /// Why queries cannot be folded as the keys were, if they cannot.
    missing_tables: Option<Unsupported>,
}

// There is one of these for each file, on the heap; a box would only cost lookups a load.
#[allow(clippy::large_enum_variant)]
pub(crate) enum FileKind {
    Dict(Dict<OwnedBytes>),
    /// It has records as a dictionary does, but its answers are only probable.
    Fingerprints(Dict<OwnedBytes>),
    /// Either of those, if we cannot fold its queries. As a kind of its own, it costs lookups in
    /// all other files no test.
    WithoutTables(Dict<OwnedBytes>),
    Bloom(ParsedBloom),
}

/// Which answers a caller can take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Certainty {
    /// A filter is refused.
    Exact,
    /// A filter may take an absent key for one of its own.
    Probable,
}

impl OpenFile {
    pub(crate) fn new(bytes: OwnedBytes, name: Option<String>) -> Result<Self> {
        let add_name = |error| with_name(error, name.as_deref());
        let header = Header::parse(bytes.as_ref()).map_err(add_name)?;
        let missing_tables = header.require_unicode_tables().err();
        let dict = || Dict::with_header(bytes.clone(), header);
        let kind = match header.scheme {
            Scheme::Bloom => ParsedBloom::new(header, bytes.as_ref()).map(FileKind::Bloom),
            _ if missing_tables.is_some() => dict().map(FileKind::WithoutTables),
            scheme if scheme.capabilities().exact => dict().map(FileKind::Dict),
            _ => dict().map(FileKind::Fingerprints),
        };
        let checks = BlockChecks::new(bytes.as_ref(), &header);
        let checked_bytes = CheckedBytes { file: bytes.as_ref(), checks: &checks };
        Ok(Self {
            kind: kind.map_err(add_name)?,
            value_type: DataType::of_file(&header, type_name::read(checked_bytes, &header)),
            checks,
            has_tokens: header.extensions.code_bits().is_some(),
            tokens_passed: AtomicBool::new(false),
            missing_tables,
            name,
            path: None,
            bytes,
        })
    }

    /// Makes the unordered ids of a shard go on from those of the shards before it.
    pub(crate) fn count_ids_from(&mut self, first_id: u64) {
        use FileKind::{Dict, Fingerprints, WithoutTables};
        if let Dict(dict) | Fingerprints(dict) | WithoutTables(dict) = &mut self.kind
            && dict.header().unordered_ids
        {
            dict.index.parsed.first_id = first_id;
        }
    }

    /// What has the file's records, or else the Bloom filter.
    #[inline(always)]
    fn records_or_bloom(&self) -> Result<&Dict<OwnedBytes>, &ParsedBloom> {
        match &self.kind {
            FileKind::Dict(dict) | FileKind::Fingerprints(dict) | FileKind::WithoutTables(dict) => {
                Ok(dict)
            }
            FileKind::Bloom(bloom) => Err(bloom),
        }
    }

    pub(crate) fn header(&self) -> &Header {
        self.records_or_bloom().map_or_else(|bloom| &bloom.header, Dict::header)
    }

    pub(crate) fn checksum(&self) -> u64 {
        checksum::of_file(self.bytes.as_ref(), self.header().sections[SectionKind::Checksums])
    }

    pub(crate) fn verify(&self) -> Result<()> {
        let outcome = match self.records_or_bloom() {
            Ok(dict) => dict.verify(),
            Err(bloom) => bloom.verify(self.bytes.as_ref()).map_err(Error::from),
        };
        outcome.map_err(|error| self.error(error))
    }

    #[cfg(feature = "mmap")]
    pub(crate) fn map(&self) -> Option<&Mapped> {
        self.bytes.pages().map
    }

    #[cfg(feature = "build")]
    pub(crate) fn contents(&self) -> Result<crate::reader::Contents<'_>> {
        Ok(self.dict()?.contents_in(self.bytes.pages()))
    }

    /// Adds this file's name to an error.
    #[cold]
    pub(crate) fn error(&self, error: impl Into<Error>) -> Error {
        with_name(error.into(), self.name.as_deref())
    }

    #[inline(always)]
    pub(crate) fn checked_bytes(&self) -> CheckedBytes<'_, '_> {
        CheckedBytes { file: self.bytes.as_ref(), checks: &self.checks }
    }

    /// The dictionary, for anything but lookups by key. A file without keys is refused.
    pub(crate) fn dict(&self) -> Result<&Dict<OwnedBytes>> {
        let dict = self.records_or_bloom().ok().filter(|dict| dict.index.parsed.records.has_keys);
        dict.ok_or_else(|| self.error(Error::NotADictionary))
    }

    pub(crate) fn bloom(&self) -> Option<&ParsedBloom> {
        self.records_or_bloom().err()
    }

    /// The dictionary's checked bytes, for anything but lookups by key.
    pub(crate) fn view(&self) -> Result<View<'_, CheckedBytes<'_, '_>>> {
        Ok(self.dict()?.index.view(self.checked_bytes()))
    }

    /// The same for reading values and ids, which a file of fingerprints has too.
    #[inline(always)]
    pub(crate) fn keyless_view(&self) -> Result<View<'_, CheckedBytes<'_, '_>>> {
        let dict = self.records_or_bloom().map_err(|_| self.error(Error::NotADictionary))?;
        Ok(dict.index.view(self.checked_bytes()))
    }

    /// The least and the greatest id, if there are any.
    pub(crate) fn id_range(&self) -> Result<Option<[u64; 2]>> {
        let range = self.keyless_view().map_or(Ok(None), View::id_range);
        range.map_err(|damage| self.error(damage))
    }

    #[inline]
    pub(crate) fn value_type(&self) -> Result<Option<&DataType>> {
        self.value_type.as_ref().map(Option::as_ref).map_err(|&fault| self.error(fault))
    }

    pub(crate) fn type_name(&self) -> Result<Option<&str>> {
        type_name::read(self.checked_bytes(), self.header()).map_err(|damage| self.error(damage))
    }

    /// What finds the records of keys.
    #[inline(always)]
    pub(crate) fn index(&self, certainty: Certainty) -> Result<&Index> {
        self.usable_index(certainty).ok_or_else(|| self.why_no_index())
    }

    #[inline(always)]
    pub(crate) fn usable_index(&self, certainty: Certainty) -> Option<&Index> {
        match &self.kind {
            FileKind::Dict(dict) => Some(&dict.index),
            FileKind::Fingerprints(dict) if certainty == Certainty::Probable => Some(&dict.index),
            _ => None,
        }
    }

    /// As [`Reader::may_contain`](crate::Reader::may_contain).
    #[inline(always)]
    pub(crate) fn may_contain(&self, key: &[u8]) -> Result<bool> {
        let passes = match self.bloom() {
            Some(bloom) => {
                self.require_unicode_tables()?;
                bloom.test(self.checked_bytes(), key)
            }
            None => (self.index(Certainty::Probable)?)
                .find(self.checked_bytes(), key, Want::Presence)
                .map(|record| record.is_some()),
        };
        passes.map_err(|damage| self.error(damage))
    }

    #[cold]
    fn why_no_index(&self) -> Error {
        self.error(self.missing_tables.map_or(Error::NotADictionary, Error::from))
    }

    #[inline(always)]
    pub(crate) fn require_unicode_tables(&self) -> Result<()> {
        self.missing_tables.map_or(Ok(()), |missing| Err(self.error(missing)))
    }
}

pub(super) fn with_name(error: Error, name: Option<&str>) -> Error {
    match name {
        Some(name) => error.in_file(name),
        None => error,
    }
}

impl OpenFile {
    /// The value for which this file stores `stored`.
    #[inline(always)]
    pub(crate) fn decode<'a>(&'a self, stored: &'a [u8]) -> Result<Cow<'a, [u8]>> {
        if !self.has_tokens {
            return Ok(stored.into());
        }
        let mut buffer = Vec::new();
        Ok(match self.decompress(stored, &mut buffer).map_err(|damage| self.error(damage))? {
            Some(value) => value.into(),
            None => buffer.into(),
        })
    }

    /// As [`decode`](Self::decode), with `buffer` in the place of a new vector.
    #[inline(always)]
    pub(crate) fn decode_with<'a>(
        &'a self,
        stored: &'a [u8],
        buffer: &'a mut Vec<u8>,
    ) -> Result<&'a [u8]> {
        if !self.has_tokens {
            return Ok(stored);
        }
        Ok(self.decompress(stored, buffer).map_err(|damage| self.error(damage))?.unwrap_or(buffer))
    }

    /// Returns the value if the file holds it as it is. Otherwise it decodes the value into
    /// `buffer`, and returns `None`.
    #[inline(never)]
    fn decompress<'a>(
        &'a self,
        stored: &'a [u8],
        buffer: &mut Vec<u8>,
    ) -> Result<Option<&'a [u8]>, Damage> {
        let (header, bytes) = (self.header(), self.checked_bytes());
        if !self.tokens_passed.load(Relaxed) {
            header.sections[SectionKind::Tokens].read_all(bytes)?;
            self.tokens_passed.store(true, Relaxed);
        }
        match TokenTable::of(header, bytes.file)?.map(|table| table.parse(stored)).transpose()? {
            None => Ok(Some(stored)),
            Some(Stored::Verbatim(value)) => Ok(Some(value)),
            Some(Stored::Codes(codes)) => codes.decode(buffer).map(|()| None),
        }
    }
}
