//! Noticing that a JSON object is a wrapper around the data, as in `{"count":2,"results":[...]}`.
//!
//! A map has many members, or members that are alike. A wrapper has a few unlike ones, of
//! which one holds the entries.

use super::lexer::Lexer;
use super::pointer;
use super::record::RecordKind;
use crate::error::message::message;
use crate::error::quote::Quoted;
use crate::input::error::ReadResult;
use crate::input::notes::wording::Advice;
use crate::input::options::setting::POINTER;
use crate::input::{Note, Options};

/// An object with more members is taken for a map.
const MAX_MEMBERS: usize = 32;

/// How many levels are searched for the data.
const MAX_LEVELS: usize = 3;

/// What the members that hold the data are often called, with the most telling first.
const USUAL_NAMES: [&str; 11] = [
    "vocab", "results", "records", "entries", "items", "rows", "data", "hits", "features", "words",
    "model",
];

/// The members of the object that is being read.
#[derive(Default)]
pub(crate) struct WrapperFinder {
    members: usize,
    kinds: Vec<RecordKind>,
    /// The members that are objects or arrays, each with its line.
    nested: Vec<(u64, Container)>,
}

/// An object or array, as far as a sample of it goes.
#[derive(Default)]
struct Container {
    name: Vec<u8>,
    is_object: bool,
    items: usize,
    /// An array has items of several kinds, or items that are seldom keys.
    is_mixed: bool,
    /// An object's first members that are objects or arrays.
    children: Vec<Container>,
}

impl WrapperFinder {
    /// Looks at the value ahead, which belongs to the member `name`, without reading it.
    pub(crate) fn add(&mut self, name: &[u8], line: u64, lexer: &mut Lexer) -> ReadResult {
        self.members += 1;
        if self.members > MAX_MEMBERS {
            return Ok(());
        }
        let kind = RecordKind::of(lexer.next()?);
        self.kinds.extend(kind);
        if matches!(kind, Some(RecordKind::Object | RecordKind::Array)) {
            let mut container = Container { name: name.into(), ..Container::default() };
            // What was learnt before the sample ended stays. A syntax error is reported
            // when the value is really read.
            lexer.try_ahead(|lexer| container.measure(lexer, 1).or(Ok(())))?;
            self.nested.push((line, container));
        }
        Ok(())
    }

    pub(crate) fn into_note(self, options: &Options) -> Option<Note> {
        let candidates =
            self.nested.iter().filter(|(_, container)| self.members == 1 || !container.is_mixed);
        let (line, best) =
            candidates.rev().max_by_key(|(_, container)| (container.fame(), container.items))?;
        let all_items: usize = self.nested.iter().map(|(_, container)| container.items).sum();
        let is_unlike = self.kinds.iter().any(|&kind| kind != self.kinds[0])
            && 2 * self.nested.len() <= self.members + 1;
        let stands_out = best.items >= 8 && 4 * best.items >= 3 * all_items;
        // In a map of words, `data` may be a key like any other, so a usual name counts
        // only among very few members or unlike ones.
        let has_usual_name =
            best.fame() > 0 && (self.members <= 3 || self.nested.len() < self.members);
        let is_wrapper =
            self.members == 1 || has_usual_name || (is_unlike && best.items > 0) || stands_out;
        if self.members > MAX_MEMBERS || !is_wrapper {
            return None;
        }

        let (path, target) = best.data();
        let path = [options.pointer.as_deref().unwrap_or(""), &path].concat();
        let (members, place) = (self.members, Quoted(path.as_bytes()));
        let finding = match members {
            1 => message!("the object's only member (line {line}) became the only key"),
            _ => message!("the object's {members} members became the keys"),
        };
        let advice = match target.is_mixed {
            true => Advice::after(finding, options),
            false => {
                Advice::after(message!(finding, ", but the entries may be at {place}"), options)
                    .offer(POINTER.text(&path), "reads those")
            }
        };
        Some(Note::Wrapper { line: *line, message: advice.finish() })
    }
}

impl Container {
    fn measure(&mut self, lexer: &mut Lexer, level: usize) -> ReadResult {
        self.is_object = lexer.next()? == Some(b'{');
        let mut first_item = None;
        lexer.items(|lexer| {
            self.items += 1;
            if !self.is_object {
                let start = lexer.next()?;
                self.is_mixed |= !matches!(start, Some(b'{' | b'[' | b'"'))
                    || *first_item.get_or_insert(start) != start;
                return lexer.skip_value();
            }
            let name = lexer.whole_name()?;
            let is_nested = matches!(lexer.next()?, Some(b'{' | b'['));
            if !is_nested || level == MAX_LEVELS || self.items > MAX_MEMBERS {
                return lexer.skip_value();
            }
            let mut child = Self { name, ..Self::default() };
            let outcome = child.measure(lexer, level + 1);
            self.children.push(child);
            outcome
        })
    }

    /// How strongly its name, or a name inside it, suggests data. 0 if not at all.
    fn fame(&self) -> usize {
        let own =
            USUAL_NAMES.iter().position(|name| self.name.eq_ignore_ascii_case(name.as_bytes()));
        let inner = self.inner().map_or(0, Self::fame);
        own.map_or(0, |index| USUAL_NAMES.len() - index).max(inner)
    }

    /// The member that holds the data, if this object is a wrapper too.
    fn inner(&self) -> Option<&Self> {
        let children =
            self.children.iter().filter(|child| !child.is_mixed && self.items <= MAX_MEMBERS);
        let (fame, best) =
            children.map(|child| (child.fame(), child)).max_by_key(|&(fame, _)| fame)?;
        (fame > 0 || (self.items == 1 && !best.is_object)).then_some(best)
    }

    /// The pointer to the data from the object around this one, and the data.
    fn data(&self) -> (String, &Self) {
        let (rest, target) = self.inner().map_or((String::new(), self), Self::data);
        (pointer::step(&self.name) + &rest, target)
    }
}
