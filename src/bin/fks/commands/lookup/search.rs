//! From queries to answers, by key, by number, by id or by parent domain.

use std::borrow::Cow;

use fks::frontend::{capabilities, parse_decimal, probable_find_many, spell_key, values};
use fks::{BatchIterator, Entry, IntKey, Integers, Reader};

use super::arguments::{LookupCommand, Style};
use crate::outcome::Outcome;

#[derive(Clone, Copy)]
pub(super) enum Answer<'a> {
    Absent,
    /// The key is there or passes a filter, and its entry was not read.
    Present,
    Found(Entry<'a>),
}

impl<'a> Answer<'a> {
    fn of(entry: Option<Entry<'a>>) -> Self {
        entry.map_or(Self::Absent, Self::Found)
    }

    pub(super) fn is_found(self) -> bool {
        !matches!(self, Self::Absent)
    }
}

/// A query with its answer.
#[derive(Clone, Copy)]
pub(super) struct Reply<'a> {
    pub(super) query: &'a [u8],
    /// The query as a number, if the queries are ids.
    pub(super) id: Option<u64>,
    /// The part of the query that was found, if parent domains count.
    pub(super) domain: Option<&'a [u8]>,
    /// Which numbers the file's keys stand for, if it is they that are looked up by id.
    integers: Option<Integers>,
    pub(super) answer: Answer<'a>,
}

impl<'a> Reply<'a> {
    #[inline(always)]
    pub(super) fn new(query: &'a [u8], answer: Answer<'a>) -> Self {
        Self { query, id: None, domain: None, integers: None, answer }
    }

    /// The key to show: the query as it was given, or the key that has the id.
    #[inline(always)]
    pub(super) fn key(&self) -> fks::Result<Cow<'a, [u8]>> {
        match self.answer {
            Answer::Found(entry) if self.id.is_some() => Ok(spell_key(self.integers, entry.key()?)),
            _ => Ok(self.query.into()),
        }
    }
}

/// What is printed for a key that was found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shown {
    Key,
    Id,
    FirstValue,
    AllValues,
}

impl Shown {
    pub(super) fn new(style: &Style, reader: &Reader) -> Self {
        if style.id {
            Self::Id
        } else if !reader.has_values() {
            Self::Key
        } else if style.default.is_none() && reader.stats().many_values {
            Self::AllValues
        } else {
            Self::FirstValue
        }
    }

    /// Calls `print` with each text to show for a key that was found.
    #[inline(always)]
    pub(super) fn for_each(
        self,
        reply: &Reply<'_>,
        mut print: impl FnMut(&[u8]) -> Outcome<()>,
    ) -> Outcome<()> {
        match (self, reply.answer) {
            (Self::Id, Answer::Found(entry)) => {
                print(entry.id()?.unwrap_or_default().to_string().as_bytes())
            }
            (Self::FirstValue, Answer::Found(entry)) => print(&as_text(&entry.value()?, entry)?),
            (Self::AllValues, Answer::Found(entry)) => {
                entry.values().try_for_each(|value| print(&as_text(&value?, entry)?))
            }
            _ => print(&reply.key()?),
        }
    }
}

#[inline(always)]
fn as_text<'a>(stored: &'a [u8], entry: Entry<'_>) -> fks::Result<Cow<'a, [u8]>> {
    values::type_of(&entry)?.map_or(Ok(stored.into()), |value_type| value_type.to_text(stored))
}

#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    pub(super) reader: &'a Reader,
    pub(super) by_id: bool,
    pub(super) parents: bool,
    /// Whether a key that is found comes with its entry. Finding only that it is there is less
    /// work, and is all that a Bloom filter can do.
    pub(super) reads_entries: bool,
    /// Which numbers the keys stand for, if they are integers.
    pub(super) integers: Option<Integers>,
}

impl<'a> Search<'a> {
    pub(super) fn new(command: &LookupCommand, reader: &'a Reader) -> Self {
        let (reads_entries, integers) = (capabilities(reader).values, reader.stats().integers);
        Self { reader, by_id: command.by_id, parents: command.parents, reads_entries, integers }
    }

    /// Whether `query` should be an integer key or an id, and is other text.
    #[inline(always)]
    pub(super) fn is_not_a_number(self, query: &[u8]) -> bool {
        match self.by_id {
            true => parse_id(query).is_none(),
            false => self.integers.is_some() && parse_decimal(query).is_none(),
        }
    }

    /// Calls `take` with the reply to each query, in order.
    #[inline(always)]
    pub(super) fn for_each(
        self,
        queries: &[&'a [u8]],
        mut take: impl FnMut(&Reply<'a>) -> Outcome<()>,
    ) -> Outcome<()> {
        if self.by_id || self.parents {
            queries.iter().try_for_each(|query| {
                take(&if self.by_id { self.by_id(query) } else { self.by_domain(query) }?)
            })
        } else if let Some(kind) = self.integers {
            self.by_numbers(kind, queries, take)
        } else {
            let mut unanswered = queries.iter();
            self.by_keys(
                queries,
                #[inline(always)]
                |answer| {
                    take(&Reply::new(unanswered.next().expect("each answer has its query"), answer))
                },
            )
        }
    }

    #[inline(always)]
    fn by_keys(
        self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
        mut take: impl FnMut(Answer<'a>) -> Outcome<()>,
    ) -> Outcome<()> {
        if self.reads_entries {
            probable_find_many(self.reader, keys).try_each(|entry| take(Answer::of(entry)))
        } else {
            self.reader.may_contain_many(keys).try_each(
                #[inline(always)]
                |is_found| take(if is_found { Answer::Present } else { Answer::Absent }),
            )
        }
    }

    /// A query that is no number of the file's kind is absent.
    fn by_numbers(
        self,
        kind: Integers,
        queries: &[&'a [u8]],
        mut take: impl FnMut(&Reply<'a>) -> Outcome<()>,
    ) -> Outcome<()> {
        let keys: Vec<Option<IntKey>> =
            queries.iter().map(|query| kind.key(parse_decimal(query)?)).collect();
        let mut answers = Vec::with_capacity(keys.len());
        let outcome = self.by_keys(keys.iter().flatten(), |answer| {
            answers.push(answer);
            Ok(())
        });
        // After an error the answers run out, and those before it are still printed.
        let mut answers = answers.into_iter();
        let all = keys.iter().map_while(|key| key.map_or(Some(Answer::Absent), |_| answers.next()));
        queries.iter().zip(all).try_for_each(|(query, answer)| take(&Reply::new(query, answer)))?;
        outcome
    }

    fn by_id(self, query: &'a [u8]) -> Outcome<Reply<'a>> {
        let Some(id) = parse_id(query) else { return Ok(Reply::new(query, Answer::Absent)) };
        Ok(Reply {
            id: Some(id),
            integers: self.integers,
            ..Reply::new(query, Answer::of(self.reader.find_id(id)?))
        })
    }

    fn by_domain(self, query: &'a [u8]) -> Outcome<Reply<'a>> {
        let domain = self.reader.match_domain(query)?;
        let answer = match domain {
            None => Answer::Absent,
            Some(_) if !self.reads_entries => Answer::Present,
            Some(domain) => Answer::of(self.reader.probable_find(domain)?),
        };
        Ok(Reply { domain, ..Reply::new(query, answer) })
    }
}

fn parse_id(query: &[u8]) -> Option<u64> {
    str::from_utf8(query).ok()?.trim().parse().ok()
}
