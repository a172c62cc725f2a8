//! Finding keys: by the fast path where it applies, and else by the slow one.

use core::sync::atomic::Ordering::Relaxed;

use super::checked_bytes::CheckedBytes;
use super::fast::dispatch::{Cpu, Kernels, KeyForm};
use super::fast::file::{FastFile, Outcome, PassedBlocks, Trust, Unchecked, Want};
use super::fast::path::FastPath;
use super::fast::single::find_long;
use super::ids::parse_id_index;
use super::parsed::ParsedFile;
use super::view::{Record, View};
use crate::error::{Damage, Result};
use crate::format::header::Header;
use crate::format::section::ByteSource;
use crate::key::hash::MEDIUM_MAX;

/// Everything that finds keys in one dictionary, apart from its bytes.
#[derive(Clone, Debug)]
pub(crate) struct Index {
    pub(crate) parsed: ParsedFile,
    id_index: Option<ParsedFile>,
    pub(super) path: FastPath,
    unchecked: Kernels<Unchecked>,
    checked: Kernels<PassedBlocks>,
}

/// A dictionary's bytes, with or without checks, as both paths take them.
pub(crate) trait Bytes<'a>: ByteSource<'a> {
    type Trust: Trust;

    fn kernels(index: &Index) -> &Kernels<Self::Trust>;

    /// The bytes for the fast path, if it may be used on them.
    fn fast<'i>(self, index: &'i Index) -> Option<FastFile<'i, Self::Trust>>
    where
        Self: 'i;

    /// Does what must be done before [`fast`](Self::fast) can succeed.
    fn prepare(self, index: &Index) -> Result<(), Damage>;
}

impl<'a> Bytes<'a> for &'a [u8] {
    type Trust = Unchecked;

    #[inline(always)]
    fn kernels(index: &Index) -> &Kernels<Unchecked> {
        &index.unchecked
    }

    #[inline(always)]
    fn fast<'i>(self, index: &'i Index) -> Option<FastFile<'i, Unchecked>>
    where
        Self: 'i,
    {
        FastFile::new(&index.path, self)
    }

    fn prepare(self, _: &Index) -> Result<(), Damage> {
        Ok(())
    }
}

impl<'a> Bytes<'a> for CheckedBytes<'a, '_> {
    type Trust = PassedBlocks;

    #[inline(always)]
    fn kernels(index: &Index) -> &Kernels<PassedBlocks> {
        &index.checked
    }

    #[inline(always)]
    fn fast<'i>(self, index: &'i Index) -> Option<FastFile<'i, PassedBlocks>>
    where
        Self: 'i,
    {
        let is_prepared = self.checks.fast_path_passed.load(Relaxed);
        FastFile::new(&index.path, self.file)?.checked(self.checks.flags()).filter(|_| is_prepared)
    }

    fn prepare(self, index: &Index) -> Result<(), Damage> {
        let is_of_use = index.path.applies() && !self.checks.flags().is_empty();
        if is_of_use && !self.checks.fast_path_passed.load(Relaxed) {
            index.path.check_copies(&index.parsed, self)?;
            self.checks.fast_path_passed.store(true, Relaxed);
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
        })
    }

    #[inline(always)]
    pub(crate) fn view<S>(&self, source: S) -> View<'_, S> {
        View { parsed: &self.parsed, id_index: self.id_index.as_ref(), source }
    }

    /// Finds a key as the user gave it.
    #[inline(always)]
    pub(crate) fn find<'a, S: Bytes<'a>>(
        &'a self,
        bytes: S,
        key: &[u8],
        want: Want,
    ) -> Result<Option<Record>, Damage> {
        let outcome = match bytes.fast(self) {
            Some(file) => S::kernels(self).find(file, key, KeyForm::AsGiven, want),
            None => Outcome::NEEDS_SLOW_PATH,
        };
        if outcome.needs_slow_path() {
            self.find_otherwise(bytes, key, want)
        } else {
            Ok(outcome.record())
        }
    }

    /// Finds a key that the first try has given up on. The fast path may yet take it, once
    /// it has been folded or because it was only too long for vectors.
    #[cold]
    #[inline(never)]
    pub(super) fn find_otherwise<'a, S: Bytes<'a>>(
        &'a self,
        bytes: S,
        key: &[u8],
        want: Want,
    ) -> Result<Option<Record>, Damage> {
        bytes.prepare(self)?;
        let folding = self.parsed.header.folding;
        folding.with(key, |key| {
            let outcome = match bytes.fast(self) {
                Some(file) if key.len() > MEDIUM_MAX => find_long(file, key, want),
                Some(file) if folding.is_on() => {
                    S::kernels(self).find(file, key, KeyForm::Folded, want)
                }
                _ => Outcome::NEEDS_SLOW_PATH,
            };
            if outcome.needs_slow_path() {
                self.view(bytes).find(key)
            } else {
                Ok(outcome.record())
            }
        })
    }
}
