//! Hosts files, domain lists and the plain rules of Adblock lists, read as lists of host names.

use crate::error::message::Setting;
use crate::input::entry::EntryWriter;
use crate::input::error::ReadResult;
use crate::input::guess::comments::is_comment;
use crate::input::guess::word::{is_address, is_dotted_name, is_host_name, is_local_name};
use crate::input::notes::wording::{Advice, Occurrences};
use crate::input::text::TextReader;
use crate::input::text::space::words;
use crate::input::{Note, Options, Sink};

pub(crate) fn read<S: Sink>(
    text: &mut TextReader,
    options: &Options,
    entries: &mut EntryWriter<S>,
) -> ReadResult {
    text.skip_lines(options.skip)?;
    let mut reader = HostsReader::default();
    while let Some(len) = text.next_block()? {
        text.take_lines(len, |row, line| {
            entries.check_key_len(row, line)?;
            let content = entries.space.trim(row);
            let is_title = content.len() > 8 && content[..8].eq_ignore_ascii_case(b"[adblock");
            if is_title || [row, content].iter().any(|it| is_comment(it, &options.comments)) {
                return Ok(());
            }
            reader.read_line(content, line, entries)
        })?;
    }
    entries.notes.ready.extend(reader.notes(options));
    Ok(())
}

/// Counts what a list has besides ordinary names.
#[derive(Default)]
struct HostsReader {
    local_names: Occurrences,
    bare_addresses: Occurrences,
    skipped: Occurrences,
    top_level: Occurrences,
    upper_case: Occurrences,
    unicode: Occurrences,
}

impl HostsReader {
    fn read_line<S: Sink>(
        &mut self,
        row: &[u8],
        line: u64,
        entries: &mut EntryWriter<S>,
    ) -> ReadResult {
        let (content, comment) = row.split_at(memchr::memchr(b'#', row).unwrap_or(row.len()));
        // In an Adblock list, `example.com##.banner` hides part of a page and blocks no host.
        let hides_element = content.last().is_some_and(|byte| !byte.is_ascii_whitespace())
            && matches!(comment, [b'#', b'#' | b'@' | b'?' | b'$' | b'%', b'!'..=b'~', ..]);
        let space = entries.space;
        let words = words(content).map(|word| space.trim(word)).filter(|word| !word.is_empty());
        let words = words.take_while(|word| !matches!(word, [b'!' | b';', ..] | [b'/', b'/']));
        let Some(first) = words.clone().next() else {
            return Ok(());
        };
        let (is_alone, has_address) = (words.clone().nth(1).is_none(), is_address(first));
        if let Some(name) = first.strip_prefix(b"||").and_then(|rule| rule.strip_suffix(b"^"))
            && is_alone
            && !hides_element
            && is_name(name)
        {
            return self.add(name, line, entries);
        }
        // Some lists shorten the address to `0` or `127.1`.
        let is_short_address = first == b"0" || (first.starts_with(b"127.") && !is_name(first));
        let names = words.skip(usize::from(is_short_address)).filter(|word| !is_address(word));
        // Without an address, only their dots tell several names from a sentence.
        let is_listed = |word| is_local_name(word) || is_dotted_name(without_dot(word));
        let is_list = has_address || is_alone || names.clone().all(is_listed);
        if !is_list || hides_element || (is_alone && names.clone().next().is_none()) {
            self.skipped.add_example(row, line);
            return Ok(());
        } else if names.clone().next().is_none() {
            self.bare_addresses.add_example(row, line);
        }
        if !names.clone().all(is_name) {
            self.skipped.add_example(row, line);
        }
        for name in names.filter(|word| is_name(word)) {
            // Only a real machine has a name without a dot.
            if !is_listed(name) && (!has_address || matches!(first, b"0.0.0.0" | b"::")) {
                self.top_level.add_example(name, line);
            }
            self.add(name, line, entries)?;
        }
        Ok(())
    }

    fn add<S: Sink>(&mut self, name: &[u8], line: u64, entries: &mut EntryWriter<S>) -> ReadResult {
        if is_local_name(name) {
            self.local_names.add_example(name, line);
            return Ok(());
        } else if !name.is_ascii() {
            self.unicode.add_example(name, line);
        } else if name.iter().any(u8::is_ascii_uppercase) {
            self.upper_case.add_example(name, line);
        }
        entries.send(without_dot(name), None, line)
    }

    fn notes(self, options: &Options) -> impl Iterator<Item = Note> {
        let about = |seen: &Occurrences, template| Advice::about(seen, template, options);
        let notes = [
            about(&self.local_names, "left out {n} name{s} of the machine itself")
                .note(|_, _, message| Note::LocalNames { message }),
            about(&self.bare_addresses, "skipped {n} line{s} with an address and no name")
                .note(|_, _, message| Note::BareAddresses { message }),
            about(&self.skipped, "skipped text or rules that are no plain names on {n} line{s}")
                .note(|_, _, message| Note::NotHostNames { message }),
            about(&self.top_level, "kept {n} name{s} without a dot, as top-level domains").other(),
            about(&self.unicode, "kept {n} name{s} in Unicode, but resolvers ask in punycode")
                .other(),
            about(&self.upper_case, "kept {n} name{s} with capital letters")
                .offer(Setting::build("ignore_case").flag(true), "matches host names in any case")
                .other()
                .filter(|_| !options.ignores_case),
        ];
        notes.into_iter().flatten()
    }
}

/// A name may end in the dot of the root, which resolvers leave out.
fn without_dot(name: &[u8]) -> &[u8] {
    name.strip_suffix(b".").unwrap_or(name)
}

/// Whether a resolver could be asked for `word`. No top-level domain is a number.
fn is_name(word: &[u8]) -> bool {
    let last = without_dot(word).rsplit(|&byte| byte == b'.').next().unwrap_or_default();
    is_host_name(word) && !last.iter().all(u8::is_ascii_digit) && !last.starts_with(b"-")
}
