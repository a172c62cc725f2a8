//! JSON and JSON Lines.
//!
//! `serde_json` holds every string whole and rewrites numbers, so the grammar
//! is followed here.

mod binary;
mod lexer;
mod record;
mod shape;
mod string;

use super::{
    Note, Options, Sink,
    entry::{Entries, Step},
    error::{Cause, Fault},
    text::Text,
};
use lexer::Lexer;
use record::Records;

const NOT_ONE_DOCUMENT: &str = "; for one record a line use --format jsonl";

/// Reads one object or array. Returns whether the entries have values.
pub(super) fn read_document<S: Sink>(
    text: &mut Text,
    options: &Options,
    entries: &mut Entries<S>,
) -> Step<S, bool> {
    let lexer = &mut start(text, options)?;
    let mut records = Records::new(options);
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
            let advice =
                "; pass over other text with --skip or --comment, or choose another --format";
            return Err(lexer.unexpected("a JSON object or array", advice).into());
        }
    };
    match lexer.next()? {
        Some(_) => Err(lexer.unexpected("the end of the input", NOT_ONE_DOCUMENT).into()),
        None => Ok(has_values),
    }
}

/// Reads one record a line. Returns whether the entries have values.
pub(super) fn read_lines<S: Sink>(
    text: &mut Text,
    options: &Options,
    entries: &mut Entries<S>,
) -> Step<S, bool> {
    let lexer = &mut start(text, options)?;
    let mut records = Records::new(options);
    let mut ended_on = 0;
    while lexer.next()?.is_some() {
        if lexer.line() == ended_on {
            return Err(lexer.unexpected("the end of the line", "").into());
        }
        records.read(lexer, entries)?;
        ended_on = lexer.line();
    }
    Ok(records.have_values().unwrap_or(!options.keys_only))
}

fn start<'a>(text: &'a mut Text, options: &'a Options) -> Result<Lexer<'a>, Fault> {
    text.skip_lines(options.skip)?;
    text.skip_comments(options.comment.as_deref())?;
    Ok(Lexer::new(text, options.comment.as_deref()))
}

/// Reads an object whose members are the entries.
fn members<S: Sink>(
    lexer: &mut Lexer,
    options: &Options,
    records: &mut Records,
    entries: &mut Entries<S>,
) -> Step<S> {
    if options.key.is_some() {
        let conflict = "--key does not apply to a JSON object, whose names are the keys; \
                        for one record a line use --format jsonl";
        return Err(Cause::Conflict(conflict).at(lexer.line()).into());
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
