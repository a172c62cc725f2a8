//! JSON and JSON Lines.
//!
//! `serde_json` holds every string whole and rewrites numbers, so the grammar
//! is followed here.

mod binary;
mod lexer;
mod output;
mod record;
mod schema;
mod string;

use super::{
    Format, Note, Options, Sink,
    entry::{EntryWriter, SinkResult},
    error::ReadError,
    setting::{self, COMMENT, FORMAT, KEY, SKIP},
    text::TextReader,
};
use crate::error::message::{Message, message};
use lexer::Lexer;
use record::RecordReader;

fn suggest_jsonl() -> Message {
    message!("; for one record per line use ", setting::format(Format::Jsonl))
}

/// Reads one object or array. Returns whether the entries have values.
pub(super) fn read_document<S: Sink>(
    text: &mut TextReader,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> SinkResult<S, bool> {
    let lexer = &mut start(text, options)?;
    let mut records = RecordReader::new(options);
    let has_values = match lexer.next()? {
        Some(b'{') => {
            members(lexer, options, &mut records, entries)?;
            !options.keys_only
        }
        Some(b'[') => {
            lexer.items(|lexer| records.read(lexer, entries))?;
            records.have_values().unwrap_or(options.value.is_some())
        }
        _ => {
            let advice = message!(
                "; pass over other text with ",
                SKIP,
                " or ",
                COMMENT,
                ", or choose another ",
                FORMAT
            );
            return Err(lexer.unexpected("a JSON object or array", advice).into());
        }
    };
    match lexer.next()? {
        Some(_) => Err(lexer.unexpected("the end of the input", suggest_jsonl()).into()),
        None => Ok(has_values),
    }
}

/// Reads one record a line. Returns whether the entries have values.
pub(super) fn read_lines<S: Sink>(
    text: &mut TextReader,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> SinkResult<S, bool> {
    let lexer = &mut start(text, options)?;
    let mut records = RecordReader::new(options);
    let mut ended_on = 0;
    while lexer.next()?.is_some() {
        if lexer.line() == ended_on {
            return Err(lexer.unexpected("the end of the line", message!()).into());
        }
        records.read(lexer, entries)?;
        ended_on = lexer.line();
    }
    Ok(records.have_values().unwrap_or(!options.keys_only))
}

fn start<'a>(text: &'a mut TextReader, options: &'a Options) -> Result<Lexer<'a>, ReadError> {
    text.skip_lines(options.skip)?;
    text.skip_comments(options.comment.as_deref())?;
    Ok(Lexer::new(text, options.comment.as_deref()))
}

/// Reads an object whose members are the entries.
fn members<S: Sink>(
    lexer: &mut Lexer,
    options: &Options,
    records: &mut RecordReader,
    entries: &mut EntryWriter<S>,
) -> SinkResult<S> {
    if options.key.is_some() {
        let conflict = message!(
            KEY,
            " does not apply to a JSON object, whose names are the keys",
            suggest_jsonl()
        );
        return Err(ReadError::options(conflict).at(lexer.line()).into());
    }
    let mut wrapper = None;
    let mut count = 0_u64;
    lexer.items(|lexer| {
        let line = lexer.line();
        entries.begin(line);
        lexer.name(|bytes| entries.push_key(bytes))?;
        count += 1;
        wrapper = (count == 1 && matches!(lexer.next()?, Some(b'{' | b'['))).then_some(line);
        records.read_member_value(lexer, entries)?;
        entries.tidy_key();
        entries.finish(!options.keys_only)
    })?;
    let wrapper = wrapper.filter(|_| options.value.is_none());
    entries.notes.guesses.extend(wrapper.map(|line| Note::Wrapper { line }));
    Ok(())
}
