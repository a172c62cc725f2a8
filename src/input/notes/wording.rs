//! Wording a note: what was found and how often, and what to do about it.

use crate::error::message::{Message, Setting, SettingValue, message};
use crate::error::quote::Quoted;
use crate::input::{Format, Note, Options};

/// How often something was seen, and where first.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Occurrences {
    pub(crate) count: u64,
    pub(crate) line: u64,
    /// The first occurrence, quoted, for the notes that show it.
    example: Option<String>,
}

impl Occurrences {
    #[inline]
    pub(crate) fn add_if(&mut self, seen: bool, line: u64) {
        if seen {
            if self.count == 0 {
                self.line = line;
            }
            self.count += 1;
        }
    }

    /// Counts an occurrence, and keeps its text if it is the first.
    pub(crate) fn add_example(&mut self, text: &[u8], line: u64) {
        self.example.get_or_insert_with(|| Quoted(text).to_string());
        self.add_if(true, line);
    }

    /// Fills in `template`, where `{n}` is the count and `{s}` a plural ending, and
    /// adds the place. `None` if nothing was seen.
    pub(crate) fn describe(&self, template: &str) -> Option<Message> {
        let (plural, first) = match self.count {
            0 => return None,
            1 => ("", ""),
            _ => ("s", "first on "),
        };
        let finding = template.replace("{n}", &self.count.to_string()).replace("{s}", plural);
        let line = self.line;
        Some(match &self.example {
            Some(example) => message!("{finding} ({first}line {line}: {example})"),
            None => message!("{finding} ({first}line {line})"),
        })
    }
}

/// A note's text under construction: a finding, followed by the options that settle it.
///
/// All advice passes through here, so that no note suggests an option that was already
/// given, that the other options rule out, or that would shift ids.
pub(crate) struct Advice<'a> {
    options: &'a Options,
    message: Message,
    has_offer: bool,
    /// For a finding that counts something: its template, the count and the first line.
    kind: &'static str,
    count: u64,
    line: u64,
}

impl<'a> Advice<'a> {
    pub(crate) fn after(finding: Message, options: &'a Options) -> Self {
        Self { options, message: finding, has_offer: false, kind: "", count: 1, line: 0 }
    }

    /// Starts with the [description](Occurrences::describe) of `seen`. If nothing was seen, the
    /// methods that make a note give none.
    pub(crate) fn about(seen: &Occurrences, template: &'static str, options: &'a Options) -> Self {
        let finding = seen.describe(template).unwrap_or_default();
        Self { kind: template, count: seen.count, line: seen.line, ..Self::after(finding, options) }
    }

    /// The note that `make` makes of the count, the first line and the text.
    pub(crate) fn note(self, make: fn(u64, u64, Message) -> Note) -> Option<Note> {
        (self.count > 0).then(|| make(self.count, self.line, self.message))
    }

    /// The note, where it has no variant of its own.
    pub(crate) fn other(self) -> Option<Note> {
        (self.count > 0).then_some(Note::Other { kind: self.kind, message: self.message })
    }

    /// Suggests an option that leaves every key in its position.
    pub(crate) fn offer(self, setting: Setting, effect: &str) -> Self {
        self.offer_together(vec![setting], effect)
    }

    /// As [`offer`](Self::offer), if the option `applies`.
    pub(crate) fn offer_if(self, applies: bool, setting: Setting, effect: &str) -> Self {
        if applies { self.offer(setting, effect) } else { self }
    }

    /// Suggests an option that may add, drop or merge keys, unless ids count positions.
    pub(crate) fn offer_shifting(self, setting: Setting, effect: &str) -> Self {
        self.offer_shifting_together(vec![setting], effect)
    }

    pub(crate) fn offer_shifting_together(self, settings: Vec<Setting>, effect: &str) -> Self {
        if self.options.ids_count_positions { self } else { self.offer_together(settings, effect) }
    }

    /// Suggests options that work only together. The first is the main one. Those of
    /// the others that were already given are left out.
    pub(crate) fn offer_together(mut self, settings: Vec<Setting>, effect: &str) -> Self {
        if self.count == 0 || !self.can_be_added(&settings[0]) {
            return self;
        }
        let mut offer = Message::text(if self.has_offer { ", " } else { "; " });
        let usable = settings.into_iter().filter(|setting| self.can_be_added(setting));
        for (index, setting) in usable.enumerate() {
            let joint = ["", " with ", " and "][index.min(2)];
            offer = message!(offer, "{joint}", setting);
        }
        self.message = message!(self.message, offer, " {effect}");
        self.has_offer = true;
        self
    }

    pub(crate) fn finish(self) -> Message {
        self.message
    }

    fn can_be_added(&self, setting: &Setting) -> bool {
        let options = self.options;
        let text = match setting.value() {
            SettingValue::Text(text) => text.as_str(),
            _ => "",
        };
        let lacks = |prefixes: &[Vec<u8>]| prefixes.iter().all(|prefix| prefix != text.as_bytes());
        match setting.name() {
            "trim" => !options.trim,
            "comment" => lacks(&options.comments),
            "inline_comment" => lacks(&options.inline_comments) && !options.is_queries,
            "ignore_case" => true,
            // The other options would change how the inputs are read, and not just the list.
            _ if options.is_removal_list => false,
            "format" => text.parse().is_ok_and(|format: Format| {
                let can_be_read = format.is_table() || !options.is_queries;
                can_be_read && options.format != Some(format) && options.check(format).is_ok()
            }),
            "key" => options.key.is_none(),
            "keys_only" => !options.keys_only && options.value.is_none(),
            "header" => options.header.is_none(),
            "delimiter" => options.delimiter.is_none(),
            "skip" => options.skip.is_none(),
            "pointer" => options.pointer.is_none(),
            _ => true,
        }
    }
}
