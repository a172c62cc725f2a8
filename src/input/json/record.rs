//! From one record to one entry.

use super::{
    binary,
    lexer::Lexer,
    shape::{Kind, Part, Shape, Value},
    string,
};
use crate::MAX_KEY_LEN;
use crate::input::{
    Options, Sink,
    entry::{Entries, MAX_COLUMNS, Step},
    error::{Cause, Fault, Limit},
    field::Field,
};

const NOT_A_KEY: Cause = Cause::Syntax(
    "a key must be a string or a number; choose its field with --key, \
     or use --format json if the input is one array",
);

/// Reads records that all have the shape of the first.
pub(super) struct Records<'a> {
    options: &'a Options,
    shape: Option<Shape>,
    /// The name of the member being read.
    name: Vec<u8>,
    field: Field,
}

impl<'a> Records<'a> {
    pub(super) fn new(options: &'a Options) -> Self {
        Self { options, shape: None, name: Vec::new(), field: Field::new(options) }
    }

    /// `None` before the first record.
    pub(super) fn have_values(&self) -> Option<bool> {
        self.shape.as_ref().map(Shape::has_values)
    }

    /// Reads the record ahead as an entry.
    pub(super) fn read<S: Sink>(&mut self, lexer: &mut Lexer, entries: &mut Entries<S>) -> Step<S> {
        entries.begin(lexer.line());
        self.collect(lexer, true, entries)?;
        entries.tidy_key();
        entries.finish(self.have_values() == Some(true))
    }

    /// Reads what follows a name that is the key: the value, or a record that holds it.
    pub(super) fn read_member_value<S: Sink>(
        &mut self,
        lexer: &mut Lexer,
        entries: &mut Entries<S>,
    ) -> Step<S> {
        match self.options.value {
            Some(_) => self.collect(lexer, false, entries),
            None if self.options.keys_only => Ok(lexer.skip_value()?),
            None => read_value(lexer, &mut self.field, entries),
        }
    }

    fn collect<S: Sink>(
        &mut self,
        lexer: &mut Lexer,
        holds_key: bool,
        entries: &mut Entries<S>,
    ) -> Step<S> {
        let is_first = self.shape.is_none();
        let shape = match &mut self.shape {
            Some(shape) => shape,
            none => none.insert(Shape::learn(lexer, self.options, holds_key, &mut entries.notes)?),
        };
        let kind = Kind::ahead(lexer)?;
        let line = lexer.line();
        if kind != shape.kind {
            let (found, expected) = (kind.in_words(), shape.kind.in_words());
            let problem =
                format!("the record is {found}, but that on line {} is {expected}", shape.line);
            return Err(Cause::RaggedRecord(problem).at(line).into());
        }
        if kind == Kind::Scalar {
            return read_key(lexer, entries);
        }

        let mut record = Record { shape, is_first, line, parts: 0, keys: 0, values: 0 };
        let (name, field) = (&mut self.name, &mut self.field);
        record.bracket(b"{", b"[", entries)?;
        lexer.items(|lexer| {
            name.clear();
            if kind == Kind::Object {
                lexer.name(|bytes| {
                    name.extend_from_slice(bytes);
                    if name.len() > MAX_KEY_LEN { Err(Limit::Key.at(line)) } else { Ok(()) }
                })?;
            }
            record.read_part(lexer, name, field, entries)
        })?;
        record.bracket(b"}", b"]", entries)?;
        Ok(record.check_complete()?)
    }
}

/// An object or array in the middle of being read, with counts of what it had.
struct Record<'a> {
    shape: &'a mut Shape,
    is_first: bool,
    line: u64,
    parts: usize,
    keys: usize,
    values: usize,
}

impl Record<'_> {
    fn read_part<S: Sink>(
        &mut self,
        lexer: &mut Lexer,
        name: &[u8],
        field: &mut Field,
        entries: &mut Entries<S>,
    ) -> Step<S> {
        let index = self.parts;
        self.parts += 1;
        if self.parts > MAX_COLUMNS {
            return Err(Limit::Columns.at(self.line).into());
        }
        let is_key = self.shape.key.as_ref().is_some_and(|key| key.is(name, index));
        let is_value = self.is_value(name, index, is_key)?;
        self.keys += usize::from(is_key);
        self.values += usize::from(is_value);
        let is_rest = self.shape.value == Value::Rest;
        if self.keys > 1 || (self.values > 1 && !is_rest) {
            let part = Part::new(self.shape.kind, name, index).in_words();
            return Err(self.ragged(format!("the record has the {part} twice")).into());
        }

        match (is_key, is_value) {
            (true, false) => read_key(lexer, entries),
            (true, true) => {
                read_key(lexer, entries)?;
                let key = entries.key();
                let key = if entries.trim { entries.space.trim(key) } else { key }.to_vec();
                entries.push_value(&key)
            }
            (false, true) if is_rest => self.copy_part(lexer, name, entries),
            (false, true) => read_value(lexer, field, entries),
            (false, false) => Ok(lexer.skip_value()?),
        }
    }

    fn is_value(&mut self, name: &[u8], index: usize, is_key: bool) -> Result<bool, Fault> {
        let part = |kind| Part::new(kind, name, index);
        match &mut self.shape.value {
            Value::Ignored => Ok(false),
            Value::Chosen(chosen) => Ok(chosen.is(name, index)),
            _ if is_key => Ok(false),
            Value::Rest => Ok(true),
            Value::Only(Some(only)) if only.is(name, index) => Ok(true),
            Value::Only(only @ None) if self.is_first => {
                *only = Some(part(self.shape.kind));
                Ok(true)
            }
            Value::Only(_) if self.is_first => Err(Cause::TooLongToGuess.at(self.line)),
            Value::Only(_) => Err(self.ragged(format!(
                "the record has {}, which the one on line {} lacks; \
                 choose with --key and --value, or use --keys-only",
                part(self.shape.kind).in_words(),
                self.shape.line
            ))),
        }
    }

    /// Adds a part to a value that is the rest of the record.
    fn copy_part<S: Sink>(
        &self,
        lexer: &mut Lexer,
        name: &[u8],
        entries: &mut Entries<S>,
    ) -> Step<S> {
        if self.values > 1 {
            entries.push_value(b",")?;
        }
        if self.shape.kind == Kind::Object {
            string::write(name, |bytes| entries.push_value(bytes))?;
            entries.push_value(b":")?;
        }
        lexer.next()?;
        lexer.copy_value(&mut |bytes| entries.push_value(bytes))
    }

    /// Opens or closes a value that is the rest of the record.
    fn bracket<S: Sink>(
        &self,
        of_object: &[u8],
        of_array: &[u8],
        entries: &mut Entries<S>,
    ) -> Step<S> {
        match (&self.shape.value, self.shape.kind) {
            (Value::Rest, Kind::Object) => entries.push_value(of_object),
            (Value::Rest, _) => entries.push_value(of_array),
            _ => Ok(()),
        }
    }

    fn check_complete(&self) -> Result<(), Fault> {
        let (missing, advice) = match (&self.shape.key, &self.shape.value) {
            (Some(key), _) if self.keys == 0 => (key, "--key chooses the key"),
            (_, Value::Chosen(value) | Value::Only(Some(value))) if self.values == 0 => {
                (value, "--value chooses the value, --keys-only leaves it out")
            }
            _ => return Ok(()),
        };
        Err(self.ragged(format!("the record has no {}; {advice}", missing.in_words())))
    }

    fn ragged(&self, problem: String) -> Fault {
        Cause::RaggedRecord(problem).at(self.line)
    }
}

fn read_key<S: Sink>(lexer: &mut Lexer, entries: &mut Entries<S>) -> Step<S> {
    let mut out = |bytes: &[u8]| entries.push_key(bytes);
    let (first, line) = (lexer.next()?, lexer.line());
    let is_key = match first {
        Some(b'"') => lexer.string(out).map(|()| true)?,
        Some(b'{') => binary::object(lexer, out)?,
        Some(b'[') => false,
        _ => lexer.copy_value(&mut out).map(|()| first != Some(b'n'))?,
    };
    if is_key { Ok(()) } else { Err(NOT_A_KEY.at(line).into()) }
}

fn read_value<S: Sink>(lexer: &mut Lexer, field: &mut Field, entries: &mut Entries<S>) -> Step<S> {
    match lexer.next()? {
        Some(b'"') if entries.trim => {
            field.begin(lexer.line());
            lexer.string(|bytes| field.push(bytes, |certain, _| entries.push_value(certain)))?;
            entries.push_value(field.rest())
        }
        Some(b'"') => lexer.string(|bytes| entries.push_value(bytes)),
        Some(b'{') => binary::object(lexer, |bytes| entries.push_value(bytes)).map(drop),
        _ => lexer.copy_value(&mut |bytes| entries.push_value(bytes)),
    }
}
