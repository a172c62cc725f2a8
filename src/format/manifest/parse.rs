//! Reading a manifest. Its lists have no counts, so no number in the file sizes an allocation.

use super::{Manifest, Shard, Totals, names};
use crate::error::{Damage, Error, Result};
use crate::format::header::{self, Header, Scheme};
use crate::format::section::{Section, SectionKind};
use crate::format::{checksum, heap, meta, number, type_name};

/// The kinds of section that a manifest uses for its own purposes.
pub(super) const ROUTING: SectionKind = SectionKind::Hash;
pub(super) const FIGURES: SectionKind = SectionKind::Tables;
pub(super) const SHARDS: SectionKind = SectionKind::Records;
pub(super) const RETIRED: SectionKind = SectionKind::Heap;

/// The four numbers that come before a shard's name.
const SHARD_NUMBERS_LEN: u64 = 32;

impl Manifest {
    /// Reads a manifest, and checks all of it.
    ///
    /// # Errors
    ///
    /// [`Error::NotAManifest`] for an ordinary fks file. Otherwise as
    /// [`Reader::from_bytes`](crate::Reader::from_bytes).
    pub fn from_bytes(file: &[u8]) -> Result<Self> {
        if !header::is_manifest(file) {
            return Header::parse(file).and(Err(Error::NotAManifest));
        }
        let mut header = Header::parse_manifest(file)?;
        let sections = header.sections;
        checksum::check_all(file, sections[SectionKind::Checksums])?;

        let incomplete = |kind| {
            let cause = "the header names layout 4, but a part of the manifest is missing";
            Damage::at(sections[kind].start, cause)
        };
        let routing = sections[ROUTING].words(file, 0).map_err(|_| incomplete(ROUTING))?;
        let [routing_seed, scheme, filter_rate] = routing;
        let [layout, hash, ..] = scheme.to_le_bytes();
        header.scheme = Scheme::parse(layout, hash)?;
        let totals = Totals(sections[FIGURES].words(file, 0).map_err(|_| incomplete(FIGURES))?);

        let shards = read_shards(file, sections[SHARDS], header.ids)?;
        let keys = shards.iter().try_fold(0_u64, |sum, shard| sum.checked_add(shard.keys));
        if shards.is_empty() {
            return Err(incomplete(SHARDS).into());
        } else if keys != Some(header.keys) {
            return Err(Damage::at(24, "the shards' keys do not add up to the header's").into());
        }

        let owned = |(name, value): (&str, &str)| (name.to_owned(), value.to_owned());
        let meta = meta::read(file, &header).map(|pair| pair.map(owned));
        let mut manifest = Self {
            meta: meta.collect::<Result<_, _>>()?,
            type_name: type_name::read(file, &header)?.map(str::to_owned),
            header,
            routing_seed,
            filter_rate: f64::from_bits(filter_rate),
            totals,
            shards,
            retired: read_names(file, sections[RETIRED])?,
        };
        manifest.derive_id_gaps();
        Ok(manifest)
    }
}

fn read_shards(file: &[u8], section: Section, has_ids: bool) -> Result<Vec<Shard>, Damage> {
    let (mut shards, mut offset) = (Vec::new(), 0);
    while offset < section.len {
        let unsound = Damage::at(section.start + offset, "a shard's description is unsound");
        let numbers = section.read(file, offset, SHARD_NUMBERS_LEN).ok();
        let [keys, checksum, least, greatest] =
            numbers.and_then(number::read_words).ok_or(unsound)?;
        let id_range = (has_ids && keys > 0).then_some([least, greatest]);
        if id_range.is_some() && (greatest < least || greatest - least < keys - 1) {
            return Err(unsound);
        }
        offset += SHARD_NUMBERS_LEN;
        let name = read_name(file, section, &mut offset)?;
        shards.push(Shard { name, keys, checksum, id_range });
    }
    Ok(shards)
}

fn read_names(file: &[u8], section: Section) -> Result<Vec<String>, Damage> {
    let (mut names, mut offset) = (Vec::new(), 0);
    while offset < section.len {
        names.push(read_name(file, section, &mut offset)?);
    }
    Ok(names)
}

/// Reads the name at `offset`, and moves `offset` past it.
fn read_name(file: &[u8], section: Section, offset: &mut u64) -> Result<String, Damage> {
    let not_plain = Damage::at(section.start + *offset, "a shard's name is not a plain file name");
    let string = heap::read(file, section, *offset).map_err(|_| not_plain)?;
    *offset = string.end;
    let name = str::from_utf8(string.bytes).ok().filter(|name| names::is_plain(name));
    name.map(str::to_owned).ok_or(not_plain)
}
