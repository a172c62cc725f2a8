//! One open file of any kind, with its name and the state of its checks.

use std::borrow::Cow;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::checked_bytes::{BlockChecks, CheckedBytes};
use super::fast::file::Want;
use super::index::Index;
use super::view::View;
use super::{Dict, Filter};
use crate::error::{Damage, Error, Result, Unsupported};
use crate::format::header::Header;
use crate::format::section::SectionKind;
use crate::format::tokens::{Stored, TokenTable};
use crate::format::{checksum, type_name};
#[cfg(feature = "mmap")]
use crate::io::mapped::Mapped;
use crate::io::owned::OwnedBytes;
use crate::value::{DataType, RecordedType};

pub(crate) struct OpenFile {
    pub(crate) name: Option<String>,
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
    /// A dictionary whose queries we cannot fold. As a kind of its own, it costs lookups in
    /// all other dictionaries no test.
    DictWithoutTables(Dict<OwnedBytes>),
    Filter(Filter<OwnedBytes>),
}

impl OpenFile {
    pub(crate) fn new(bytes: OwnedBytes, name: Option<String>) -> Result<Self> {
        let add_name = |error| with_name(error, name.as_deref());
        let header = Header::parse(bytes.as_ref()).map_err(add_name)?;
        let missing_tables = header.require_unicode_tables().err();
        let kind = match (header.scheme.capabilities().exact, missing_tables) {
            (true, None) => Dict::with_header(bytes.clone(), header).map(FileKind::Dict),
            (true, _) => Dict::with_header(bytes.clone(), header).map(FileKind::DictWithoutTables),
            (false, _) => Filter::with_header(bytes.clone(), header).map(FileKind::Filter),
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
            bytes,
        })
    }

    pub(crate) fn header(&self) -> &Header {
        match &self.kind {
            FileKind::Dict(dict) | FileKind::DictWithoutTables(dict) => dict.header(),
            FileKind::Filter(filter) => &filter.parsed.header,
        }
    }

    pub(crate) fn checksum(&self) -> u64 {
        checksum::of_file(self.bytes.as_ref(), self.header().sections[SectionKind::Checksums])
    }

    pub(crate) fn verify(&self) -> Result<()> {
        let outcome = match &self.kind {
            FileKind::Dict(dict) | FileKind::DictWithoutTables(dict) => dict.verify(),
            FileKind::Filter(filter) => filter.verify(),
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

    /// The dictionary, for anything but lookups by key.
    #[inline(always)]
    pub(crate) fn dict(&self) -> Result<&Dict<OwnedBytes>> {
        match &self.kind {
            FileKind::Dict(dict) | FileKind::DictWithoutTables(dict) => Ok(dict),
            FileKind::Filter(_) => Err(self.error(Error::NotADictionary)),
        }
    }

    pub(crate) fn filter(&self) -> Option<&Filter<OwnedBytes>> {
        if let FileKind::Filter(filter) = &self.kind { Some(filter) } else { None }
    }

    /// The dictionary's checked bytes, for anything but lookups by key.
    #[inline(always)]
    pub(crate) fn view(&self) -> Result<View<'_, CheckedBytes<'_, '_>>> {
        Ok(self.dict()?.index.view(self.checked_bytes()))
    }

    #[inline]
    pub(crate) fn value_type(&self) -> Result<Option<&DataType>> {
        self.value_type.as_ref().map(Option::as_ref).map_err(|&fault| self.error(fault))
    }

    pub(crate) fn type_name(&self) -> Result<Option<&str>> {
        type_name::read(self.checked_bytes(), self.header()).map_err(|damage| self.error(damage))
    }

    /// What finds keys in the dictionary.
    #[inline(always)]
    pub(crate) fn index(&self) -> Result<&Index> {
        self.usable_index().ok_or_else(|| self.why_no_index())
    }

    #[inline(always)]
    pub(crate) fn usable_index(&self) -> Option<&Index> {
        if let FileKind::Dict(dict) = &self.kind { Some(&dict.index) } else { None }
    }

    /// As [`Reader::may_contain`](crate::Reader::may_contain).
    #[inline(always)]
    pub(crate) fn may_contain(&self, key: &[u8]) -> Result<bool> {
        let passes = match &self.kind {
            FileKind::Filter(filter) => {
                self.require_unicode_tables()?;
                filter.parsed.test(self.checked_bytes(), key)
            }
            _ => {
                self.index()?.find(self.checked_bytes(), key, Want::Presence).map(|it| it.is_some())
            }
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
