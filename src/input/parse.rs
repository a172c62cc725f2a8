//! Checks what kind of file a stream is, and hands it to its format's parser.

use super::entry::EntryWriter;
use super::error::{ReadError, ReadResult};
use super::formats::cdb;
use super::formats::cdb::header;
use super::formats::{hosts, json, lines, null, table, vectors, vocab};
use super::guess::sniff;
use super::guess::sniff::SNIFF_LEN;
use super::options::setting;
use super::text::TextReader;
use super::{Encoding, ErrorKind, Format, Note, Options, Report, Sink};
use crate::error::message::message;
use crate::io::peek::Peeked;
use crate::io::signature::{Foreign, Mark};

/// Reads ahead far enough to tell, and says whether `stream` is a binary cdb file.
pub(super) fn is_binary_cdb(stream: &mut Peeked, format: Format, options: &Options) -> bool {
    stream.extend_head_while(|head| head.len() < SNIFF_LEN);
    let head = stream.head();
    // A few bytes are weak evidence, so they count only where they would be an error anyway.
    let allows_nul = format != Format::Cdb && options.encoding_for(format) == Encoding::BYTES;
    let is_utf16 = options.encoding.is_some() || stream.mark.is_some();
    header::is_header(head) || (header::is_cut_off_header(head) && !allows_nul && !is_utf16)
}

pub(super) fn parse_binary_cdb<S: Sink>(
    stream: Peeked,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> ReadResult<Report> {
    if options.gives_ids() {
        let vocab = setting::format(Format::Vocab);
        return Err(ReadError::options(message!(
            "this is a cdb file, which has no ids for ",
            vocab
        )));
    }
    if !options.is_removal_list {
        options.check(Format::Cdb)?;
    }
    let text = &mut TextReader::new(stream, Format::Cdb, &Options::default())?;
    let has_values = cdb::binary::read(text, options, entries)?;
    Ok(Report { notes: Vec::new(), has_values })
}

pub(super) fn parse<S: Sink>(
    stream: Peeked,
    format: Format,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> ReadResult<Report> {
    options.check(format)?;
    if format == Format::Vectors && vectors::is_binary(stream.head()) {
        let text = &mut TextReader::new(stream, Format::Cdb, &Options::default())?;
        let has_values = vectors::read_binary(text, options, entries)?;
        return Ok(Report { notes: Vec::new(), has_values });
    }
    let text = &mut open_text(stream, format, options, &mut entries.notes.ready)?;
    let has_values = match format {
        Format::Lines => lines::read(text, options, entries).map(|()| false),
        Format::Null => null::read(text, options, entries).map(|()| false),
        Format::Hosts => hosts::read(text, options, entries).map(|()| false),
        Format::Vocab if options.pointer.is_some() || json::is_object(text)? => {
            json::read_vocab(text, options, entries).map(|()| false)
        }
        Format::Vocab => vocab::read(text, options, entries).map(|()| false),
        Format::Tsv | Format::Csv | Format::Fields => table::read(text, format, options, entries),
        Format::Json => json::read_document(text, options, entries),
        Format::Jsonl => json::read_lines(text, options, entries),
        Format::Vectors => vectors::read_text(text, options, entries),
        Format::Cdb => cdb::text::read(text, options, entries),
    }?;
    Ok(Report { notes: entries.notes.notes(text, format, options), has_values })
}

/// The text of a stream, after a look at what has arrived of it.
pub(super) fn open_text(
    mut stream: Peeked,
    format: Format,
    options: &Options,
    notes: &mut Vec<Note>,
) -> ReadResult<TextReader> {
    if matches!(format, Format::Lines | Format::Fields | Format::Tsv | Format::Vocab) {
        notes.extend(vectors::note_resemblance(stream.head()).filter(|_| !options.is_queries));
    }
    notes.extend(check_kind_of_file(&mut stream, format, options)?);
    let mut text = TextReader::new(stream, format, options)?;
    if matches!(format, Format::Lines | Format::Tsv | Format::Fields | Format::Hosts) {
        text.count_lone_crs();
    }
    Ok(text)
}

/// Refuses a file that holds no entries, such as an archive or a web page. If the options
/// ask for raw bytes or whole lines, the file is read all the same, with a note.
fn check_kind_of_file(
    stream: &mut Peeked,
    format: Format,
    options: &Options,
) -> ReadResult<Option<Note>> {
    if let Some(foreign) = sniff::binary_file(stream.head()) {
        // The decoder refuses it.
        stream.mark = Some(Mark::Foreign(foreign));
    }
    let is_raw = options.encoding_for(format) == Encoding::BYTES;
    let first_line = stream.head().split(|byte| matches!(byte, b'\n' | b'\r')).next();
    let is_table_row =
        format == Format::Tsv && first_line.is_some_and(|line| line.contains(&b'\t'));
    let document =
        sniff::document(stream.head()).filter(|_| !is_table_row && options.skip.unwrap_or(0) == 0);
    let what = match (document, stream.mark) {
        (Some(Foreign { what, advice }), _)
            if format == Format::Cdb || !(is_raw || options.format == Some(Format::Lines)) =>
        {
            let message = message!("this is {what}, not the data itself; {advice}");
            return Err(ReadError::new(ErrorKind::Binary, message));
        }
        (Some(document), _) => document.what,
        (None, Some(mark)) if is_raw => {
            mark.foreign().map_or("text with a byte-order mark", |foreign| foreign.what)
        }
        _ => return Ok(None),
    };
    let message = message!("the input starts like {what}, but its bytes were taken as they are");
    Ok(Some(Note::Signature { what, message }))
}
