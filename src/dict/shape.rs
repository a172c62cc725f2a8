//! What opening a dictionary learns about it, in constant time.

use super::cpu::{Cpu, Finder};
use super::probe::Probe;
use crate::error::{Damage, Error};
use crate::hash::{FastHash, Universal};
use crate::layout::header::{Header, Scheme};
use crate::layout::packed::GROUP_BUCKETS;
use crate::layout::section::Kind;
use crate::layout::table::Table;
use crate::layout::{classic, number};

#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub(crate) header: Header,
    pub(super) probe: Probe,
    pub(super) cpu: Cpu,
    pub(super) finder: Finder,
    /// Keys shorter than this are stored in their records, each length in its
    /// own table. It is also the index of the last table, which has the rest.
    pub(super) limit: u64,
}

impl Shape {
    pub(super) fn parse(file: &[u8], cpu: Cpu) -> Result<Self, Error> {
        let header = Header::parse(file)?;
        let function = header.sections[Kind::Hash];
        let hash = match header.scheme {
            Scheme::Bloom => return Err(Error::NotADictionary),
            Scheme::Packed => {
                FastHash::parse(function.read_all(file)?).ok_or(misfit(&header, Kind::Hash))?
            }
            Scheme::PackedUniversal(_) | Scheme::Classic(_) => FastHash::default(),
        };
        check_lengths(&header)?;
        Ok(Self {
            probe: Probe::new(&header, hash, cpu, file),
            limit: header.sections[Kind::Tables].len / Table::LEN - 1,
            finder: if header.folding.is_on() { Self::find_folding } else { cpu.finder() },
            header,
            cpu,
        })
    }

    /// The bytes that a key of `len` bytes takes in its record.
    #[inline(always)]
    pub(super) fn key_width(&self, len: u64) -> u64 {
        if len < self.limit { len } else { self.header.widths.offset.into() }
    }

    /// The width of the records that hold keys of `len` bytes.
    #[inline(always)]
    pub(super) fn stride(&self, len: u64) -> u64 {
        self.key_width(len) + self.header.widths.cells()
    }
}

fn misfit(header: &Header, kind: Kind) -> Damage {
    Damage::at(
        header.sections[kind].start,
        "this section's length does not fit the header's figures",
    )
}

/// Ties every count in the header to bytes that are really there, so that no
/// loop over a count can outlast the file.
fn check_lengths(header: &Header) -> Result<(), Damage> {
    let len = |kind| header.sections[kind].len;
    let require = |kind, fits: bool| if fits { Ok(()) } else { Err(misfit(header, kind)) };
    let (keys, buckets) = (header.keys, header.figures.buckets);

    require(Kind::Tables, len(Kind::Tables) >= Table::LEN && len(Kind::Tables) % Table::LEN == 0)?;
    // Only the empty key has a record of no bytes.
    require(Kind::Records, keys <= len(Kind::Records).saturating_add(1))?;
    let further = if header.many_values { len(Kind::Heap) } else { 0 };
    require(Kind::Heap, (keys..=keys.saturating_add(further)).contains(&header.entries))?;
    let ids = if header.ids { keys.saturating_mul(number::width_of(keys)) } else { 0 };
    require(Kind::Ids, len(Kind::Ids) == ids)?;
    require(Kind::IdRecords, len(Kind::IdRecords) == ids)?;

    if let Scheme::PackedUniversal(family) | Scheme::Classic(family) = header.scheme {
        let function = Universal::stored_len(family) as u64;
        require(Kind::Hash, len(Kind::Hash) >= function && len(Kind::Hash) % function == 0)?;
    }
    if let Scheme::Classic(_) = header.scheme {
        require(Kind::Tables, len(Kind::Tables) == Table::LEN)?;
        require(
            Kind::Buckets,
            buckets == keys && len(Kind::Buckets) == classic::section_len(keys),
        )?;
        require(
            Kind::Slots,
            len(Kind::Slots) == header.figures.slots.saturating_mul(number::width_of(keys)),
        )
    } else {
        require(Kind::Buckets, len(Kind::Buckets) == buckets.saturating_mul(8))?;
        require(Kind::Groups, len(Kind::Groups) == buckets.div_ceil(GROUP_BUCKETS) * 8)
    }
}
