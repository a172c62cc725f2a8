//! Hosts files and plain domain lists, read as key lists.

use crate::error::message::message;
use crate::input::entry::{EntryWriter, SinkResult};
use crate::input::guess::comments::{is_comment, usual_prefix};
use crate::input::guess::word::{is_address, is_host_name, is_local_name};
use crate::input::notes::wording::Occurrences;
use crate::input::text::TextReader;
use crate::input::text::space::words;
use crate::input::{Note, Options, Sink};

pub(crate) fn read<S: Sink>(
    text: &mut TextReader,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> SinkResult<S> {
    text.skip_lines(options.skip)?;
    let mut oddities = Oddities::default();
    while let Some(len) = text.next_block()? {
        text.take_lines(len, |row, line| {
            entries.check_key_len(row, line)?;
            let content = entries.space.trim_start(row);
            if is_comment(row, &options.comments) || is_comment(content, &options.comments) {
                return Ok(());
            }
            read_line(row, line, &mut oddities, entries)
        })?;
    }
    entries.notes.ready.extend(oddities.into_notes());
    Ok(())
}

fn read_line<S: Sink>(
    row: &[u8],
    line: u64,
    oddities: &mut Oddities,
    entries: &mut EntryWriter<S>,
) -> SinkResult<S> {
    let (content, comment) = row.split_at(memchr::memchr(b'#', row).unwrap_or(row.len()));
    let space = entries.space;
    let other_comment = usual_prefix(space.trim_start(content));
    if let Some(prefix) = other_comment {
        entries.notes.comments.add_whole_line(prefix, line);
    }
    // In an Adblock list, `example.com##.banner` hides part of a page and blocks no host.
    let hides_element = content.last().is_some_and(u8::is_ascii_alphanumeric)
        && matches!(comment, [b'#', b'#' | b'@' | b'?' | b'$', b'!'..=b'~', ..]);
    if hides_element {
        oddities.adblock_rules.add_example(row, line);
    }

    let mut words =
        words(content).map(|word| space.trim(word)).filter(|word| !word.is_empty()).peekable();
    let Some(first) = words.next() else {
        return Ok(());
    };
    // Some lists shorten the address to `0` or `127.1`.
    let is_short_address =
        words.peek().is_some() && first.iter().all(|&byte| byte.is_ascii_digit() || byte == b'.');
    let (mut has_name, mut in_comment) = (false, other_comment.is_some());
    for word in (!is_short_address).then_some(first).into_iter().chain(words) {
        if is_address(word) {
            continue;
        }
        has_name = true;
        if is_local_name(word) {
            oddities.local_names.add_example(word, line);
            continue;
        }
        if !in_comment && !is_host_name(word) {
            match usual_prefix(word) {
                Some(prefix) => {
                    entries.notes.comments.add_inline(prefix, line);
                    in_comment = true;
                }
                None if word.starts_with(b"||") || word.starts_with(b"@@") => {
                    oddities.adblock_rules.add_example(word, line);
                }
                None => oddities.invalid_names.add_example(word, line),
            }
        }
        entries.send(word, None, line)?;
    }
    if !has_name {
        oddities.bare_addresses.add_example(space.trim(content), line);
    }
    Ok(())
}

/// What a hosts file had besides ordinary names.
#[derive(Default)]
struct Oddities {
    local_names: Occurrences,
    bare_addresses: Occurrences,
    invalid_names: Occurrences,
    adblock_rules: Occurrences,
}

impl Oddities {
    fn into_notes(self) -> impl Iterator<Item = Note> {
        let local = self.local_names.describe("left out {n} name{s} of the machine itself");
        let bare = self.bare_addresses.describe("skipped {n} line{s} with an address and no name");
        let invalid = self.invalid_names.describe("kept {n} key{s} that no host name can match");
        let adblock =
            self.adblock_rules.describe("found {n} Adblock rule{s}, a syntax that is not read");
        let adblock =
            adblock.map(|finding| message!(finding, "; use the list's hosts or domains edition"));
        let notes = [
            local.map(|message| Note::LocalNames { message }),
            bare.map(|message| Note::BareAddresses { message }),
            adblock.or(invalid).map(|message| Note::NotHostNames { message }),
        ];
        notes.into_iter().flatten()
    }
}
