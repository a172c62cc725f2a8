//! Choosing between the fast path and the slow one.

use super::Cpu;
use super::path::{FastPath, Outcome};
use super::pipeline::{ABSENT, BATCH, NEEDS_SLOW_PATH};
use crate::error::{Damage, Result};
use crate::format::header::{Header, Scheme};
use crate::format::section::SectionKind;
use crate::reader::checked_bytes::CheckedBytes;
use crate::reader::parsed::ParsedFile;
use crate::reader::view::{Record, View};

impl Record {
    /// Unlike an `Option`, this comes back from a call in registers.
    const NONE: Self = Self { offset: ABSENT, key_len: 0 };

    #[inline(always)]
    pub(crate) fn if_any(self) -> Option<Self> {
        (self.offset != ABSENT).then_some(self)
    }
}

/// Everything that finds keys in one dictionary, apart from its bytes.
#[derive(Clone, Debug)]
pub(crate) struct Index {
    pub(crate) parsed: ParsedFile,
    pub(super) path: FastPath,
    cpu: Cpu,
}

impl Index {
    pub(crate) fn new(header: Header, file: &[u8]) -> Result<Self> {
        Self::for_cpu(header, file, Cpu::detect())
    }

    pub(super) fn for_cpu(header: Header, file: &[u8], cpu: Cpu) -> Result<Self> {
        let parsed = ParsedFile::new(header, file)?;
        let path = FastPath::new(&parsed.header, parsed.hash, cpu.has_inline(), file);
        Ok(Self { parsed, path, cpu })
    }

    #[inline(always)]
    pub(crate) fn view<'a>(&'a self, file: &'a [u8]) -> View<'a, &'a [u8]> {
        View { parsed: &self.parsed, source: file }
    }

    /// Finds a key as the user gave it. Damage makes it absent.
    #[inline(always)]
    pub(crate) fn find(&self, file: &[u8], key: &[u8]) -> Option<Record> {
        match Cpu::inline(&self.path, file, key) {
            Outcome::Absent => None,
            Outcome::Found(offset) => Some(Record { offset, key_len: key.len() as u64 }),
            Outcome::NeedsSlowPath => self.fold_and_find(file, key).if_any(),
        }
    }

    /// Finds at most [`BATCH`] keys as the user gave them.
    pub(crate) fn find_many(&self, file: &[u8], keys: &[&[u8]], records: &mut [Record; BATCH]) {
        let (applies, folding) = (self.path.applies(), self.parsed.header.folding);
        if !applies || self.cpu.many(&self.path, file, keys, records) | folding.is_on() {
            for (key, record) in keys.iter().zip(records) {
                if !applies || record.offset == NEEDS_SLOW_PATH || !folding.leaves_alone(key) {
                    *record = self.fold_and_find(file, key);
                }
            }
        }
    }

    /// Finds a key as the user gave it, trusting no block that has not passed its checksum.
    pub(crate) fn find_checked(
        &self,
        bytes: CheckedBytes<'_, '_>,
        key: &[u8],
    ) -> Result<Option<Record>, Damage> {
        let (header, view) = (&self.parsed.header, View { parsed: &self.parsed, source: bytes });
        if header.scheme == Scheme::Packed {
            // Opening copied the function without checking it.
            view.section(SectionKind::Hash).read_all(bytes)?;
        }
        header.folding.with(key, |key| view.find(key))
    }

    /// [`find_checked`](Self::find_checked) for each key, in order.
    pub(crate) fn find_many_checked(
        &self,
        bytes: CheckedBytes<'_, '_>,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl Iterator<Item = Result<Option<Record>, Damage>> {
        let answer =
            move |keys: &[&[u8]], records: &mut [Option<Result<Record, Damage>>; BATCH]| {
                // The unchecked batch only brings the right lines into the cache.
                self.find_many(bytes.file, keys, &mut [Record::default(); BATCH]);
                for (key, record) in keys.iter().zip(records) {
                    *record = self.find_checked(bytes, key).transpose();
                }
            };
        crate::reader::batch::Batched::new(keys.into_iter(), answer).map(Option::transpose)
    }

    #[inline(never)]
    fn fold_and_find(&self, file: &[u8], key: &[u8]) -> Record {
        self.parsed.header.folding.with(key, |key| match self.cpu.one(&self.path, file, key) {
            Outcome::Absent => Record::NONE,
            Outcome::Found(offset) => Record { offset, key_len: key.len() as u64 },
            Outcome::NeedsSlowPath => self.find_slowly(file, key),
        })
    }

    #[inline(never)]
    fn find_slowly(&self, file: &[u8], key: &[u8]) -> Record {
        self.view(file).find(key).ok().flatten().unwrap_or(Record::NONE)
    }
}
