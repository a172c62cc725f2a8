//! Puts a file together from its sections, under a header that describes them.

use super::file::{ByteSink, write_file};
use super::records::{write_heap, write_records};
use crate::Result;
use crate::builder::context::BuildContext;
use crate::builder::ingest::intake::Content;
use crate::builder::options::{BuildOptions, Duplicates};
use crate::builder::place::bloom::FilterBlocks;
use crate::builder::place::first_level::Placed;
use crate::builder::place::ids::IdSections;
use crate::builder::plan::PlannedItems;
use crate::builder::scratch::spool::Spool;
use crate::format::bloom::BLOCK_LEN;
use crate::format::directory::Sections;
use crate::format::header::{Figures, Header, Scheme};
use crate::format::meta;
use crate::format::record::{ValueCell, Widths};
use crate::format::section::SectionKind;
use crate::format::table::Table;
use crate::format::unicode::UnicodeVersions;

/// What the earlier stages have made of a dictionary.
pub(crate) struct DictionaryParts<'a> {
    pub(crate) scheme: Scheme,
    pub(crate) planned: &'a PlannedItems<'a>,
    pub(crate) placed: Placed,
    pub(crate) ids: Option<IdSections>,
    /// The nested file that ids with gaps need.
    pub(crate) id_index: Option<Spool>,
}

pub(crate) fn write_dictionary(
    context: &BuildContext,
    content: Content,
    parts: DictionaryParts<'_>,
    output: ByteSink<'_>,
) -> Result<Header> {
    let DictionaryParts { scheme, planned, placed, ids, id_index } = parts;
    let Placed { index, displacements, figures } = placed;
    let (options, plan, counts) = (&context.options, planned.plan, &planned.sorted.counts);
    let keys = counts.total_keys();
    let metadata = meta::encode(&options.meta);
    let sections = Sections::lay_out(|kind| match kind {
        SectionKind::Hash => index.functions.len() as u64,
        SectionKind::Meta => metadata.len() as u64,
        SectionKind::Tables => plan.keys.len() as u64 * Table::LEN,
        SectionKind::Groups => index.groups.len(),
        SectionKind::Buckets => index.buckets.len(),
        SectionKind::Slots => index.slots.len(),
        SectionKind::Records => plan.records_len(),
        SectionKind::Heap => plan.heap_len,
        SectionKind::Ids => ids.as_ref().map_or(0, |sections| sections.ids.len()),
        SectionKind::IdRecords => ids.as_ref().map_or(0, |sections| sections.id_records.len()),
        SectionKind::IdIndex => id_index.as_ref().map_or(0, Spool::len),
        SectionKind::Checksums => 0,
    });
    let header = Header {
        values: plan.values,
        many_values: content != Content::Keys && options.duplicates == Duplicates::All,
        given_id_width: ids.as_ref().and_then(|sections| sections.given_width),
        codec: if let Content::Values { codec } = content { codec } else { 0 },
        entries: keys + counts.extra_values,
        widths: plan.widths,
        ..key_list_header(options, scheme, keys, figures, sections)
    };

    write_file(context, &header, output, |file| {
        file.bytes(SectionKind::Hash, &index.functions)?;
        file.bytes(SectionKind::Meta, &metadata)?;
        file.bytes(SectionKind::Tables, &plan.encode_tables(sections[SectionKind::Records].start))?;
        file.spool(SectionKind::Groups, index.groups)?;
        file.spool(SectionKind::Buckets, index.buckets)?;
        file.spool(SectionKind::Slots, index.slots)?;
        file.start(SectionKind::Records)?;
        write_records(planned, displacements, file)?;
        file.start(SectionKind::Heap)?;
        write_heap(planned, file)?;
        if let Some(IdSections { ids, id_records, .. }) = ids {
            file.spool(SectionKind::Ids, ids)?;
            file.spool(SectionKind::IdRecords, id_records)?;
        }
        id_index.map_or(Ok(()), |id_index| file.spool(SectionKind::IdIndex, id_index))
    })?;
    Ok(header)
}

pub(crate) fn write_filter(
    context: &BuildContext,
    keys: u64,
    filled: FilterBlocks,
    output: ByteSink<'_>,
) -> Result<Header> {
    let (parameters, metadata) = (filled.parameters.encode(), meta::encode(&context.options.meta));
    let figures = Figures { buckets: filled.blocks.len() / BLOCK_LEN as u64, ..Figures::default() };
    let sections = Sections::lay_out(|kind| match kind {
        SectionKind::Hash => parameters.len() as u64,
        SectionKind::Meta => metadata.len() as u64,
        SectionKind::Buckets => filled.blocks.len(),
        _ => 0,
    });
    let header = key_list_header(&context.options, Scheme::Bloom, keys, figures, sections);
    write_file(context, &header, output, |file| {
        file.bytes(SectionKind::Hash, &parameters)?;
        file.bytes(SectionKind::Meta, &metadata)?;
        file.spool(SectionKind::Buckets, filled.blocks)
    })?;
    Ok(header)
}

/// The header of a file without values or spellings. A dictionary overrides those fields.
fn key_list_header(
    options: &BuildOptions,
    scheme: Scheme,
    keys: u64,
    figures: Figures,
    sections: Sections,
) -> Header {
    Header {
        scheme,
        values: ValueCell::None,
        many_values: false,
        ids: options.ids,
        folding: options.folding,
        given_id_width: None,
        unicode: UnicodeVersions::ours(options.folding),
        codec: 0,
        file_len: sections[SectionKind::Checksums].end(),
        keys,
        entries: keys,
        seed: options.seed,
        figures,
        widths: Widths { offset: 1, spelling: 0, value: 0 },
        sections,
    }
}
