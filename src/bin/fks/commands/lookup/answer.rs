//! Printing the answers of `fks lookup`.

use std::io::{BufWriter, Write};

use clap::Args;
use fks::export::JsonBytes;
use fks::{Entry, Reader};
use serde::Serialize;

use crate::outcome::{Outcome, Status};
use crate::stdio::{self, Output};
use fks::internal::Quoted;

#[derive(Debug, Args)]
pub(crate) struct Style {
    /// Print the key and a tab before each value or id
    #[arg(long)]
    pub(crate) with_key: bool,
    /// Print each key's id
    #[arg(long)]
    pub(crate) id: bool,
    /// Print the absent keys instead
    #[arg(short = 'v', long, conflicts_with_all = ["with_key", "id"])]
    pub(crate) invert: bool,
    /// Print only how many were found, or with -v absent
    #[arg(short, long)]
    pub(crate) count: bool,
    /// Print nothing; the exit status tells
    #[arg(short, long)]
    pub(crate) quiet: bool,
    /// Keys on standard input, and answers other than JSON, end in NUL
    #[arg(short = 'z', long)]
    pub(crate) null: bool,
    /// Print a JSON object for every query, found or not
    #[arg(long, conflicts_with = "count")]
    pub(crate) json: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Answer<'a> {
    Absent,
    /// A filter lets the key pass.
    Passes,
    Entry(Entry<'a>),
    ById(u64, Option<Entry<'a>>),
}

#[derive(Serialize)]
struct Object<'a> {
    /// `null` for an id that no key has.
    key: Option<JsonBytes<'a>>,
    found: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<JsonBytes<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    values: Option<Vec<JsonBytes<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<u64>,
}

pub(crate) struct Printer<'a> {
    pub(crate) out: BufWriter<Output>,
    style: &'a Style,
    has_values: bool,
    many_values: bool,
    /// Whether the queries are arguments, whose absence is worth a word.
    from_arguments: bool,
    found: u64,
    absent: u64,
}

impl<'a> Printer<'a> {
    pub(crate) fn new(style: &'a Style, reader: &Reader, from_arguments: bool) -> Self {
        Self {
            out: stdio::output(),
            style,
            has_values: reader.has_values(),
            many_values: reader.stats().many_values,
            from_arguments,
            found: 0,
            absent: 0,
        }
    }

    #[inline]
    pub(crate) fn print(&mut self, query: &[u8], answer: Answer<'_>) -> Outcome<()> {
        let style = self.style;
        let (key, entry) = match answer {
            Answer::Absent | Answer::Passes | Answer::ById(_, None) => (query, None),
            Answer::Entry(entry) => (query, Some(entry)),
            Answer::ById(_, Some(entry)) => (entry.key()?, Some(entry)),
        };
        let found = entry.is_some() || matches!(answer, Answer::Passes);
        *(if found { &mut self.found } else { &mut self.absent }) += 1;

        if style.quiet || style.count || (style.invert && found) {
            return Ok(());
        } else if style.json {
            return self.object(key, found, answer, entry);
        }
        match entry {
            Some(entry) if style.id => {
                self.beside_key(key, entry.id()?.unwrap_or_default().to_string().as_bytes())
            }
            Some(entry) if self.has_values => {
                entry.values().try_for_each(|value| self.beside_key(key, &value?))
            }
            _ if found || style.invert => self.line(key),
            _ if self.from_arguments => {
                // Keeps the order of the two streams where they share a screen.
                self.out.flush()?;
                stdio::say(format_args!("not found: {:#}", Quoted(query)));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn finish(mut self) -> Outcome {
        if self.style.count && !self.style.quiet {
            writeln!(self.out, "{}", if self.style.invert { self.absent } else { self.found })?;
        }
        self.out.flush()?;
        Ok(if self.absent == 0 { Status::Success } else { Status::SomeAbsent })
    }

    fn object(
        &mut self,
        key: &[u8],
        found: bool,
        answer: Answer<'_>,
        entry: Option<Entry<'_>>,
    ) -> Outcome<()> {
        let mut object =
            Object { key: Some(JsonBytes(key)), found, value: None, values: None, id: None };
        if let Answer::ById(id, None) = answer {
            (object.key, object.id) = (None, Some(id));
        }
        let mut values = Vec::new();
        if let Some(entry) = entry {
            object.id = entry.id()?;
            if self.has_values {
                values = entry.values().collect::<fks::Result<_>>()?;
            }
        }
        object.value = values.first().map(|value| JsonBytes(value));
        if self.many_values && entry.is_some() {
            object.values = Some(values.iter().map(|value| JsonBytes(value)).collect());
        }
        serde_json::to_writer(&mut self.out, &object)?;
        Ok(self.out.write_all(b"\n")?)
    }

    fn beside_key(&mut self, key: &[u8], text: &[u8]) -> Outcome<()> {
        if self.style.with_key {
            self.out.write_all(key)?;
            self.out.write_all(b"\t")?;
        }
        self.line(text)
    }

    #[inline]
    fn line(&mut self, text: &[u8]) -> Outcome<()> {
        self.out.write_all(text)?;
        Ok(self.out.write_all(if self.style.null { b"\0" } else { b"\n" })?)
    }
}
