//! What opening a Bloom filter learns about it, and the test of one key.

use crate::error::Damage;
use crate::format::bloom::{BLOCK_LEN, Block, Parameters};
use crate::format::header::Header;
use crate::format::section::{ByteSource, SectionKind};
use crate::key::hash::scale;

#[derive(Clone, Copy)]
pub(super) struct ParsedFilter {
    pub(super) header: Header,
    pub(super) parameters: Parameters,
}

impl ParsedFilter {
    /// Whether a key, as the user gave it, passes.
    #[inline(always)]
    pub(super) fn test<'a>(&self, source: impl ByteSource<'a>, key: &[u8]) -> Result<bool, Damage> {
        self.check_parameters(source)?;
        let hash = self.hash(key);
        Ok(self.parameters.test(self.block(source, hash)?, hash))
    }

    /// Opening copied the parameters without checking them.
    #[inline(always)]
    pub(super) fn check_parameters<'a>(&self, source: impl ByteSource<'a>) -> Result<(), Damage> {
        self.header.sections[SectionKind::Hash].read_all(source).map(drop)
    }

    #[inline(always)]
    pub(super) fn hash(&self, key: &[u8]) -> u64 {
        self.header.folding.with(key, |key| Parameters::hash(self.parameters.seed, key))
    }

    #[inline(always)]
    pub(super) fn block_offset(&self, hash: u64) -> u64 {
        let index = scale(hash, self.header.figures.buckets);
        self.header.sections[SectionKind::Buckets].start + index * BLOCK_LEN as u64
    }

    #[inline(always)]
    pub(super) fn block<'a>(
        &self,
        source: impl ByteSource<'a>,
        hash: u64,
    ) -> Result<&'a Block, Damage> {
        let bytes = source.read(self.block_offset(hash), BLOCK_LEN as u64)?;
        Ok(bytes.first_chunk().expect("a whole block was read"))
    }
}
