//! Which entries a format would read back as something else.

use crate::input::Format;
use crate::input::formats::table::sep_line;
use crate::input::guess::sniff::may_start_document;
use crate::input::text::space::Space;
use crate::io::signature::Mark;

/// Why `format` cannot carry the entry, if it cannot.
pub(super) fn obstacle(
    format: Format,
    key: &[u8],
    value: Option<&[u8]>,
    is_first: bool,
) -> Option<&'static str> {
    let mark = if is_first { Mark::of(key) } else { None };
    match format {
        Format::Lines | Format::Null if value.is_some() => Some("it has a value"),
        Format::Null if key.contains(&0) => Some("the key has a NUL byte"),
        Format::Null => {
            matches!(mark, Some(Mark::Gzip | Mark::Zstd | Mark::Dictionary)).then_some(MAGIC)
        }
        Format::Tsv if key.contains(&b'\t') => Some("the key has a tab"),
        Format::Tsv if is_first && is_sep_line(key, value) => {
            Some("as the first line it would declare a delimiter")
        }
        Format::Tsv if is_first && value.is_none() && may_start_document(key) => {
            Some("as the first line it could be taken for the start of a web page")
        }
        Format::Lines | Format::Tsv => not_a_line(key)
            .or_else(|| value.and_then(not_a_line))
            .or_else(|| Space::Unicode.is_blank(key).then_some("the key is blank"))
            .or(mark.map(|_| MAGIC)),
        _ => None,
    }
}

const MAGIC: &str =
    "at the start of a file it would be taken for a byte-order mark or magic number";

fn not_a_line(bytes: &[u8]) -> Option<&'static str> {
    // One vectorised pass clears nearly every entry.
    if bytes.iter().fold(true, |plain, &byte| plain & (b' '..0x80).contains(&byte)) {
        return None;
    }
    match memchr::memchr3(b'\n', b'\r', 0, bytes).map(|at| bytes[at]) {
        Some(0) => Some("it has a NUL byte"),
        Some(_) => Some("it has a line break"),
        None => simdutf8::basic::from_utf8(bytes).is_err().then_some("it is not UTF-8"),
    }
}

fn is_sep_line(key: &[u8], value: Option<&[u8]>) -> bool {
    let after_key = value.into_iter().flat_map(|value| b"\t".iter().chain(value));
    let start: Vec<u8> = key.iter().chain(after_key).take(16).copied().collect();
    sep_line(&start).is_some()
}
