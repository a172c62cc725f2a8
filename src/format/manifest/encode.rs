//! Writing a manifest.

use super::Manifest;
use super::parse::{FIGURES, RETIRED, ROUTING, SHARDS};
use crate::format::checksum::{self, BLOCK_LEN};
use crate::format::directory::Sections;
use crate::format::header::Header;
use crate::format::record::{ValueCell, Widths};
use crate::format::section::SectionKind;
use crate::format::{heap, meta, number};

impl Manifest {
    /// The same dictionary, with its shards named for a manifest called `name`.
    pub(crate) fn renamed(&self, name: &str) -> Self {
        let mut renamed = self.clone();
        for (index, shard) in renamed.shards.iter_mut().enumerate() {
            shard.name = super::names::shard_name(name, index, shard.checksum);
        }
        renamed
    }

    /// The manifest's file, with these names as its retired shards.
    pub(crate) fn encode(&self, retired_names: &[String]) -> Vec<u8> {
        let contents = self.section_contents(retired_names);
        let sections = Sections::lay_out(1, |kind| {
            let section = contents.iter().find(|(listed, _)| *listed == kind);
            section.map_or(0, |(_, bytes)| bytes.len() as u64)
        });
        let checksums = sections[SectionKind::Checksums];
        // The shards differ in the widths of their cells and ids, so the manifest has none.
        let header = Header {
            values: if self.header.has_values() { ValueCell::Fixed } else { ValueCell::None },
            widths: Widths { offset: 1, spelling: 0, value: 0 },
            given_id_width: None,
            file_len: checksums.end(),
            sections,
            ..self.header
        };

        let mut file = header.encode_manifest();
        file.resize(checksums.start as usize, 0);
        for (kind, bytes) in &contents {
            file[sections[*kind].start as usize..][..bytes.len()].copy_from_slice(bytes);
        }
        let blocks = (0..).zip(file.chunks(BLOCK_LEN as usize));
        let sums: Vec<u8> = blocks
            .flat_map(|(index, block)| checksum::of_block(index, block).to_le_bytes())
            .collect();
        file.extend(sums);
        file
    }

    fn section_contents(&self, retired_names: &[String]) -> [(SectionKind, Vec<u8>); 6] {
        let [mut routing, mut figures, mut shards, mut retired] = [const { Vec::new() }; 4];
        let scheme = u16::from_le_bytes(self.header.scheme.codes()).into();
        number::write_words(&mut routing, [self.routing_seed, scheme, self.filter_rate.to_bits()]);
        number::write_words(&mut figures, self.totals.0);
        for shard in &self.shards {
            let [least, greatest] = shard.id_range.unwrap_or_default();
            number::write_words(&mut shards, [shard.keys, shard.checksum, least, greatest]);
            heap::write_text(&mut shards, &shard.name);
        }
        retired_names.iter().for_each(|name| heap::write_text(&mut retired, name));
        [
            (ROUTING, routing),
            (SectionKind::Meta, meta::encode(&self.meta)),
            (SectionKind::TypeName, self.type_name.clone().unwrap_or_default().into_bytes()),
            (FIGURES, figures),
            (SHARDS, shards),
            (RETIRED, retired),
        ]
    }
}
