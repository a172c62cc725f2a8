//! From records to entries. The first record says where all have their key and value.

use super::lexer::Lexer;
use super::{binary, string};
use crate::MAX_KEY_LEN;
use crate::error::message::{Message, message};
use crate::error::quote::Quoted;
use crate::input::entry::{EntryWriter, FieldBuffer, MAX_COLUMNS};
use crate::input::error::{Limit, ReadError, ReadResult};
use crate::input::notes::collector::NoteCollector;
use crate::input::notes::wording::Advice;
use crate::input::options::column::check_distinct;
use crate::input::options::setting::{self, FORMAT, KEY, POINTER, VALUE};
use crate::input::{Column, Format, Note, Options, Sink};

/// The kinds of JSON value that can be a record.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RecordKind {
    Object,
    Array,
    Scalar,
}

impl RecordKind {
    /// The kind of value that starts with `first_byte`.
    pub(crate) fn of(first_byte: Option<u8>) -> Option<Self> {
        match first_byte? {
            b'{' => Some(Self::Object),
            b'[' => Some(Self::Array),
            b'"' | b'-' | b'0'..=b'9' | b't' | b'f' | b'n' | b'N' | b'I' => Some(Self::Scalar),
            _ => None,
        }
    }

    fn ahead(lexer: &mut Lexer) -> ReadResult<Self> {
        let kind = Self::of(lexer.next()?);
        kind.ok_or_else(|| {
            lexer.unexpected("a JSON value", message!("; is the ", FORMAT, " right?"))
        })
    }

    fn in_words(self) -> &'static str {
        match self {
            Self::Object => "an object",
            Self::Array => "an array",
            Self::Scalar => "a plain value",
        }
    }
}

/// A part of a record. An object's parts go by name, as their order may change
/// from record to record.
#[derive(Clone, Debug, PartialEq, Eq)]
enum FieldId {
    Member(Vec<u8>),
    Item(usize),
}

impl FieldId {
    fn new(kind: RecordKind, name: &[u8], index: usize) -> Self {
        if kind == RecordKind::Object { Self::Member(name.into()) } else { Self::Item(index) }
    }

    fn is(&self, name: &[u8], index: usize) -> bool {
        match self {
            Self::Member(own) => own == name,
            Self::Item(own) => *own == index,
        }
    }

    fn in_words(&self) -> String {
        match self {
            Self::Member(name) => format!("field {}", Quoted(name)),
            Self::Item(index) => format!("item {}", index + 1),
        }
    }
}

/// Where a record's value comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
enum ValueFields {
    Ignored,
    Chosen(FieldId),
    /// An object or array of the chosen parts, in this order.
    Several(Vec<FieldId>),
    /// The one part beside the key, if the first record has one.
    Only(Option<FieldId>),
    /// An object or array of all the parts beside the key.
    Rest,
}

/// Where every record has its key and its value.
#[derive(Clone, Debug)]
struct RecordSchema {
    kind: RecordKind,
    /// `None` if the key is not a part of the record.
    key: Option<FieldId>,
    value: ValueFields,
    /// The first record's line.
    line: u64,
}

impl RecordSchema {
    /// Looks at the record ahead without reading it.
    fn learn(
        lexer: &mut Lexer,
        options: &Options,
        holds_key: bool,
        notes: &mut NoteCollector,
    ) -> ReadResult<Self> {
        let kind = RecordKind::ahead(lexer)?;
        let line = lexer.line();
        if kind == RecordKind::Scalar {
            let chooses_key =
                !options.is_removal_list && options.key.iter().any(|key| key.index() != Some(0));
            if options.value.is_some() || chooses_key {
                let mut problem =
                    message!("a plain value has no fields for ", KEY, " or ", VALUE, " to choose");
                if !holds_key {
                    let advice = "if the records are inside the object, say where with";
                    problem = message!(problem, "; {advice} ", POINTER);
                }
                return Err(ReadError::options(problem).at(line));
            }
            return Ok(Self { kind, key: None, value: ValueFields::Ignored, line });
        }

        let first = FirstRecord::read(lexer, kind)?;
        let find = |column: &Column| first.find(column).map_err(|error| error.at(line));
        let columns: Vec<_> =
            options.value.iter().flat_map(|value| value.expand(&first.names)).collect();
        let mut chosen: Vec<_> = columns.iter().map(find).collect::<Result<_, _>>()?;
        check_distinct(&chosen)?;
        let key = match &options.key {
            _ if !holds_key => None,
            Some(column) => Some(find(column)?),
            None => Some(first.guess_key(&chosen, line, options, notes)?),
        };
        let others = first.parts().filter(|part| Some(part) != key.as_ref()).count();
        let value = match chosen.len() {
            2.. => ValueFields::Several(chosen),
            1 => ValueFields::Chosen(chosen.remove(0)),
            0 if options.keys_only => ValueFields::Ignored,
            0 if others > 1 => ValueFields::Rest,
            0 => ValueFields::Only(None),
        };
        Ok(Self { kind, key, value, line })
    }

    fn has_values(&self) -> bool {
        !matches!(self.value, ValueFields::Ignored | ValueFields::Only(None))
    }
}

/// The parts of the first record, as far as the sample goes.
struct FirstRecord {
    kind: RecordKind,
    names: Vec<Vec<u8>>,
    complete: bool,
}

impl FirstRecord {
    fn read(lexer: &mut Lexer, kind: RecordKind) -> ReadResult<Self> {
        let mut names = Vec::new();
        let complete = lexer.try_ahead(|lexer| {
            lexer.items(|lexer| {
                let is_named = kind == RecordKind::Object;
                names.push(if is_named { lexer.whole_name()? } else { Vec::new() });
                lexer.skip_value()
            })
        })?;
        Ok(Self { kind, names, complete })
    }

    fn parts(&self) -> impl Iterator<Item = FieldId> {
        self.names.iter().enumerate().map(|(index, name)| FieldId::new(self.kind, name, index))
    }

    fn find(&self, column: &Column) -> ReadResult<FieldId> {
        if self.kind == RecordKind::Array {
            let unnamed =
                message!("the records are arrays, so ", KEY, " and ", VALUE, " take numbers");
            return column.index().map(FieldId::Item).ok_or(ReadError::options(unnamed));
        }
        match (column.find(&self.names), column) {
            (Ok(index), _) => Ok(FieldId::Member(self.names[index].clone())),
            (Err(error), _) if self.complete => Err(error),
            (Err(_), Column::Name(name)) => Ok(FieldId::Member(name.as_bytes().into())),
            (Err(_), Column::Number(_)) => Err(ReadError::too_long_to_guess()),
        }
    }

    /// The field "key", else the first part that is not the value.
    fn guess_key(
        &self,
        value: &[FieldId],
        line: u64,
        options: &Options,
        notes: &mut NoteCollector,
    ) -> ReadResult<FieldId> {
        let is_named = |part: &FieldId, wanted: &[u8]| match part {
            FieldId::Member(name) => name.eq_ignore_ascii_case(wanted),
            FieldId::Item(_) => false,
        };
        let free = || self.parts().filter(|part| !value.contains(part));
        // The key may be one of several value fields, but not the only one.
        if let Some(key) =
            self.parts().find(|part| is_named(part, b"key") && value != std::slice::from_ref(part))
        {
            return Ok(key);
        }
        let only_part = self.complete && self.names.len() == 1;
        let key = match free().find(|part| only_part || !is_named(part, b"value")) {
            Some(key) => key,
            None if !self.complete && self.kind == RecordKind::Object => {
                return Ok(FieldId::Member(b"key".into()));
            }
            None => {
                let problem = message!("the record has nothing to take as the key");
                return Err(ReadError::ragged(problem).at(line));
            }
        };
        notes.ready.push(self.key_note(&key, line, options));
        Ok(key)
    }

    fn key_note(&self, key: &FieldId, line: u64, options: &Options) -> Note {
        let position = self.parts().position(|part| part == *key).unwrap_or(0) + 1;
        let (name, taken) = match key {
            FieldId::Member(name) => (Some(name.clone()), format!("the field {}", Quoted(name))),
            FieldId::Item(_) => (None, format!("item {position} of each array")),
        };
        // A name of only digits would be read as a position.
        let usable_name = name.as_deref().and_then(|name| str::from_utf8(name).ok());
        let usable_name =
            usable_name.filter(|name| !name.bytes().all(|byte| byte.is_ascii_digit()));
        let column = usable_name.map_or(position.to_string(), String::from);
        let advice =
            Advice::after(message!("took {taken} as the key (first on line {line})"), options);
        let message =
            advice.offer(setting::key(&column), "confirms it, or can name another").finish();
        Note::KeyField { line, name, message }
    }
}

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
#[derive(Clone)]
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
    ) -> ReadResult {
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
    ) -> ReadResult {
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
    ) -> ReadResult {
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
            return Err(ReadError::ragged(problem).at(line));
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
        record.check_complete(entries)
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
    ) -> ReadResult {
        let index = self.parts;
        self.parts += 1;
        if self.parts > MAX_COLUMNS {
            return Err(Limit::Columns.at(self.line));
        }
        let is_key = self.schema.key.as_ref().is_some_and(|key| key.is(name, index));
        self.keys += usize::from(is_key);
        if let ValueFields::Several(chosen) = &self.schema.value
            && let Some(part) = chosen.iter().position(|chosen| chosen.is(name, index))
        {
            if entries.has_part(part) {
                return Err(self.repeated(name, index));
            }
            return self.copy_part(lexer, name, part, is_key, entries);
        }
        let is_value = self.is_value(name, index, is_key)?;
        self.values += usize::from(is_value);
        let is_rest = self.schema.value == ValueFields::Rest;
        if self.keys > 1 || (self.values > 1 && !is_rest) {
            return Err(self.repeated(name, index));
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

    fn is_value(&mut self, name: &[u8], index: usize, is_key: bool) -> ReadResult<bool> {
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
    ) -> ReadResult {
        entries.begin_part(part, b',')?;
        if self.schema.kind == RecordKind::Object {
            string::write(name, |bytes| entries.push_value(bytes))?;
            entries.push_value(b":")?;
        }
        match (lexer.next()?, is_key) {
            (_, false) => lexer.copy_value(&mut |bytes| entries.push_value(bytes))?,
            (Some(b'{'), true) => return Err(not_a_key().at(self.line)),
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

    fn check_complete<S: Sink>(&self, entries: &EntryWriter<S>) -> ReadResult {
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

fn read_key<S: Sink>(lexer: &mut Lexer, entries: &mut EntryWriter<S>) -> ReadResult {
    let mut out = |bytes: &[u8]| entries.push_key(bytes);
    let (first, line) = (lexer.next()?, lexer.line());
    let is_key = match first {
        Some(b'"') => lexer.string(out).map(|()| true)?,
        Some(b'{') => binary::object(lexer, out)?,
        Some(b'[') => false,
        _ => lexer.copy_value(&mut out).map(|()| !matches!(first, Some(b'n' | b'N')))?,
    };
    if is_key { Ok(()) } else { Err(not_a_key().at(line)) }
}

fn read_value<S: Sink>(
    lexer: &mut Lexer,
    field: &mut FieldBuffer,
    entries: &mut EntryWriter<S>,
) -> ReadResult {
    match lexer.next()? {
        _ if entries.keeps_json => lexer.copy_value(&mut |bytes| entries.push_value(bytes)),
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
