//! Reading a Bloom filter.

use super::parsed::misfit;
use crate::error::{Damage, Error};
use crate::format::bloom::{BLOCK_LEN, Block, Parameters};
use crate::format::header::Header;
use crate::format::section::{ByteSource, SectionKind};
use crate::format::{checksum, meta};
use crate::key::hash::scale;

/// What opening a Bloom filter learns about it.
#[derive(Clone, Copy)]
pub(crate) struct ParsedBloom {
    pub(super) header: Header,
    pub(super) parameters: Parameters,
}

impl ParsedBloom {
    pub(super) fn new(header: Header, file: &[u8]) -> Result<Self, Error> {
        let hash = header.sections[SectionKind::Hash];
        let parameters = Parameters::parse(hash.read_all(file)?)
            .ok_or(Damage::at(hash.start, "the filter's parameters are out of range"))?;
        let len = header.sections[SectionKind::Buckets].len;
        if len == 0 || len != header.figures.buckets.saturating_mul(BLOCK_LEN as u64) {
            return Err(misfit(&header, SectionKind::Buckets).into());
        }
        Ok(Self { header, parameters })
    }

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

    /// The false-positive rate that its bits give.
    pub(crate) fn actual_rate(&self, file: &[u8]) -> f64 {
        let bytes = self.header.sections[SectionKind::Buckets].read_all(file);
        let blocks: &[Block] = bytes.unwrap_or_default().as_chunks().0;
        blocks.iter().map(|block| self.parameters.rate_of(block)).sum::<f64>() / blocks.len() as f64
    }

    pub(super) fn verify(&self, file: &[u8]) -> Result<(), Damage> {
        checksum::check_all(file, self.header.sections[SectionKind::Checksums])?;
        meta::read(file, &self.header).try_for_each(|pair| pair.map(drop))
    }
}
