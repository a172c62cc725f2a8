//! JSON pointers (RFC 6901), followed while the text streams.

use super::lexer::Lexer;
use crate::error::message::message;
use crate::error::quote::Quoted;
use crate::input::error::{ReadError, ReadResult};
use crate::input::options::column::list;
use crate::input::options::setting::POINTER;

/// Reads the value ahead. `read` gets the part that `pointer` leads to, and the rest is
/// checked and skipped. The pointer's syntax must be valid.
pub(crate) fn follow<T>(
    lexer: &mut Lexer,
    pointer: Option<&str>,
    read: &mut impl FnMut(&mut Lexer) -> ReadResult<T>,
) -> ReadResult<T> {
    let Some(path) = pointer.and_then(|pointer| pointer.strip_prefix('/')) else {
        return read(lexer);
    };
    let (step, rest) = path.split_at(path.find('/').unwrap_or(path.len()));
    let wanted = step.replace("~1", "/").replace("~0", "~");
    let quoted = Quoted(wanted.as_bytes());
    let (first, line) = (lexer.next()?, lexer.line());
    let refuse = |problem, line| ReadError::column(message!(POINTER, problem)).at(line);
    if !matches!(first, Some(b'{' | b'[')) {
        lexer.skip_value()?;
        let problem = message!(" leads to a plain value, which has no member {quoted}");
        return Err(refuse(problem, line));
    }

    // Enough names for a message.
    const MAX_NAMES: usize = 30;
    let (mut found, mut names, mut count) = (None, Vec::new(), 0_u64);
    lexer.items(|lexer| {
        let name =
            if first == Some(b'{') { lexer.whole_name()? } else { count.to_string().into_bytes() };
        count += 1;
        if name != wanted.as_bytes() {
            names.extend((names.len() < MAX_NAMES).then(|| name[..name.len().min(256)].to_vec()));
            return lexer.skip_value();
        }
        if found.is_some() {
            let problem = message!(" is ambiguous: the member {quoted} is repeated");
            return Err(refuse(problem, lexer.line()));
        }
        found = Some(follow(lexer, Some(rest), read)?);
        Ok(())
    })?;
    found.ok_or_else(|| {
        let (known, more) = (list(&names), if count > MAX_NAMES as u64 { " and more" } else { "" });
        let problem = match first {
            Some(b'{') => message!(" finds no member {quoted}; the object has {known}{more}"),
            _ => message!(" finds no item {quoted}; the array has {count}, numbered from 0"),
        };
        refuse(problem, line)
    })
}

/// `name` as one step of a pointer, with its leading slash.
pub(crate) fn step(name: &[u8]) -> String {
    format!("/{}", String::from_utf8_lossy(name).replace('~', "~0").replace('/', "~1"))
}
