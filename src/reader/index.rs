//! Finding keys: by the fast path where it applies, and else by the slow one.

use super::checked_bytes::CheckedBytes;
use super::fast::dispatch::{Cpu, Kernels};
use super::fast::file::{Access, AnyTrust, FastAnswer, FastFile, PassedBlocks, Unchecked, Want};
use super::fast::path::FastPath;
use super::ids::parse_id_index;
use super::parsed::ParsedFile;
use super::view::{Record, View};
use crate::error::{Damage, Result};
use crate::format::header::Header;
use crate::format::section::ByteSource;

/// Everything that finds keys in one dictionary, apart from its bytes.
#[derive(Clone, Debug)]
pub(crate) struct Index {
    pub(crate) parsed: ParsedFile,
    id_index: Option<ParsedFile>,
    pub(super) path: FastPath,
    pub(super) cpu: Cpu,
    unchecked: Kernels<Unchecked>,
    checked: Kernels<PassedBlocks>,
}

/// A dictionary's bytes, with or without checks, as both paths take them.
pub(crate) trait IndexBytes<'a>: ByteSource<'a> {
    fn access<'i>(self, path: &'i FastPath) -> Access<'i>
    where
        Self: 'i;

    /// Checks what must be checked before the fast path gets any access.
    fn prepare(self, index: &Index) -> Result<(), Damage>;
}

impl<'a> IndexBytes<'a> for &'a [u8] {
    #[inline(always)]
    fn access<'i>(self, path: &'i FastPath) -> Access<'i>
    where
        Self: 'i,
    {
        FastFile::new(path, self).map_or(Access::None, Access::Whole)
    }

    fn prepare(self, _: &Index) -> Result<(), Damage> {
        Ok(())
    }
}

impl<'a> IndexBytes<'a> for CheckedBytes<'a, '_> {
    #[inline(always)]
    fn access<'i>(self, path: &'i FastPath) -> Access<'i>
    where
        Self: 'i,
    {
        match FastFile::new(path, self.file) {
            Some(file) if self.checks.all_fast_reads_passed() => Access::Whole(file),
            Some(file) if self.checks.copies_passed() => {
                file.checked(self.checks.flags()).map_or(Access::None, Access::ByBlock)
            }
            _ => Access::None,
        }
    }

    fn prepare(self, index: &Index) -> Result<(), Damage> {
        let is_of_use = index.path.applies() && !self.checks.flags().is_empty();
        if is_of_use && !self.checks.copies_passed() {
            index.path.check_copies(&index.parsed, self)?;
            self.checks.note_copies_passed();
        }
        Ok(())
    }
}

impl Index {
    pub(crate) fn new(header: Header, file: &[u8]) -> Result<Self> {
        Self::for_cpu(header, file, Cpu::detect())
    }

    pub(super) fn for_cpu(header: Header, file: &[u8], cpu: Cpu) -> Result<Self> {
        let parsed = ParsedFile::new(header, file)?;
        let path = FastPath::new(&parsed, file);
        Ok(Self {
            id_index: parse_id_index(&header, file)?,
            unchecked: Kernels::new(cpu, &path),
            checked: Kernels::new(cpu, &path),
            parsed,
            path,
            cpu,
        })
    }

    #[inline(always)]
    pub(crate) fn view<S>(&self, source: S) -> View<'_, S> {
        View { parsed: &self.parsed, id_index: self.id_index.as_ref(), source }
    }

    /// Finds a key as the user gave it.
    #[inline(always)]
    pub(crate) fn find<'a>(
        &'a self,
        bytes: impl IndexBytes<'a>,
        key: &[u8],
        want: Want,
    ) -> Result<Option<Record>, Damage> {
        let outcome = match bytes.access(&self.path) {
            Access::Whole(file) => self.unchecked.find(file, key, want),
            Access::ByBlock(file) => self.checked.find(file, key, want),
            Access::None => FastAnswer::NEEDS_SLOW_PATH,
        };
        if outcome.needs_slow_path() {
            self.find_otherwise(bytes, key, want)
        } else {
            Ok(outcome.record())
        }
    }

    /// Finds a key that the first try has given up on. The fast path may yet take it, once
    /// it has been folded, or in a variant that is less specialised.
    #[cold]
    #[inline(never)]
    pub(super) fn find_otherwise<'a>(
        &'a self,
        bytes: impl IndexBytes<'a>,
        key: &[u8],
        want: Want,
    ) -> Result<Option<Record>, Damage> {
        bytes.prepare(self)?;
        self.parsed.header.folding.with(key, |key| {
            let outcome = match bytes.access(&self.path) {
                Access::Whole(file) => self.unchecked.find_folded(file, key, want),
                Access::ByBlock(file) => self.checked.find_folded(file, key, want),
                Access::None => FastAnswer::NEEDS_SLOW_PATH,
            };
            if outcome.needs_slow_path() {
                self.view(bytes).find(key)
            } else {
                Ok(outcome.record())
            }
        })
    }

    /// The file as a batch reads it, unless the fast path cannot be used at all.
    #[inline(always)]
    pub(super) fn for_batch<'a, 'i>(
        &'i self,
        bytes: impl IndexBytes<'a> + 'i,
    ) -> Option<FastFile<'i, AnyTrust>> {
        let file = || bytes.access(&self.path).for_batch();
        // If preparing meets damage, the slow path reports that for each key.
        self.path
            .applies()
            .then(|| file().or_else(|| bytes.prepare(self).ok().and_then(|()| file())))?
    }
}
