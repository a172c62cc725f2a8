//! What the first record says about where all records have their key and value.

use super::lexer::Lexer;
use crate::error::message::message;
use crate::error::quote::Quoted;
use crate::input::{
    Column, Note, Options,
    error::ReadError,
    report::NoteCollector,
    setting::{FORMAT, KEY, VALUE},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum RecordKind {
    Object,
    Array,
    Scalar,
}

impl RecordKind {
    pub(super) fn ahead(lexer: &mut Lexer) -> Result<Self, ReadError> {
        match lexer.next()? {
            Some(b'{') => Ok(Self::Object),
            Some(b'[') => Ok(Self::Array),
            Some(b'"' | b'-' | b'0'..=b'9' | b't' | b'f' | b'n') => Ok(Self::Scalar),
            _ => Err(lexer.unexpected("a JSON value", message!("; is the ", FORMAT, " right?"))),
        }
    }

    pub(super) fn in_words(self) -> &'static str {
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
pub(super) enum FieldId {
    Member(Vec<u8>),
    Item(usize),
}

impl FieldId {
    pub(super) fn new(kind: RecordKind, name: &[u8], index: usize) -> Self {
        if kind == RecordKind::Object { Self::Member(name.into()) } else { Self::Item(index) }
    }

    pub(super) fn is(&self, name: &[u8], index: usize) -> bool {
        match self {
            Self::Member(own) => own == name,
            Self::Item(own) => *own == index,
        }
    }

    pub(super) fn in_words(&self) -> String {
        match self {
            Self::Member(name) => format!("field {}", Quoted(name)),
            Self::Item(index) => format!("item {}", index + 1),
        }
    }
}

/// Where a record's value comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum ValueFields {
    Ignored,
    Chosen(FieldId),
    /// The one part beside the key, if the first record has one.
    Only(Option<FieldId>),
    /// An object or array of all the parts beside the key.
    Rest,
}

#[derive(Debug)]
pub(super) struct RecordSchema {
    pub(super) kind: RecordKind,
    /// `None` if the key is not a part of the record.
    pub(super) key: Option<FieldId>,
    pub(super) value: ValueFields,
    /// The first record's line.
    pub(super) line: u64,
}

impl RecordSchema {
    /// Looks at the record ahead without reading it.
    pub(super) fn learn(
        lexer: &mut Lexer,
        options: &Options,
        holds_key: bool,
        notes: &mut NoteCollector,
    ) -> Result<Self, ReadError> {
        let kind = RecordKind::ahead(lexer)?;
        let line = lexer.line();
        if kind == RecordKind::Scalar {
            if options.value.is_some() || options.key.iter().any(|key| key.index() != Some(0)) {
                return Err(ReadError::options(message!(
                    "a plain value has no fields for ",
                    KEY,
                    " or ",
                    VALUE,
                    " to choose"
                ))
                .at(line));
            }
            return Ok(Self { kind, key: None, value: ValueFields::Ignored, line });
        }

        let first = FirstRecord::read(lexer, kind)?;
        let find = |column| first.find(column).map_err(|error| error.at(line));
        let chosen = options.value.as_ref().map(find).transpose()?;
        let key = match &options.key {
            _ if !holds_key => None,
            Some(column) => Some(find(column)?),
            None => Some(first.guess_key(chosen.as_ref(), line, notes)?),
        };
        let others = first.parts().filter(|part| Some(part) != key.as_ref()).count();
        let value = match chosen {
            Some(part) => ValueFields::Chosen(part),
            None if options.keys_only => ValueFields::Ignored,
            None if others > 1 => ValueFields::Rest,
            None => ValueFields::Only(None),
        };
        Ok(Self { kind, key, value, line })
    }

    pub(super) fn has_values(&self) -> bool {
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
                let mut name = Vec::new();
                if kind == RecordKind::Object {
                    lexer.name(|bytes| {
                        name.extend_from_slice(bytes);
                        Ok::<_, ReadError>(())
                    })?;
                }
                names.push(name);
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
        value: Option<&FieldId>,
        line: u64,
        notes: &mut NoteCollector,
    ) -> Result<FieldId, ReadError> {
        let is_named = |part: &FieldId, wanted: &[u8]| matches!(part, FieldId::Member(name) if name.eq_ignore_ascii_case(wanted));
        let free = || self.parts().filter(|part| Some(part) != value);
        if let Some(key) = free().find(|part| is_named(part, b"key")) {
            return Ok(key);
        }
        let only_part = self.complete && self.names.len() == 1;
        let key = match free().find(|part| only_part || !is_named(part, b"value")) {
            Some(key) => key,
            None if !self.complete && self.kind == RecordKind::Object => {
                return Ok(FieldId::Member(b"key".into()));
            }
            None => {
                return Err(ReadError::ragged(message!(
                    "the record has nothing to take as the key"
                ))
                .at(line));
            }
        };
        let name = match &key {
            FieldId::Member(name) => Some(name.clone()),
            FieldId::Item(_) => None,
        };
        notes.guesses.push(Note::KeyField { line, name });
        Ok(key)
    }
}
