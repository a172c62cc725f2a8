//! The value of one option, as a front end has received it.

use std::fmt::Display;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

use crate::error::message::{Message, message};
use crate::input::Column;

/// The value of one option. A language with types passes the variant of the caller's type.
#[derive(Clone, Debug)]
pub enum Argument {
    /// A word from a shell or from C, which is parsed as whatever the option takes.
    Untyped(Vec<u8>),
    /// A boolean.
    Flag(bool),
    /// An integer.
    Integer(i128),
    /// Any other number.
    Float(f64),
    /// A string, which is never taken for a number.
    Text(String),
    /// A string of bytes.
    Bytes(Vec<u8>),
    /// A path.
    Path(PathBuf),
    /// Several values.
    List(Vec<Argument>),
    /// Names with their values.
    Pairs(Vec<(String, String)>),
    /// A value of a type that no option takes.
    Other,
}

/// Why an option was refused. The front end adds the option's name and value.
#[derive(Debug)]
pub enum Refusal {
    /// There is no such option.
    Unknown,
    /// The value must be this instead.
    WrongType(&'static str),
    /// The value has the right type, but is not allowed.
    Invalid(Message),
}

pub(super) type Parsed<T> = Result<T, Refusal>;

pub(super) fn invalid(reason: impl Display) -> Refusal {
    Refusal::Invalid(message!("{reason}"))
}

impl Argument {
    /// The choice that a word names, or that a boolean stands for as `true` or `false`.
    pub(super) fn one_of<T: Copy>(&self, choices: &[(&str, T)]) -> Parsed<T> {
        let word = match self {
            Self::Flag(is_on) => &is_on.to_string(),
            _ => self.text()?,
        };
        let choice = choices.iter().find(|(name, _)| word.eq_ignore_ascii_case(name));
        choice.map(|&(_, value)| value).ok_or_else(|| {
            let quote = if matches!(self, Self::Untyped(_)) { "" } else { "'" };
            let names = choices.iter().map(|(name, _)| format!("{quote}{name}{quote}"));
            invalid(format_args!("expected one of {}", names.collect::<Vec<_>>().join(", ")))
        })
    }

    pub(super) fn flag(&self) -> Parsed<bool> {
        match self {
            Self::Flag(_) | Self::Untyped(_) => self.one_of(&[("true", true), ("false", false)]),
            _ => Err(Refusal::WrongType("True or False")),
        }
    }

    pub(super) fn count<T: TryFrom<i128>>(&self) -> Parsed<T> {
        let number = match self {
            &Self::Integer(number) => number,
            Self::Untyped(_) => (self.text()?.parse::<u64>().map(i128::from))
                .map_err(|_| invalid("expected a whole number, in digits alone"))?,
            _ => return Err(Refusal::WrongType("an int")),
        };
        number.try_into().map_err(|_| invalid("it is out of range"))
    }

    pub(super) fn rate(&self) -> Parsed<f64> {
        match *self {
            Self::Float(rate) => Ok(rate),
            Self::Integer(rate) => Ok(rate as f64),
            Self::Untyped(_) => self.parsed().map_err(|_| invalid("expected a rate such as 0.01")),
            _ => Err(Refusal::WrongType("a float")),
        }
    }

    pub(super) fn text(&self) -> Parsed<&str> {
        match self {
            Self::Text(text) => Ok(text),
            Self::Untyped(bytes) => str::from_utf8(bytes).map_err(|_| invalid("expected UTF-8")),
            _ => Err(Refusal::WrongType("a str")),
        }
    }

    pub(super) fn parsed<T: FromStr<Err: Display>>(&self) -> Parsed<T> {
        self.text()?.parse().map_err(invalid)
    }

    pub(super) fn bytes(&self) -> Parsed<&[u8]> {
        match self {
            Self::Untyped(bytes) | Self::Bytes(bytes) => Ok(bytes),
            Self::Text(text) => Ok(text.as_bytes()),
            _ => Err(Refusal::WrongType("str or bytes")),
        }
    }

    /// The character between columns.
    pub fn delimiter(&self) -> Parsed<u8> {
        match self.bytes()? {
            b"tab" | b"\\t" => Ok(b'\t'),
            &[byte] => Ok(byte),
            _ => Err(invalid("expected one ASCII character, or `tab`")),
        }
    }

    pub(super) fn path(&self) -> Parsed<PathBuf> {
        match self {
            Self::Path(path) => Ok(path.clone()),
            #[cfg(unix)]
            Self::Untyped(bytes) => {
                Ok(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into())
            }
            _ => Ok(self.text().map_err(|_| Refusal::WrongType("a path"))?.into()),
        }
    }

    pub(super) fn pairs(&self) -> Parsed<Vec<(String, String)>> {
        match self {
            Self::Pairs(pairs) => Ok(pairs.clone()),
            Self::Untyped(_) => match self.text()?.split_once('=') {
                Some((name, value)) if !name.is_empty() => Ok(vec![(name.into(), value.into())]),
                _ => Err(invalid("expected NAME=VALUE")),
            },
            _ => Err(Refusal::WrongType("a mapping from str to str")),
        }
    }

    /// The column that a name or a number from 1 stands for.
    pub fn column(&self) -> Result<Column, Refusal> {
        match self {
            Self::Untyped(_) => self.parsed(),
            Self::Text(name) => Ok(Column::Name(name.clone())),
            Self::Integer(_) => (NonZeroUsize::new(self.count()?).map(Column::Number))
                .ok_or_else(|| invalid("columns are numbered from 1")),
            _ => Err(Refusal::WrongType("a column's name or number")),
        }
    }

    pub(super) fn columns(&self) -> Parsed<Vec<Column>> {
        match self.items() {
            [] => Err(invalid("expected at least one column")),
            items => items.iter().map(Self::column).collect(),
        }
    }

    /// The items of a list, or else the argument itself.
    pub(super) fn items(&self) -> &[Self] {
        match self {
            Self::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }
}
