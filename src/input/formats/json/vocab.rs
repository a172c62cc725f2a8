//! A tokenizer's vocabulary as JSON.

use std::collections::HashMap;

use memchr::memmem;

use super::lexer::Lexer;
use super::pointer;
use crate::error::message::message;
use crate::error::quote::Quoted;
use crate::input::entry::EntryWriter;
use crate::input::error::{ReadError, ReadResult};
use crate::input::options::setting::POINTER;
use crate::input::text::split::Terminator;
use crate::input::text::{SAMPLE_LEN, TextReader};
use crate::input::{Note, Options, Sink};

/// Whether the text ahead is one JSON object with members, as far as a sample goes.
/// A vocabulary from a pipe has no name to tell by.
pub(crate) fn is_object(text: &mut TextReader) -> ReadResult<bool> {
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

/// Reads an object that maps tokens to ids, an array in which a token's place is its id, or a
/// `tokenizer.json`, which has one of them inside.
pub(crate) fn read_vocab<S: Sink>(
    text: &mut TextReader,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> ReadResult {
    text.ending = Terminator::Newline;
    let (pointer, start) = (options.pointer.as_deref().unwrap_or(""), text.look_ahead(SAMPLE_LEN)?);
    // A vocabulary may have such tokens too, but their values are numbers.
    let value_of = |name: &str| {
        let mut after = memmem::find_iter(start, name).map(|at| &start[at + name.len()..]);
        after.find_map(|rest| Some(rest.trim_ascii_start().strip_prefix(b":")?.trim_ascii_start()))
    };
    let added_tokens = value_of("\"added_tokens\"").and_then(|list| list.strip_prefix(b"["));
    let is_tokenizer = added_tokens.is_some() || matches!(value_of("\"model\""), Some([b'{', ..]));
    if pointer.starts_with("/model")
        && added_tokens.is_some_and(|it| it.trim_ascii_start().starts_with(b"{"))
    {
        let kind = "did not read \"added_tokens\", which may have more tokens; leave out ";
        entries.notes.ready.push(Note::Other { kind, message: message!("{kind}", POINTER) });
    }
    let (lexer, mut added) = (&mut Lexer::new(text, &[]), AddedTokens::new());
    if is_tokenizer && pointer.is_empty() && lexer.next()? == Some(b'{') {
        let mut has_model = false;
        lexer.items(|lexer| match &lexer.whole_name()?[..] {
            b"added_tokens" if lexer.next()? == Some(b'[') => {
                lexer.items(|lexer| read_added(lexer, &mut added, entries))
            }
            b"model" => {
                has_model = true;
                pointer::follow(lexer, Some("/vocab"), &mut |it| read_tokens(it, &added, entries))
            }
            _ => Ok(lexer.skip_value()?),
        })?;
        if !has_model {
            return Err(ReadError::syntax(message!("the tokenizer has no \"model\"")));
        }
    } else {
        pointer::follow(lexer, Some(pointer), &mut |lexer| read_tokens(lexer, &added, entries))?;
    }
    match lexer.next()? {
        Some(_) => Err(lexer.unexpected("the end of the input", message!())),
        None => Ok(()),
    }
}

/// The added tokens by id. The model may repeat them, which is then no duplicate worth a note.
type AddedTokens = HashMap<u64, Vec<u8>>;

fn read_added<S: Sink>(
    lexer: &mut Lexer,
    added: &mut AddedTokens,
    entries: &mut EntryWriter<S>,
) -> ReadResult {
    let (line, mut id, mut has_content) = (lexer.line(), None, false);
    entries.begin(line);
    if lexer.next()? == Some(b'{') {
        lexer.items(|lexer| match &lexer.whole_name()?[..] {
            b"id" => Ok(read_id(lexer).map(|number| id = number)?),
            b"content" if !std::mem::replace(&mut has_content, true) => {
                lexer.next()?;
                lexer.string(|bytes| entries.push_key(bytes))
            }
            _ => Ok(lexer.skip_value()?),
        })?;
    }
    let problem =
        || ReadError::syntax(message!("an added token needs an id and a content")).at(line);
    let id = id.filter(|_| has_content).ok_or_else(problem)?;
    // These bounds keep the memory to a few MiB.
    if added.len() < 1 << 15 && entries.key().len() <= 64 {
        added.insert(id, entries.key().into());
    }
    entries.finish_with_id(id)
}

fn read_tokens<S: Sink>(
    lexer: &mut Lexer,
    added: &AddedTokens,
    entries: &mut EntryWriter<S>,
) -> ReadResult {
    let (first, mut places) = (lexer.next()?, 0..);
    if !matches!(first, Some(b'{' | b'[')) {
        return Err(lexer.unexpected("a JSON object that maps tokens to ids", message!()));
    }
    lexer.items(|lexer| {
        let id = match first {
            Some(b'{') => read_member(lexer, entries)?,
            _ => read_item(lexer, entries).map(|()| places.next().unwrap_or_default())?,
        };
        let is_repeat = added.get(&id).is_some_and(|token| token == entries.key());
        if is_repeat { Ok(()) } else { entries.finish_with_id(id) }
    })
}

fn read_member<S: Sink>(lexer: &mut Lexer, entries: &mut EntryWriter<S>) -> ReadResult<u64> {
    let line = lexer.line();
    entries.begin(line);
    lexer.name(|bytes| entries.push_key(bytes))?;
    read_id(lexer)?.ok_or_else(|| {
        let token = Quoted(entries.key());
        let problem = message!("the id of {token} is not a whole number from 0 to 2^64 - 1; ");
        let advice = message!("if the vocabulary is inside the object, say where with ", POINTER);
        ReadError::syntax(message!(problem, advice)).at(line)
    })
}

/// Reads any value, and returns it if it is a whole number of 64 bits.
fn read_id(lexer: &mut Lexer) -> ReadResult<Option<u64>> {
    let mut id = lexer.next().map(|_| Some(0_u64))?;
    lexer.copy_value(&mut |text: &[u8]| {
        let add = |id: u64, &digit: &u8| {
            id.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)?.into())
        };
        id = id.and_then(|id| text.iter().try_fold(id, add));
        Ok(())
    })?;
    Ok(id)
}

/// Reads a token, or a pair of a token and its score, as Unigram models have them.
fn read_item<S: Sink>(lexer: &mut Lexer, entries: &mut EntryWriter<S>) -> ReadResult {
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
            _ => Err(lexer.unexpected("the token's score", message!())),
        }
    })?;
    if parts != 2 {
        let problem = message!("expected a token, or a pair of a token and its score");
        return Err(ReadError::syntax(problem).at(line));
    }
    Ok(())
}
