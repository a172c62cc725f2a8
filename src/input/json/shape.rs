//! What the first record says about where all records have their key and value.

use super::lexer::Lexer;
use crate::error::quote::Quoted;
use crate::input::{
    Column, Note, Options,
    error::{Cause, Fault},
    report::Notes,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Object,
    Array,
    Scalar,
}

impl Kind {
    pub(super) fn ahead(lexer: &mut Lexer) -> Result<Self, Fault> {
        match lexer.next()? {
            Some(b'{') => Ok(Self::Object),
            Some(b'[') => Ok(Self::Array),
            Some(b'"' | b'-' | b'0'..=b'9' | b't' | b'f' | b'n') => Ok(Self::Scalar),
            _ => Err(lexer.unexpected("a JSON value", "; is the --format right?")),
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
pub(super) enum Part {
    Member(Vec<u8>),
    Item(usize),
}

impl Part {
    pub(super) fn new(kind: Kind, name: &[u8], index: usize) -> Self {
        if kind == Kind::Object { Self::Member(name.into()) } else { Self::Item(index) }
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
pub(super) enum Value {
    Ignored,
    Chosen(Part),
    /// The one part beside the key, if the first record has one.
    Only(Option<Part>),
    /// An object or array of all the parts beside the key.
    Rest,
}

#[derive(Debug)]
pub(super) struct Shape {
    pub(super) kind: Kind,
    /// `None` if the key is not a part of the record.
    pub(super) key: Option<Part>,
    pub(super) value: Value,
    /// The first record's line.
    pub(super) line: u64,
}

impl Shape {
    /// Looks at the record ahead without reading it.
    pub(super) fn learn(
        lexer: &mut Lexer,
        options: &Options,
        holds_key: bool,
        notes: &mut Notes,
    ) -> Result<Self, Fault> {
        let kind = Kind::ahead(lexer)?;
        let line = lexer.line();
        if kind == Kind::Scalar {
            if options.value.is_some() || options.key.iter().any(|key| key.index() != Some(0)) {
                return Err(Cause::Conflict(
                    "a plain value has no fields for --key or --value to choose",
                )
                .at(line));
            }
            return Ok(Self { kind, key: None, value: Value::Ignored, line });
        }

        let first = First::read(lexer, kind)?;
        let find = |column| first.find(column).map_err(|cause| cause.at(line));
        let chosen = options.value.as_ref().map(find).transpose()?;
        let key = match &options.key {
            _ if !holds_key => None,
            Some(column) => Some(find(column)?),
            None => Some(first.guess_key(chosen.as_ref(), line, notes)?),
        };
        let others = first.parts().filter(|part| Some(part) != key.as_ref()).count();
        let value = match chosen {
            Some(part) => Value::Chosen(part),
            None if options.keys_only => Value::Ignored,
            None if others > 1 => Value::Rest,
            None => Value::Only(None),
        };
        Ok(Self { kind, key, value, line })
    }

    pub(super) fn has_values(&self) -> bool {
        !matches!(self.value, Value::Ignored | Value::Only(None))
    }
}

/// The parts of the first record, as far as the sample goes.
struct First {
    kind: Kind,
    names: Vec<Vec<u8>>,
    complete: bool,
}

impl First {
    fn read(lexer: &mut Lexer, kind: Kind) -> Result<Self, Fault> {
        let mut names = Vec::new();
        let complete = lexer.try_ahead(|lexer| {
            lexer.items(|lexer| {
                let mut name = Vec::new();
                if kind == Kind::Object {
                    lexer.name(|bytes| {
                        name.extend_from_slice(bytes);
                        Ok::<_, Fault>(())
                    })?;
                }
                names.push(name);
                lexer.skip_value()
            })
        })?;
        Ok(Self { kind, names, complete })
    }

    fn parts(&self) -> impl Iterator<Item = Part> {
        self.names.iter().enumerate().map(|(index, name)| Part::new(self.kind, name, index))
    }

    fn find(&self, column: &Column) -> Result<Part, Cause> {
        if self.kind == Kind::Array {
            let unnamed = "the records are arrays, so --key and --value take numbers";
            return column.index().map(Part::Item).ok_or(Cause::Conflict(unnamed));
        }
        match (column.find(&self.names), column) {
            (Ok(index), _) => Ok(Part::Member(self.names[index].clone())),
            (Err(cause), _) if self.complete => Err(cause),
            (Err(_), Column::Name(name)) => Ok(Part::Member(name.as_bytes().into())),
            (Err(_), Column::Number(_)) => Err(Cause::TooLongToGuess),
        }
    }

    /// The field "key", else the first part that is not the value.
    fn guess_key(&self, value: Option<&Part>, line: u64, notes: &mut Notes) -> Result<Part, Fault> {
        let is_named = |part: &Part, wanted: &[u8]| matches!(part, Part::Member(name) if name.eq_ignore_ascii_case(wanted));
        let free = || self.parts().filter(|part| Some(part) != value);
        if let Some(key) = free().find(|part| is_named(part, b"key")) {
            return Ok(key);
        }
        let only_part = self.complete && self.names.len() == 1;
        let key = match free().find(|part| only_part || !is_named(part, b"value")) {
            Some(key) => key,
            None if !self.complete && self.kind == Kind::Object => {
                return Ok(Part::Member(b"key".into()));
            }
            None => {
                return Err(Cause::RaggedRecord(
                    "the record has nothing to take as the key".into(),
                )
                .at(line));
            }
        };
        let name = match &key {
            Part::Member(name) => Some(name.clone()),
            Part::Item(_) => None,
        };
        notes.guesses.push(Note::KeyField { line, name });
        Ok(key)
    }
}
