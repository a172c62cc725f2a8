//! A tokenizer's vocabulary as JSON.

use super::lexer::Lexer;
use super::pointer;
use crate::error::message::message;
use crate::error::quote::Quoted;
use crate::input::entry::{EntryWriter, SinkResult};
use crate::input::error::ReadError;
use crate::input::options::setting::POINTER;
use crate::input::text::TextReader;
use crate::input::text::split::Terminator;
use crate::input::{Options, Sink};

/// Whether the text ahead is one JSON object with members, as far as a sample goes.
/// A vocabulary from a pipe has no name to tell by.
pub(crate) fn is_object(text: &mut TextReader) -> Result<bool, ReadError> {
    let (mut sample, _) = text.sample()?;
    let lexer = &mut Lexer::new(&mut sample, &[]);
    if lexer.next()? != Some(b'{') {
        return Ok(false);
    }
    let mut members = 0;
    let outcome = lexer.items(|lexer| {
        lexer.whole_name()?;
        members += 1;
        lexer.skip_value()
    });
    // An object that is damaged or cut off counts too, so that it gets its error.
    Ok(members > 0
        && if outcome.is_ok() {
            lexer.next()?.is_none()
        } else {
            members > 1 || lexer.is_nearly_used_up()
        })
}

/// Reads an object that maps tokens to ids, or an array in which a token's place is its id.
pub(crate) fn read_vocab<S: Sink>(
    text: &mut TextReader,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> SinkResult<S> {
    text.ending = Terminator::Newline;
    let lexer = &mut Lexer::new(text, &[]);
    pointer::follow(lexer, options.pointer.as_deref(), &mut |lexer| match lexer.next()? {
        Some(b'{') => lexer.items(|lexer| read_member(lexer, options, entries)),
        Some(b'[') => {
            let mut ids = 0..;
            lexer.items(|lexer| {
                read_item(lexer, entries)?;
                entries.finish_with_id(ids.next().unwrap_or_default())
            })
        }
        _ => Err(lexer.unexpected("a JSON object that maps tokens to ids", message!()).into()),
    })?;
    match lexer.next()? {
        Some(_) => Err(lexer.unexpected("the end of the input", message!()).into()),
        None => Ok(()),
    }
}

fn read_member<S: Sink>(
    lexer: &mut Lexer,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> SinkResult<S> {
    let line = lexer.line();
    entries.begin(line);
    lexer.name(|bytes| entries.push_key(bytes))?;
    let mut id = Some(0_u64);
    if matches!(lexer.next()?, Some(b'0'..=b'9') | None) {
        lexer.copy_value(&mut |text: &[u8]| {
            let add = |id: u64, &digit: &u8| {
                id.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)?.into())
            };
            id = id.and_then(|id| text.iter().try_fold(id, add));
            Ok::<_, ReadError>(())
        })?;
        if let Some(id) = id {
            return entries.finish_with_id(id);
        }
    }
    let token = Quoted(entries.key());
    let mut problem = message!("the id of {token} is not a whole number from 0 to 2^64 - 1");
    if options.pointer.as_deref() != Some("/model/vocab") {
        let advice = "if the vocabulary is inside the object, as in a tokenizer.json, use";
        problem = message!(problem, "; {advice} ", POINTER.text("/model/vocab"), " or the like");
    }
    Err(ReadError::syntax(problem).at(line).into())
}

/// Reads a token, or a pair of a token and its score, as Unigram models have them.
fn read_item<S: Sink>(lexer: &mut Lexer, entries: &mut EntryWriter<S>) -> SinkResult<S> {
    let line = lexer.line();
    entries.begin(line);
    if lexer.next()? != Some(b'[') {
        return lexer.string(|bytes| entries.push_key(bytes));
    }
    let mut parts = 0;
    lexer.items(|lexer| {
        parts += 1;
        match parts {
            1 => lexer.string(|bytes| entries.push_key(bytes)),
            _ if matches!(lexer.next()?, Some(b'-' | b'0'..=b'9')) => Ok(lexer.skip_value()?),
            _ => Err(lexer.unexpected("the token's score", message!()).into()),
        }
    })?;
    if parts != 2 {
        let problem = message!("expected a token, or a pair of a token and its score");
        return Err(ReadError::syntax(problem).at(line).into());
    }
    Ok(())
}
