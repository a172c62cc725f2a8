//! JSON and JSON Lines.
//!
//! `serde_json` holds every string whole and rewrites numbers, so the grammar
//! is followed here.

mod binary;
mod lexer;
mod pointer;
mod record;
mod string;
mod vocab;
mod wrapper;

pub(crate) use vocab::{is_object, read_vocab};

use crate::error::message::{Message, message};
use crate::input::ahead::{RowParser, read_rows};
use crate::input::entry::EntryWriter;
use crate::input::error::{ReadError, ReadResult};
use crate::input::notes::wording::Advice;
use crate::input::options::setting::{self, COMMENT, FORMAT, KEY, POINTER, SKIP};
use crate::input::text::TextReader;
use crate::input::{Format, Note, Options, Sink};
use lexer::Lexer;
use record::RecordReader;
use wrapper::WrapperFinder;

/// Reads one object or array. Returns whether the entries have values.
pub(crate) fn read_document<S: Sink>(
    text: &mut TextReader,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> ReadResult<bool> {
    text.skip_lines(options.skip)?;
    text.skip_comments(&options.comments)?;
    let lexer = &mut Lexer::new(text, &options.comments);
    let has_values =
        pointer::follow(lexer, options.pointer.as_deref(), &mut |lexer| match lexer.next()? {
            Some(b'{') => read_members(lexer, options, entries).map(|()| !options.keys_only),
            Some(b'[') => {
                let mut records = RecordReader::new(options);
                lexer.items(|lexer| records.read(lexer, entries))?;
                Ok(records.have_values().unwrap_or(options.value.is_some()))
            }
            _ => {
                let skip = message!("; skip other text with ", SKIP, " or ", COMMENT);
                let advice = match options.pointer {
                    Some(_) => message!("; check ", POINTER),
                    None => message!(skip, ", or choose another ", FORMAT),
                };
                Err(lexer.unexpected("a JSON object or array", advice))
            }
        })?;
    match lexer.next()? {
        Some(_) => Err(lexer.unexpected("the end of the input", suggest_jsonl())),
        None => Ok(has_values),
    }
}

/// Reads one record per line. Returns whether the entries have values.
pub(crate) fn read_lines<S: Sink>(
    text: &mut TextReader,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> ReadResult<bool> {
    text.skip_lines(options.skip)?;
    let mut parser = LineParser { options, records: RecordReader::new(options) };
    read_rows(&mut parser, text, options, entries)?;
    Ok(parser.records.have_values().unwrap_or(!options.keys_only))
}

#[derive(Clone)]
struct LineParser<'a> {
    options: &'a Options,
    records: RecordReader<'a>,
}

impl RowParser for LineParser<'_> {
    fn parse_row<S: Sink>(
        &mut self,
        text: &mut TextReader,
        entries: &mut EntryWriter<S>,
    ) -> ReadResult<bool> {
        text.skip_comments(&self.options.comments)?;
        let lexer = &mut Lexer::new(text, &self.options.comments);
        if lexer.next()?.is_none() {
            return Ok(false);
        }
        pointer::follow(lexer, self.options.pointer.as_deref(), &mut |lexer| {
            lexer.next()?;
            self.records.read(lexer, entries)
        })?;
        lexer.end_line().map(|()| true)
    }
}

fn suggest_jsonl() -> Message {
    message!("; for one record per line use ", setting::format(Format::Jsonl))
}

/// Reads an object whose members are the entries.
fn read_members<S: Sink>(
    lexer: &mut Lexer,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> ReadResult {
    if options.key.is_some() && !options.is_removal_list {
        let problem = message!(KEY, " does not apply to a JSON object, whose names are the keys");
        let inside = message!("; if the records are inside it, say where with ", POINTER);
        let error = ReadError::options(message!(problem, inside, suggest_jsonl()));
        return Err(error.at(lexer.line()));
    }
    let (mut records, mut wrapper) = (RecordReader::new(options), WrapperFinder::default());
    let (mut has_members, mut may_have_ids) = (false, options.ids_count_positions);
    lexer.items(|lexer| {
        let line = lexer.line();
        entries.begin(line);
        lexer.name(|bytes| entries.push_key(bytes))?;
        if options.value.is_none() {
            wrapper.add(entries.key(), line, lexer)?;
        }
        has_members = true;
        may_have_ids = may_have_ids && lexer.is_whole_number_ahead()?;
        records.read_member_value(lexer, entries)?;
        entries.tidy_key();
        entries.finish(!options.keys_only)
    })?;
    let wrapper = wrapper.into_note(options);
    if wrapper.is_some() && options.key.is_some() {
        // A removal list that is wrapped as the inputs are would remove the wrong keys.
        let problem = "a list of keys to remove cannot be inside a JSON object; extract it first";
        return Err(ReadError::options(message!("{problem}")));
    }
    entries.notes.ready.extend(wrapper);
    if has_members && may_have_ids {
        let finding =
            message!("ids count the object's members in order, but its values look like ids");
        let (format, advice) = (Format::Vocab, Advice::after(finding, options));
        let message = advice.offer(setting::format(format), "uses the values").finish();
        entries.notes.ready.push(Note::OtherFormat { format, message });
    }
    Ok(())
}
