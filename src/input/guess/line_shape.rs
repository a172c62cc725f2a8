//! Noticing that what is read as whole keys is really a table, a hosts file or the like.
//!
//! Only a sample of the start is examined, so long key lists pay nothing. The rules are
//! strict, because lists of phrases, names, times, paths and URLs must get no note.

use std::collections::HashSet;

use super::comments::{is_comment, usual_prefix};
use super::word::{is_address, is_hash, is_host_name, is_listed, is_number, is_word_byte};
use crate::error::message::message;
use crate::error::quote::Quoted;
use crate::input::notes::wording::Advice;
use crate::input::options::setting;
use crate::input::text::space::{is_gap, words};
use crate::input::{Format, Note, Options};

/// How many bytes are examined.
pub(crate) const SHAPE_SAMPLE_LEN: usize = 64 << 10;

/// How many lines are examined, not counting comments.
const SAMPLE_LINES: usize = 500;

/// The note about another way to read an input that starts with `sample`, if one suggests itself.
pub(crate) fn suggest(sample: &[u8], options: &Options) -> Option<Note> {
    let mut lines: Vec<_> = sample.split(|byte| matches!(byte, b'\r' | b'\n')).collect();
    if sample.len() >= SHAPE_SAMPLE_LEN {
        // The sample may end in the middle of a line.
        lines.pop();
    }
    lines.retain(|line| {
        let content = line.trim_ascii();
        !content.is_empty()
            && usual_prefix(content).is_none()
            && !is_comment(line, &options.comments)
    });
    lines.truncate(SAMPLE_LINES);
    let lines = lines.get(usize::from(options.header == Some(true))..).unwrap_or_default();

    if let Some(format) = format_by_syntax(sample, lines) {
        return Some(other_format(format, options));
    }
    let share = |holds: fn(&[u8]) -> bool| {
        100 * lines.iter().filter(|line| holds(line)).count() / lines.len().max(1)
    };
    if share(is_hosts_line) >= 50 {
        return Some(other_format(Format::Hosts, options));
    }
    if share(|line| line.starts_with(b"||")) >= 50 || sample.starts_with(b"[Adblock") {
        let message = message!(
            "the input looks like Adblock rules, which are kept as written, so no host name \
             will match them; use the list's hosts or domains edition"
        );
        return Some(Note::NotHostNames { message });
    }
    // With a tab in every line, the note about tabs has the right advice.
    if share(|line| line.contains(&b'\t')) >= 90 && share(has_wide_gap) < 25 {
        return None;
    }
    let splits_at = |&delimiter: &u8| split_alike(lines, |line| split_at(line, delimiter));
    match b";|,:=".iter().copied().find(splits_at) {
        Some(delimiter) => Some(has_delimiter(delimiter, lines[0], options)),
        None => split_alike(lines, split_at_gaps).then(|| other_format(Format::Fields, options)),
    }
}

/// The note that an input seems to have `format`.
pub(crate) fn other_format(format: Format, options: &Options) -> Note {
    let what = match format {
        Format::Hosts => "a hosts file",
        Format::Fields => "columns with spaces between them",
        _ => format.name(),
    };
    let advice = Advice::after(message!("the input looks like {what}"), options);
    let (setting, effect) = (setting::format(format), "reads it as that");
    let advice = match format {
        // It drops some lines, and makes several keys of others.
        Format::Hosts => advice.offer_shifting(setting, effect),
        _ => advice.offer(setting, effect),
    };
    Note::OtherFormat { format, message: advice.finish() }
}

fn has_delimiter(delimiter: u8, example: &[u8], options: &Options) -> Note {
    let (character, example) = (char::from(delimiter), Quoted(example));
    let finding = message!(
        "took whole lines such as {example} as keys, but nearly all split alike at {character:?}"
    );
    let advice =
        Advice::after(finding, options).offer(setting::delimiter(delimiter), "splits them");
    Note::OneColumn { delimiter, message: advice.finish() }
}

/// The format whose syntax the input starts with.
fn format_by_syntax(start: &[u8], lines: &[&[u8]]) -> Option<Format> {
    let after_number = |text: &'_ [u8], separator: u8| {
        let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).count();
        (digits > 0 && text.get(digits) == Some(&separator)).then_some(digits + 1)
    };
    let is_record =
        |line: &&[u8]| matches!(line.trim_ascii_end(), [b'{', .., b'}'] | [b'[', .., b']']);
    match start {
        [b'+', lengths @ ..] => {
            let value_len = &lengths[after_number(lengths, b',')?..];
            after_number(value_len, b':').map(|_| Format::Cdb)
        }
        [b's', b'e', b'p', b'=', _, b'\r' | b'\n', ..] => Some(Format::Csv),
        _ if start.starts_with(b"{\"key\":") => Some(Format::Jsonl),
        [b'{' | b'[', rest @ ..] if matches!(rest.trim_ascii_start(), [b'"' | b'{', ..]) => {
            let is_jsonl = lines.len() > 1 && lines.iter().all(is_record);
            Some(if is_jsonl { Format::Jsonl } else { Format::Json })
        }
        _ => None,
    }
}

fn is_hosts_line(line: &[u8]) -> bool {
    let mut words = words(line).take_while(|word| !word.starts_with(b"#"));
    let (Some(address), Some(name)) = (words.next(), words.next()) else {
        return false;
    };
    let is_name = is_host_name(name) && name.iter().any(u8::is_ascii_alphabetic);
    let blocks = address == b"0" || address.starts_with(b"127.") || address.starts_with(b"0.");
    let is_domain = name.contains(&b'.');
    // `8.8.8.8 US` is a map from addresses, and no hosts file.
    is_name
        && if is_address(address) {
            is_domain || blocks || name.iter().any(u8::is_ascii_lowercase)
        } else {
            blocks && is_domain
        }
}

/// A line that reads like a row of a table.
struct SplitLine<'a> {
    key: &'a [u8],
    columns: usize,
    /// Whether even a single such line is unlikely to be a key.
    is_striking: bool,
}

/// Whether nearly all `lines` split into the same number of columns, with keys that differ.
fn split_alike<'a>(lines: &[&'a [u8]], split: impl Fn(&'a [u8]) -> Option<SplitLine<'a>>) -> bool {
    let mut splits: Vec<_> = lines.iter().filter_map(|line| split(line)).collect();
    if splits.is_empty() {
        return false;
    }
    // If nearly all agree, the one in the middle is among them.
    splits.sort_by_key(|split| split.columns);
    let usual = splits[(splits.len() - 1) / 2].columns;
    splits.retain(|split| split.columns == usual);
    let keys: HashSet<_> = splits.iter().map(|split| split.key).collect();
    // One line may be a header, which need not look like the rows.
    let allowed_misses = (lines.len() / 10).max(usize::from(lines.len() > 3));
    lines.len() - splits.len() <= allowed_misses
        && 2 * keys.len() > splits.len()
        && (splits.len() > 1 || splits[0].is_striking)
}

fn split_at(line: &[u8], delimiter: u8) -> Option<SplitLine<'_>> {
    let fields: Vec<_> = line.split(|&byte| byte == delimiter).collect();
    let [key, second, ..] = fields[..] else {
        return None;
    };
    let is_location = key.starts_with(b"/") || key.windows(3).any(|three| three == b"://");
    // In prose, a space follows punctuation.
    let is_prose = second.starts_with(b" ");
    let is_word = key.iter().all(is_word_byte);
    let is_digits = |field: &[u8]| field.iter().all(u8::is_ascii_digit);
    let is_row = match delimiter {
        b';' | b'|' => !is_prose || fields.len() > 2,
        b',' => {
            let is_amount = key.len() <= 4
                && fields[1..].iter().all(|group| group.len() >= 3 && is_digits(&group[..3]));
            let has_thousands = is_amount && key.last().is_some_and(u8::is_ascii_digit);
            !(is_prose || has_thousands)
        }
        b':' => is_hash(key) || (is_word && !is_prose && !is_colon_notation(&fields)),
        _ => is_word && !second.is_empty(),
    };
    let is_striking =
        is_hash(key) || (fields.len() > 2 && !is_prose && matches!(delimiter, b';' | b'|'));
    let split = SplitLine { key, columns: fields.len(), is_striking };
    (is_row && !key.is_empty() && !is_location).then_some(split)
}

/// Whether text with colons is a time, an IPv6 or MAC address, a path, a URI or a C++ name.
fn is_colon_notation(fields: &[&[u8]]) -> bool {
    const SCHEMES: [&str; 9] =
        ["mailto", "tel", "urn", "data", "magnet", "about", "doi", "sip", "sms"];
    let (first, second) = (fields[0], fields[1]);
    let is_group = |field: &[u8]| field.len() <= 4 && field.iter().all(u8::is_ascii_hexdigit);
    let is_time = matches!(first, [b'0'..=b'9'] | [b'0'..=b'9', _] | [.., b'T', _, b'0'..=b'9'])
        && matches!(second, [b'0'..=b'9', ..]);
    is_time
        || (fields.len() > 2 && is_group(first) && is_group(second))
        || matches!(second, [] | [b'/' | b'\\', ..])
        || is_listed(first, &SCHEMES)
}

/// Splits a word and its numbers, a hash and its file, or columns that are lined up.
fn split_at_gaps(line: &[u8]) -> Option<SplitLine<'_>> {
    let mut words = words(line).take_while(|&word| word != b"#").peekable();
    let key = words.next()?;
    let second = *words.peek()?;
    let is_lined_up = has_wide_gap(line) || line.trim_ascii().contains(&b'\t');
    // A port, as in `ssh 22/tcp`.
    let slash = memchr::memchr(b'/', second);
    let is_service = slash.is_some_and(|slash| is_number(&second[..slash]))
        && second.last().is_some_and(u8::is_ascii_lowercase);
    let is_row =
        is_lined_up || is_service || is_hash(key) || (!is_number(key) && words.all(is_number));
    // The value is the rest of the line, so the number of words does not matter.
    is_row.then_some(SplitLine { key, columns: 2, is_striking: is_hash(key) })
}

/// Whether two or more spaces or tabs follow the first word.
fn has_wide_gap(line: &[u8]) -> bool {
    let after_word = line.trim_ascii().iter().skip_while(|&&byte| !is_gap(byte));
    after_word.take_while(|&&byte| is_gap(byte)).count() > 1
}
