//! From one record to one entry.

use super::lexer::Lexer;
use super::schema::{FieldId, RecordKind, RecordSchema, ValueFields};
use super::{binary, string};
use crate::MAX_KEY_LEN;
use crate::error::message::{Message, message};
use crate::input::entry::{EntryWriter, FieldBuffer, MAX_COLUMNS, SinkResult};
use crate::input::error::{Limit, ReadError};
use crate::input::options::setting::{self, KEY, VALUE};
use crate::input::{Format, Options, Sink};

fn not_a_key() -> ReadError {
    ReadError::syntax(message!(
        "a key must be a string or a number; choose its field with ",
        KEY,
        ", or use ",
        setting::format(Format::Json),
        " if the input is one array"
    ))
}

/// Reads records that all have the shape of the first.
pub(crate) struct RecordReader<'a> {
    options: &'a Options,
    schema: Option<RecordSchema>,
    /// The name of the member being read.
    name: Vec<u8>,
    field: FieldBuffer,
}

impl<'a> RecordReader<'a> {
    pub(crate) fn new(options: &'a Options) -> Self {
        Self { options, schema: None, name: Vec::new(), field: FieldBuffer::new(options) }
    }

    /// `None` before the first record.
    pub(crate) fn have_values(&self) -> Option<bool> {
        self.schema.as_ref().map(RecordSchema::has_values)
    }

    /// Reads the record ahead as an entry.
    pub(crate) fn read<S: Sink>(
        &mut self,
        lexer: &mut Lexer,
        entries: &mut EntryWriter<S>,
    ) -> SinkResult<S> {
        entries.begin(lexer.line());
        self.collect(lexer, true, entries)?;
        entries.tidy_key();
        entries.finish(self.have_values() == Some(true))
    }

    /// Reads what follows a name that is the key: the value, or a record that holds it.
    pub(crate) fn read_member_value<S: Sink>(
        &mut self,
        lexer: &mut Lexer,
        entries: &mut EntryWriter<S>,
    ) -> SinkResult<S> {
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
        entries: &mut EntryWriter<S>,
    ) -> SinkResult<S> {
        let (is_first, notes) = (self.schema.is_none(), &mut entries.notes);
        let schema = match &mut self.schema {
            Some(schema) => schema,
            none => none.insert(RecordSchema::learn(lexer, self.options, holds_key, notes)?),
        };
        let kind = RecordKind::ahead(lexer)?;
        let line = lexer.line();
        if kind != schema.kind {
            let (found, expected) = (kind.in_words(), schema.kind.in_words());
            let first_line = schema.line;
            let problem =
                message!("the record is {found}, but that on line {first_line} is {expected}");
            return Err(ReadError::ragged(problem).at(line).into());
        }
        if kind == RecordKind::Scalar {
            return read_key(lexer, entries);
        }

        // A value that is made of several fields has the record's own brackets.
        let is_composite = matches!(schema.value, ValueFields::Rest | ValueFields::Several(_));
        let [open, close] = if kind == RecordKind::Object { *b"{}" } else { *b"[]" };
        if is_composite {
            entries.push_value(&[open])?;
        }
        let mut record = OpenRecord { schema, is_first, line, parts: 0, keys: 0, values: 0 };
        let (name, field) = (&mut self.name, &mut self.field);
        lexer.items(|lexer| {
            name.clear();
            if kind == RecordKind::Object {
                lexer.name(|bytes| {
                    name.extend_from_slice(bytes);
                    if name.len() > MAX_KEY_LEN { Err(Limit::Key.at(line)) } else { Ok(()) }
                })?;
            }
            record.read_part(lexer, name, field, entries)
        })?;
        if is_composite {
            entries.push_value(&[close])?;
        }
        Ok(record.check_complete(entries)?)
    }
}

/// An object or array in the middle of being read, with counts of what it had.
struct OpenRecord<'a> {
    schema: &'a mut RecordSchema,
    is_first: bool,
    line: u64,
    parts: usize,
    keys: usize,
    values: usize,
}

impl OpenRecord<'_> {
    fn read_part<S: Sink>(
        &mut self,
        lexer: &mut Lexer,
        name: &[u8],
        field: &mut FieldBuffer,
        entries: &mut EntryWriter<S>,
    ) -> SinkResult<S> {
        let index = self.parts;
        self.parts += 1;
        if self.parts > MAX_COLUMNS {
            return Err(Limit::Columns.at(self.line).into());
        }
        let is_key = self.schema.key.as_ref().is_some_and(|key| key.is(name, index));
        self.keys += usize::from(is_key);
        if let ValueFields::Several(chosen) = &self.schema.value
            && let Some(part) = chosen.iter().position(|chosen| chosen.is(name, index))
        {
            if entries.has_part(part) {
                return Err(self.repeated(name, index).into());
            }
            return self.copy_part(lexer, name, part, is_key, entries);
        }
        let is_value = self.is_value(name, index, is_key)?;
        self.values += usize::from(is_value);
        let is_rest = self.schema.value == ValueFields::Rest;
        if self.keys > 1 || (self.values > 1 && !is_rest) {
            return Err(self.repeated(name, index).into());
        }

        match (is_key, is_value) {
            (true, false) => read_key(lexer, entries),
            (true, true) => {
                read_key(lexer, entries)?;
                let key = entries.key();
                let key = if entries.trim { entries.space.trim(key) } else { key }.to_vec();
                entries.push_value(&key)
            }
            (false, true) if is_rest => {
                self.copy_part(lexer, name, self.values - 1, false, entries)
            }
            (false, true) => read_value(lexer, field, entries),
            (false, false) => Ok(lexer.skip_value()?),
        }
    }

    fn is_value(&mut self, name: &[u8], index: usize, is_key: bool) -> Result<bool, ReadError> {
        let part = |kind| FieldId::new(kind, name, index);
        match &mut self.schema.value {
            ValueFields::Ignored | ValueFields::Several(_) => Ok(false),
            ValueFields::Chosen(chosen) => Ok(chosen.is(name, index)),
            _ if is_key => Ok(false),
            ValueFields::Rest => Ok(true),
            ValueFields::Only(Some(only)) if only.is(name, index) => Ok(true),
            ValueFields::Only(only @ None) if self.is_first => {
                *only = Some(part(self.schema.kind));
                Ok(true)
            }
            ValueFields::Only(_) if self.is_first => {
                Err(ReadError::too_long_to_guess().at(self.line))
            }
            ValueFields::Only(_) => {
                let (extra, first_line) = (part(self.schema.kind).in_words(), self.schema.line);
                let problem =
                    message!("the record has {extra}, which the one on line {first_line} lacks");
                let choose = message!("; choose with ", KEY, " and ", VALUE);
                Err(self.ragged(message!(problem, choose, ", or use ", setting::keys_only())))
            }
        }
    }

    /// Copies the field ahead into a value that is made of several, as its part number `part`.
    fn copy_part<S: Sink>(
        &self,
        lexer: &mut Lexer,
        name: &[u8],
        part: usize,
        is_key: bool,
        entries: &mut EntryWriter<S>,
    ) -> SinkResult<S> {
        entries.begin_part(part, b',')?;
        if self.schema.kind == RecordKind::Object {
            string::write(name, |bytes| entries.push_value(bytes))?;
            entries.push_value(b":")?;
        }
        match (lexer.next()?, is_key) {
            (_, false) => lexer.copy_value(&mut |bytes| entries.push_value(bytes))?,
            (Some(b'{'), true) => return Err(not_a_key().at(self.line).into()),
            // The text is gone once it has been read as the key, so it is written anew.
            (first, true) => {
                read_key(lexer, entries)?;
                let key = entries.key().to_vec();
                match first {
                    Some(b'"') => string::write(&key, |bytes| entries.push_value(bytes))?,
                    _ => entries.push_value(&key)?,
                }
            }
        }
        entries.end_part()
    }

    fn check_complete<S: Sink>(&self, entries: &EntryWriter<S>) -> Result<(), ReadError> {
        let missing_value = match &self.schema.value {
            ValueFields::Chosen(value) | ValueFields::Only(Some(value)) if self.values == 0 => {
                Some(value)
            }
            ValueFields::Several(chosen) => {
                (0..chosen.len()).find(|&part| !entries.has_part(part)).map(|part| &chosen[part])
            }
            _ => None,
        };
        let (missing, advice) = match (&self.schema.key, missing_value) {
            (Some(key), _) if self.keys == 0 => (key, message!(KEY, " chooses the key")),
            (_, Some(value)) => (
                value,
                message!(VALUE, " chooses the value, ", setting::keys_only(), " leaves it out"),
            ),
            _ => return Ok(()),
        };
        let missing = missing.in_words();
        Err(self.ragged(message!("the record has no {missing}; ", advice)))
    }

    fn repeated(&self, name: &[u8], index: usize) -> ReadError {
        let part = FieldId::new(self.schema.kind, name, index).in_words();
        self.ragged(message!("the record has the {part} twice"))
    }

    fn ragged(&self, problem: Message) -> ReadError {
        ReadError::ragged(problem).at(self.line)
    }
}

fn read_key<S: Sink>(lexer: &mut Lexer, entries: &mut EntryWriter<S>) -> SinkResult<S> {
    let mut out = |bytes: &[u8]| entries.push_key(bytes);
    let (first, line) = (lexer.next()?, lexer.line());
    let is_key = match first {
        Some(b'"') => lexer.string(out).map(|()| true)?,
        Some(b'{') => binary::object(lexer, out)?,
        Some(b'[') => false,
        _ => lexer.copy_value(&mut out).map(|()| !matches!(first, Some(b'n' | b'N')))?,
    };
    if is_key { Ok(()) } else { Err(not_a_key().at(line).into()) }
}

fn read_value<S: Sink>(
    lexer: &mut Lexer,
    field: &mut FieldBuffer,
    entries: &mut EntryWriter<S>,
) -> SinkResult<S> {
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
