//! Types as text, such as `f32[384]` and `{name: text, tags: list<text>}`.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use super::kind::{Flavor, Kind, Number, Unit};

/// Lists and rows may lie this deep in each other. It bounds every recursion over a type.
const MAX_DEPTH: usize = 32;
/// No type is longer, so that reading it takes constant time.
const MAX_LEN: usize = 1 << 20;

/// The types that are one word. The last two are never written.
const WORDS: [(&str, Kind); 12] = [
    ("null", Kind::Null),
    ("bool", Kind::Bool),
    ("json", Kind::Json),
    ("date", Kind::Date),
    ("text", Kind::Text(Flavor::Plain)),
    ("large_text", Kind::Text(Flavor::Large)),
    ("text_view", Kind::Text(Flavor::View)),
    ("bytes", Kind::Bytes(Flavor::Plain)),
    ("large_bytes", Kind::Bytes(Flavor::Large)),
    ("bytes_view", Kind::Bytes(Flavor::View)),
    ("integer", Kind::Number(Number::I64)),
    ("float", Kind::Number(Number::F64)),
];

/// Text that is no [`DataType`](crate::DataType).
///
/// ```
/// assert!("f32[".parse::<fks::DataType>().unwrap_err().to_string().contains("f32[384]"));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseTypeError {
    /// The byte at which it stops being one.
    at: usize,
}

impl fmt::Display for ParseTypeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("expected text, bytes, integer, float, json, an array such as f32[384] or ")?;
        write!(
            f,
            "u16[], or a row such as {{name: text, n: i32}}; the fault is near byte {}",
            self.at
        )
    }
}

impl std::error::Error for ParseTypeError {}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let large = |flavor| if flavor == Flavor::Large { "large_" } else { "" };
        match self {
            Self::Number(number) => f.write_str(number.name()),
            Self::Bytes(Flavor::Fixed(len)) => write!(f, "bytes({len})"),
            Self::Array { element, rows, inner } => {
                write!(f, "{}{}[", large(*rows), element.name())?;
                if let Flavor::Fixed(rows) = rows {
                    write!(f, "{rows}")?;
                }
                inner.iter().try_for_each(|len| write!(f, ",{len}"))?;
                f.write_str("]")
            }
            Self::Time(unit) => write!(f, "time({})", unit.name()),
            Self::Duration(unit) => write!(f, "duration({})", unit.name()),
            Self::Timestamp(unit, None) => write!(f, "timestamp({})", unit.name()),
            Self::Timestamp(unit, Some(zone)) => {
                write!(f, "timestamp({}, {})", unit.name(), spelled(zone))
            }
            Self::Decimal { precision, scale } => write!(f, "decimal({precision}, {scale})"),
            Self::List(item, Flavor::Fixed(len)) => write!(f, "list<{item}, {len}>"),
            Self::List(item, flavor) => write!(f, "{}list<{item}>", large(*flavor)),
            Self::Row(columns) => {
                let columns =
                    columns.iter().map(|(name, kind)| format!("{}: {kind}", spelled(name)));
                write!(f, "{{{}}}", columns.collect::<Vec<_>>().join(", "))
            }
            _ => f.write_str(WORDS.iter().find(|word| word.1 == *self).map_or("?", |word| word.0)),
        }
    }
}

fn is_in_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

/// A name as a word, or else between quotes, with each of its own quotes doubled.
fn spelled(name: &str) -> String {
    match !name.is_empty() && name.chars().all(is_in_word) {
        true => name.to_owned(),
        false => format!("\"{}\"", name.replace('"', "\"\"")),
    }
}

impl FromStr for Kind {
    type Err = ParseTypeError;

    fn from_str(text: &str) -> Result<Self, ParseTypeError> {
        let mut rest = TypeText(text);
        let kind = if text.len() <= MAX_LEN { rest.kind(0) } else { None };
        kind.filter(|_| rest.0.trim_ascii().is_empty())
            .ok_or(ParseTypeError { at: text.len() - rest.0.len() })
    }
}

/// The text that is yet to be read. Each method gives `None` where the text goes wrong.
struct TypeText<'a>(&'a str);

impl<'a> TypeText<'a> {
    fn kind(&mut self, depth: usize) -> Option<Kind> {
        if depth > MAX_DEPTH {
            return None;
        } else if self.eat('{').is_some() {
            return self.row(depth);
        }
        let word = self.word();
        let (bare, flavor) =
            word.strip_prefix("large_").map_or((word, Flavor::Plain), |bare| (bare, Flavor::Large));
        let number = Number::ALL.into_iter().find(|number| number.name() == bare);
        if self.eat('(').is_some() {
            self.with_arguments(word).filter(|_| self.eat(')').is_some())
        } else if bare == "list" {
            self.eat('<')?;
            let item = self.kind(depth + 1)?;
            let flavor =
                self.eat(',').map_or(Some(flavor), |()| self.count().map(Flavor::Fixed))?;
            self.eat('>').map(|()| Kind::List(item.into(), flavor))
        } else if depth == 0 && self.eat('[').is_some() {
            self.array(number?, flavor)
        } else if word == "json" && depth > 0 {
            None
        } else {
            let simple = WORDS.into_iter().find(|simple| simple.0 == word).map(|simple| simple.1);
            simple.or(number.filter(|_| bare == word).map(Kind::Number))
        }
    }

    fn with_arguments(&mut self, word: &str) -> Option<Kind> {
        Some(match word {
            "bytes" => Kind::Bytes(Flavor::Fixed(self.count()?)),
            "time" => Kind::Time(self.unit()?),
            "duration" => Kind::Duration(self.unit()?),
            "timestamp" => Kind::Timestamp(
                self.unit()?,
                self.eat(',').map_or(Some(None), |()| self.name().map(Some))?,
            ),
            "decimal" => {
                let precision = self.count().filter(|precision| (1..=38).contains(precision))?;
                let scale =
                    self.eat(',').and_then(|()| self.count()).filter(|&it| it <= precision)?;
                Kind::Decimal { precision: precision as u8, scale: scale as u8 }
            }
            _ => return None,
        })
    }

    fn array(&mut self, element: Number, open: Flavor) -> Option<Kind> {
        let is_open = self.0.trim_ascii_start().starts_with([',', ']']);
        let rows = if is_open { open } else { Flavor::Fixed(self.count()?) };
        let mut inner = Vec::new();
        while inner.len() < MAX_DEPTH && self.eat(',').is_some() {
            // Rows of no bytes could not be counted.
            inner.push(self.count().filter(|&len| len > 0)?);
        }
        self.eat(']').map(|()| Kind::Array { element, rows, inner })
    }

    fn row(&mut self, depth: usize) -> Option<Kind> {
        let (mut columns, mut names) = (Vec::new(), BTreeSet::new());
        loop {
            let name = self.name().filter(|name| names.insert(name.clone()))?;
            self.eat(':')?;
            columns.push((name, self.kind(depth + 1)?));
            if self.eat(',').is_none() {
                return self.eat('}').map(|()| Kind::Row(columns));
            }
        }
    }

    fn eat(&mut self, mark: char) -> Option<()> {
        self.0.trim_ascii_start().strip_prefix(mark).map(|rest| self.0 = rest)
    }

    fn word(&mut self) -> &'a str {
        let text = self.0.trim_ascii_start();
        let word;
        (word, self.0) = text.split_at(text.find(|it| !is_in_word(it)).unwrap_or(text.len()));
        word
    }

    /// Arrow keeps lengths in 32 bits with a sign.
    fn count(&mut self) -> Option<u32> {
        self.word().parse::<i32>().ok().map(i32::unsigned_abs)
    }

    fn unit(&mut self) -> Option<Unit> {
        let word = self.word();
        Unit::ALL.into_iter().find(|unit| unit.name() == word)
    }

    fn name(&mut self) -> Option<String> {
        if self.eat('"').is_none() {
            return Some(self.word().to_owned()).filter(|word| !word.is_empty());
        }
        let mut name = String::new();
        loop {
            let piece;
            (piece, self.0) = self.0.split_once('"')?;
            name.push_str(piece);
            let Some(rest) = self.0.strip_prefix('"') else { return Some(name) };
            name.push('"');
            self.0 = rest;
        }
    }
}
