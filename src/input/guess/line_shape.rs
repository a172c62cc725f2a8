//! Noticing that what is read as whole keys is really a table, a hosts file or the like.
//!
//! Only a sample of the start is examined, so long key lists pay nothing. The rules are
//! strict, because lists of phrases, names, times, paths and URLs must get no note.

use std::collections::HashSet;

use super::comments::{is_comment, usual_prefix};
use super::delimiter::as_csv;
use super::sample::Excerpt;
use super::word::{
    is_address, is_dotted_name, is_hash, is_host_name, is_listed, is_number, is_word_byte,
};
use crate::error::message::{Setting, message};
use crate::error::quote::Quoted;
use crate::input::formats::table::dialect::Dialect;
use crate::input::notes::wording::Advice;
use crate::input::options::setting;
use crate::input::text::space::{is_gap, words};
use crate::input::{Format, Note, Options};

/// How many bytes are examined.
pub(crate) const SHAPE_SAMPLE_LEN: usize = 64 << 10;

/// How many lines are examined, not counting comments.
const SAMPLE_LINES: usize = 500;

/// The lines of `sample` that are neither blank nor comments nor a header.
fn data_lines<'a>(sample: &'a [u8], options: &Options) -> Vec<&'a [u8]> {
    let mut lines: Vec<_> = sample.split(|byte| matches!(byte, b'\r' | b'\n')).collect();
    if sample.len() >= SHAPE_SAMPLE_LEN {
        // The sample may end in the middle of a line.
        lines.pop();
    }
    let is_data = |line: &&[u8]| {
        let content = line.trim_ascii();
        !content.is_empty()
            && usual_prefix(content).is_none()
            && !is_comment(line, &options.comments)
    };
    let data = lines.into_iter().filter(is_data).take(SAMPLE_LINES);
    data.skip(usize::from(options.header == Some(true))).collect()
}

/// The note about another way to read an input that starts with `sample`, if one suggests itself.
pub(crate) fn suggest(sample: &[u8], options: &Options) -> Option<Note> {
    let lines = &data_lines(sample, options)[..];
    if let Some(format) = format_by_syntax(sample, lines) {
        return Some(other_format(format, options));
    }
    let share = |holds: fn(&[u8]) -> bool| {
        100 * lines.iter().filter(|line| holds(line)).count() / lines.len().max(1)
    };
    if share(is_hosts_line) >= 50 {
        return Some(other_format(Format::Hosts, options));
    }
    // With a tab in every line, the note about tabs has the right advice.
    let has_tabs = share(|line| line.contains(&b'\t')) >= 90 && share(has_wide_gap) < 25;
    let splits_at = |&delimiter: &u8| split_alike(lines, |line| split_at(line, delimiter));
    let columns = match b";|,:=".iter().copied().find(splits_at) {
        _ if has_tabs => None,
        Some(delimiter) => Some(has_delimiter(delimiter, sample, lines[0], options)),
        None => split_alike(lines, split_at_gaps).then(|| other_format(Format::Fields, options)),
    };
    has_patterns(lines, options).or(columns)
}

/// The same for a vocabulary, whose tokens may have any character but seldom a number beside them.
pub(crate) fn suggest_for_vocab(sample: &[u8], options: &Options) -> Option<Note> {
    let split = |line| split_at_gaps(line).map(|split| SplitLine { is_striking: true, ..split });
    let lines = data_lines(sample, options);
    let (ids, example) = (Setting::build("ids").flag(true), Quoted(lines.first()?));
    let finding =
        message!("took whole lines such as {example} as tokens, but nearly all split alike");
    let message = Advice::after(finding, options)
        .offer_together(vec![setting::format(Format::Fields), ids], "numbers their first words")
        .finish();
    split_alike(&lines, split).then_some(Note::OtherFormat { format: Format::Fields, message })
}

/// The note on lines that other tools take for wildcards, ranges of addresses or Adblock rules.
fn has_patterns(lines: &[&[u8]], options: &Options) -> Option<Note> {
    let is_pattern = |line: &&&[u8]| {
        let word = line.trim_ascii();
        let mut ends = word.splitn(2, |byte| b"/-".contains(byte));
        // An IPv6 address that does not end in `::` is rather that of one interface.
        let is_start =
            |start: &[u8]| is_address(start) && (start.contains(&b'.') || start.ends_with(b":"));
        let is_range = ends.next().is_some_and(is_start)
            && ends.next().is_some_and(|end| is_number(end) || is_address(end));
        let name =
            word.strip_prefix(b"*.").or_else(|| word.strip_prefix(b"||")?.strip_suffix(b"^"));
        is_range
            || name.is_some_and(is_host_name)
            || word.strip_prefix(b".").is_some_and(is_dotted_name)
    };
    let line = lines.iter().find(is_pattern)?;
    let (example, is_rule) =
        (Quoted(line), line.starts_with(b"||") && !options.ids_count_positions);
    let finding = message!("kept {example} as written: fks matches no patterns or ranges");
    let message = Advice::after(finding, options)
        .offer_if(is_rule, setting::format(Format::Hosts), "reads the names in Adblock rules")
        .offer(setting::format(Format::Lines), "confirms whole lines")
        .finish();
    Some(Note::NotHostNames { message })
}

/// The note that an input seems to have `format`.
pub(crate) fn other_format(format: Format, options: &Options) -> Note {
    let what = match format {
        Format::Hosts => "a hosts file",
        Format::Fields => "columns with spaces between them: nearly all lines split alike",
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

fn has_delimiter(delimiter: u8, bytes: &[u8], example: &[u8], options: &Options) -> Note {
    let (character, example) = (char::from(delimiter), Quoted(example));
    let finding = message!(
        "took whole lines such as {example} as keys, but nearly all split alike at {character:?}"
    );
    // A delimiter alone would leave quotes in the keys, and split at the commas between them.
    let (format, is_complete) = (Format::Csv, bytes.len() < SHAPE_SAMPLE_LEN);
    let excerpt = Excerpt { format, declared: None, bytes, line: 1, is_complete };
    let csv = (delimiter == b',' || bytes.contains(&b'"'))
        .then(|| as_csv(excerpt, Dialect::new(format, Some(delimiter), options), None, options));
    let settings = csv.flatten().unwrap_or_else(|| vec![setting::delimiter(delimiter)]);
    let message = Advice::after(finding, options).offer_together(settings, "splits them").finish();
    Note::OneColumn { delimiter, message }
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
        _ => (is_word || is_host_name(key)) && !second.is_empty(),
    };
    let is_striking = is_hash(key)
        || is_dotted_name(key)
        || (fields.len() > 2 && !is_prose && matches!(delimiter, b';' | b'|'));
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

/// Splits a word and its numbers, a name and its setting, or columns that are lined up.
fn split_at_gaps(line: &[u8]) -> Option<SplitLine<'_>> {
    let mut words = words(line).take_while(|&word| !matches!(word, b"#" | b";" | b"//")).peekable();
    let key = words.next()?;
    let second = *words.peek()?;
    let is_lined_up = has_wide_gap(line) || line.trim_ascii().contains(&b'\t');
    // A port, as in `ssh 22/tcp`.
    let slash = memchr::memchr(b'/', second);
    let is_service = slash.is_some_and(|slash| is_number(&second[..slash]))
        && second.last().is_some_and(u8::is_ascii_lowercase);
    // No phrase starts with a hash, a host name or a mail address, or with two paths.
    let name = key.rsplit(|&byte| byte == b'@').next().unwrap_or_default();
    let is_striking = is_hash(key)
        || (is_dotted_name(name) && !second.starts_with(b"#"))
        || (key.starts_with(b"/") && (second.starts_with(b"/") || second.starts_with(b"http")));
    let is_row =
        is_lined_up || is_service || is_striking || (!is_number(key) && words.all(is_number));
    // The value is the rest of the line, so the number of words does not matter.
    is_row.then_some(SplitLine { key, columns: 2, is_striking })
}

/// Whether two or more spaces or tabs follow the first word.
fn has_wide_gap(line: &[u8]) -> bool {
    let after_word = line.trim_ascii().iter().skip_while(|&&byte| !is_gap(byte));
    after_word.take_while(|&&byte| is_gap(byte)).count() > 1
}
