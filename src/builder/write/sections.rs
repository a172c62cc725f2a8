//! Puts a file together from its sections, under a header that describes them.

use super::file::{FileWriter, write_file};
use super::records::RecordWriter;
use crate::Result;
use crate::builder::api::options::{BuildOptions, Duplicates};
use crate::builder::context::BuildContext;
use crate::builder::ingest::profile::{Content, InputProfile};
use crate::builder::place::bloom::FilterBlocks;
use crate::builder::place::ids::IdSections;
use crate::builder::place::span::{Placed, PlacedSpan};
use crate::builder::plan::PlannedItems;
use crate::builder::scratch::in_order::ByteSink;
use crate::builder::scratch::spool::Spool;
use crate::builder::values::store::ValueSections;
use crate::format::bloom::BLOCK_LEN;
use crate::format::directory::Sections;
use crate::format::extensions::Extensions;
use crate::format::header::{Figures, Header, Scheme};
use crate::format::meta;
use crate::format::packed::BucketEntry;
use crate::format::record::{ValueCell, Widths};
use crate::format::section::SectionKind;
use crate::format::table::Table;
use crate::format::unicode::UnicodeVersions;

/// What the earlier stages have made of a dictionary.
pub(crate) struct DictionaryParts<'a> {
    pub(crate) scheme: Scheme,
    pub(crate) planned: &'a PlannedItems<'a>,
    pub(crate) placed: Placed,
    pub(crate) fingerprints: Spool,
    pub(crate) values: ValueSections,
    pub(crate) ids: Option<IdSections>,
    /// The nested file that ids with gaps need.
    pub(crate) id_index: Option<Spool>,
}

pub(crate) fn write_dictionary(
    context: &BuildContext,
    profile: &InputProfile,
    parts: DictionaryParts<'_>,
    output: ByteSink<'_>,
) -> Result<Header> {
    let DictionaryParts { scheme, planned, placed, fingerprints, values, ids, id_index } = parts;
    let (content, type_name) = (profile.content, profile.type_name.as_deref().unwrap_or_default());
    let Placed { functions, spans, figures } = placed;
    let records = RecordWriter::new(context, planned, &spans)?;
    let len_of = |part: fn(&PlacedSpan) -> &Spool| spans.iter().map(|span| part(span).len()).sum();
    let (options, plan, counts) = (&context.options, planned.plan, &planned.sorted.counts);
    let keys = counts.total_keys();
    let metadata = meta::encode(&options.meta);
    let sections = Sections::lay_out(values.extensions.align() as u64, |kind| match kind {
        SectionKind::Hash => functions.len() as u64,
        SectionKind::Meta => metadata.len() as u64,
        SectionKind::TypeName => type_name.len() as u64,
        SectionKind::Tables => plan.keys.len() as u64 * Table::LEN,
        SectionKind::Groups => len_of(|span| &span.groups),
        SectionKind::Buckets => len_of(|span| &span.buckets),
        SectionKind::Slots => len_of(|span| &span.slots),
        SectionKind::Fingerprints => fingerprints.len(),
        SectionKind::Records => plan.records_len(),
        SectionKind::Heap => plan.heap_len,
        SectionKind::Tokens => values.tokens.len() as u64,
        SectionKind::PoolEnds => values.pool.as_ref().map_or(0, |pool| pool.ends.len()),
        SectionKind::Pool => values.pool.as_ref().map_or(0, |pool| pool.values.len()),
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
        extensions: Extensions { integers: profile.integers, ..values.extensions },
        entries: keys + counts.extra_values,
        widths: plan.widths,
        ..key_list_header(options, profile, scheme, keys, figures, sections)
    };

    write_file(context, &header, output, |file| {
        file.bytes(SectionKind::Hash, &functions)?;
        file.bytes(SectionKind::Meta, &metadata)?;
        file.bytes(SectionKind::TypeName, type_name.as_bytes())?;
        file.bytes(SectionKind::Tables, &plan.encode_tables(sections[SectionKind::Records].start))?;
        write_index(&spans, file)?;
        file.spool(SectionKind::Fingerprints, fingerprints)?;
        file.start(SectionKind::Records)?;
        records.write_records(file)?;
        file.start(SectionKind::Heap)?;
        records.write_heap(file)?;
        file.bytes(SectionKind::Tokens, &values.tokens)?;
        if let Some(pool) = values.pool {
            file.spool(SectionKind::PoolEnds, pool.ends)?;
            file.spool(SectionKind::Pool, pool.values)?;
        }
        if let Some(IdSections { ids, id_records, .. }) = ids {
            file.spool(SectionKind::Ids, ids)?;
            file.spool(SectionKind::IdRecords, id_records)?;
        }
        id_index.map_or(Ok(()), |id_index| file.spool(SectionKind::IdIndex, id_index))
    })?;
    Ok(header)
}

/// Writes the groups, the buckets and the slots, of which each span has a part.
fn write_index(spans: &[PlacedSpan], file: &mut FileWriter<'_>) -> Result<()> {
    file.start(SectionKind::Groups)?;
    spans.iter().try_for_each(|span| file.append(&span.groups))?;

    file.start(SectionKind::Buckets)?;
    let mut slots_offset = 0;
    for span in spans {
        if slots_offset == 0 || span.last_wide_bucket.is_none() {
            file.append(&span.buckets)?;
        } else {
            span.buckets.read(0..span.buckets.len(), |entries| {
                file.write(&move_wide_buckets(entries, slots_offset))
            })?;
        }
        slots_offset += span.slots.len();
    }

    file.start(SectionKind::Slots)?;
    spans.iter().try_for_each(|span| file.append(&span.slots))
}

/// A copy of packed bucket entries, in which each wide one points `distance` bytes further.
fn move_wide_buckets(entries: &[u8], distance: u64) -> Vec<u8> {
    let mut moved = entries.to_vec();
    for bytes in moved.as_chunks_mut::<8>().0 {
        if let Some(offset) = BucketEntry(u64::from_le_bytes(*bytes)).wide_offset() {
            let entry =
                BucketEntry::wide(offset + distance).expect("placing has checked the last offset");
            *bytes = entry.0.to_le_bytes();
        }
    }
    moved
}

pub(crate) fn write_filter(
    context: &BuildContext,
    profile: &InputProfile,
    keys: u64,
    filled: FilterBlocks,
    output: ByteSink<'_>,
) -> Result<Header> {
    let (parameters, metadata) = (filled.parameters.encode(), meta::encode(&context.options.meta));
    let figures = Figures { buckets: filled.blocks.len() / BLOCK_LEN as u64, ..Figures::default() };
    let sections = Sections::lay_out(1, |kind| match kind {
        SectionKind::Hash => parameters.len() as u64,
        SectionKind::Meta => metadata.len() as u64,
        SectionKind::Buckets => filled.blocks.len(),
        _ => 0,
    });
    let header = key_list_header(&context.options, profile, Scheme::Bloom, keys, figures, sections);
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
    profile: &InputProfile,
    scheme: Scheme,
    keys: u64,
    figures: Figures,
    sections: Sections,
) -> Header {
    Header {
        scheme,
        values: ValueCell::None,
        many_values: false,
        ids: options.ids || options.unordered_ids,
        unordered_ids: options.unordered_ids,
        folding: options.folding,
        given_id_width: None,
        unicode: UnicodeVersions::ours(options.folding),
        codec: 0,
        extensions: Extensions { integers: profile.integers, ..Extensions::default() },
        file_len: sections[SectionKind::Checksums].end(),
        keys,
        entries: keys,
        seed: options.seed,
        figures,
        widths: Widths { offset: 1, spelling: 0, value: 0 },
        sections,
    }
}
