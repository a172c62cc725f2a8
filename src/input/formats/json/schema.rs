//! What the first record says about where all records have their key and value.

use super::lexer::Lexer;
use crate::error::message::message;
use crate::error::quote::Quoted;
use crate::input::error::ReadError;
use crate::input::notes::advice::Advice;
use crate::input::notes::collector::NoteCollector;
use crate::input::options::column::check_distinct;
use crate::input::options::setting::{self, FORMAT, KEY, POINTER, VALUE};
use crate::input::{Column, Note, Options};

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

    pub(crate) fn ahead(lexer: &mut Lexer) -> Result<Self, ReadError> {
        let kind = Self::of(lexer.next()?);
        kind.ok_or_else(|| {
            lexer.unexpected("a JSON value", message!("; is the ", FORMAT, " right?"))
        })
    }

    pub(crate) fn in_words(self) -> &'static str {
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
pub(crate) enum FieldId {
    Member(Vec<u8>),
    Item(usize),
}

impl FieldId {
    pub(crate) fn new(kind: RecordKind, name: &[u8], index: usize) -> Self {
        if kind == RecordKind::Object { Self::Member(name.into()) } else { Self::Item(index) }
    }

    pub(crate) fn is(&self, name: &[u8], index: usize) -> bool {
        match self {
            Self::Member(own) => own == name,
            Self::Item(own) => *own == index,
        }
    }

    pub(crate) fn in_words(&self) -> String {
        match self {
            Self::Member(name) => format!("field {}", Quoted(name)),
            Self::Item(index) => format!("item {}", index + 1),
        }
    }
}

/// Where a record's value comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum ValueFields {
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
#[derive(Debug)]
pub(crate) struct RecordSchema {
    pub(crate) kind: RecordKind,
    /// `None` if the key is not a part of the record.
    pub(crate) key: Option<FieldId>,
    pub(crate) value: ValueFields,
    /// The first record's line.
    pub(crate) line: u64,
}

impl RecordSchema {
    /// Looks at the record ahead without reading it.
    pub(crate) fn learn(
        lexer: &mut Lexer,
        options: &Options,
        holds_key: bool,
        notes: &mut NoteCollector,
    ) -> Result<Self, ReadError> {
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

    pub(crate) fn has_values(&self) -> bool {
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
    fn read(lexer: &mut Lexer, kind: RecordKind) -> Result<Self, ReadError> {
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

    fn find(&self, column: &Column) -> Result<FieldId, ReadError> {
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
    ) -> Result<FieldId, ReadError> {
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
