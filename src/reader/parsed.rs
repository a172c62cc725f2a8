//! What opening a dictionary learns about it, in constant time.

use crate::error::{Damage, Error};
use crate::format::bloom::{BLOCK_LEN, Block, Parameters};
use crate::format::header::{Header, Scheme};
use crate::format::packed::GROUP_BUCKETS;
use crate::format::pool::Pool;
use crate::format::record::{RecordLayout, ValueCell};
use crate::format::section::{ByteSource, SectionKind};
use crate::format::table::Table;
use crate::format::{classic, number};
use crate::key::hash::{FastHash, Universal, scale};

/// A dictionary's header, and the little else that every lookup needs.
#[derive(Clone, Debug)]
pub(crate) struct ParsedFile {
    pub(crate) header: Header,
    pub(crate) records: RecordLayout,
    pub(crate) pool: Option<Pool>,
    pub(crate) value_place: ValuePlace,
    /// The first-level function, if it is the default one.
    pub(crate) hash: FastHash,
    /// The bytes of one id.
    pub(crate) id_width: u64,
    /// Ones in that many low bytes.
    pub(crate) id_mask: u64,
}

/// Where a key's first value is found. A lookup thus tests one byte, whatever the file uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ValuePlace {
    TaggedCell,
    /// Also in a key list, whose cells have no bytes.
    FixedCell,
    /// In a pool of at most 256 values, by the one byte of the cell.
    SmallPool,
    Pool,
}

impl ParsedFile {
    pub(crate) fn new(header: Header, file: &[u8]) -> Result<Self, Error> {
        let function = header.sections[SectionKind::Hash];
        let hash = match header.scheme {
            Scheme::Bloom => return Err(Error::NotADictionary),
            Scheme::Packed => FastHash::parse(function.read_all(file)?)
                .ok_or(misfit(&header, SectionKind::Hash))?,
            Scheme::PackedUniversal(_) | Scheme::Classic(_) => FastHash::default(),
        };
        check_lengths(&header)?;
        let records = RecordLayout {
            last_table: header.sections[SectionKind::Tables].len / Table::LEN - 1,
            widths: header.widths,
            value_cell: header.values,
        };
        let id_width = header.id_width();
        let pool = Pool::of(&header)?;
        let value_place = match (header.values, pool) {
            (ValueCell::Fixed, Some(_)) if header.widths.value == 1 => ValuePlace::SmallPool,
            (_, Some(_)) => ValuePlace::Pool,
            (ValueCell::Tagged, None) => ValuePlace::TaggedCell,
            (ValueCell::None | ValueCell::Fixed, None) => ValuePlace::FixedCell,
        };
        let id_mask = u64::MAX >> (64 - 8 * id_width);
        Ok(Self { header, records, pool, value_place, hash, id_width, id_mask })
    }
}

fn misfit(header: &Header, kind: SectionKind) -> Damage {
    let cause = "this section's length does not fit the header's figures";
    Damage::at(header.sections[kind].start, cause)
}

/// Ties every count in the header to bytes that are really there, so that no
/// loop over a count can outlast the file.
fn check_lengths(header: &Header) -> Result<(), Damage> {
    use SectionKind::{Buckets, Groups, Hash, Heap, IdRecords, Ids, Records, Slots, Tables};
    let len = |kind| header.sections[kind].len;
    let require = |kind, fits: bool| if fits { Ok(()) } else { Err(misfit(header, kind)) };
    let holds = |kind, count: u64, width| require(kind, len(kind) == count.saturating_mul(width));
    let holds_some = |kind, width| require(kind, len(kind) >= width && len(kind) % width == 0);
    let (keys, buckets) = (header.keys, header.figures.buckets);

    holds_some(Tables, Table::LEN)?;
    // Only the empty key has a record of no bytes.
    require(Records, keys <= len(Records).saturating_add(1))?;
    let extra_values = if header.many_values { len(Heap) } else { 0 };
    require(Heap, (keys..=keys.saturating_add(extra_values)).contains(&header.entries))?;
    let ids = if header.ids { keys } else { 0 };
    holds(Ids, ids, header.id_width())?;
    holds(IdRecords, ids, number::width_of(keys))?;

    if let Scheme::PackedUniversal(family) | Scheme::Classic(family) = header.scheme {
        holds_some(Hash, Universal::stored_len(family) as u64)?;
    }
    if let Scheme::Classic(_) = header.scheme {
        holds(Tables, 1, Table::LEN)?;
        require(Buckets, buckets == keys && len(Buckets) == classic::section_len(keys))?;
        holds(Slots, header.figures.slots, number::width_of(keys))
    } else {
        holds(Buckets, buckets, 8)?;
        holds(Groups, buckets.div_ceil(GROUP_BUCKETS), 8)
    }
}

#[derive(Clone, Copy)]
pub(super) struct ParsedFilter {
    pub(super) header: Header,
    pub(super) parameters: Parameters,
}

impl ParsedFilter {
    pub(super) fn new(header: Header, file: &[u8]) -> Result<Self, Error> {
        if header.scheme.capabilities().exact {
            return Err(Error::NotAFilter);
        }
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
}
