//! Recorded types and their values, from format/types.md. An unknown type and a damaged value
//! give `None` here instead of a panic, so that the readers can be compared on those too.

use std::fmt;

use super::file::{File, TYPE_NAME};

#[derive(Clone, Copy, Debug)]
pub enum Number {
    Signed(usize),
    Unsigned(usize),
    Float(usize),
}

/// What decoding needs to know of a type. Each `Option` is a length that the type may fix.
#[derive(Debug)]
pub enum Type {
    /// A whole value that is an integer, and whether its type has `>=0`.
    Narrowed(Number, bool),
    Array(Number, Option<usize>, Vec<usize>),
    Null,
    Number(Number),
    /// A boolean, a decimal, a date or a time, in so many bytes.
    Count(usize),
    Text,
    Bytes(Option<usize>),
    List(Box<Type>, Option<usize>),
    Row(Vec<Type>),
}

#[derive(Debug)]
pub enum Value<'a> {
    Null,
    Integer(i128),
    Float(f64),
    Text(&'a str),
    Bytes(&'a [u8]),
    Parts(Vec<Value<'a>>),
}

impl<'a> File<'a> {
    /// The text of the recorded type.
    pub fn value_type(&self) -> Option<&'a str> {
        let text = self.sections[TYPE_NAME];
        let is_recorded = self.has(0) && self.bytes[100] == 0 && !text.is_empty();
        is_recorded.then(|| str::from_utf8(text).unwrap())
    }
}

impl Type {
    pub fn parse(recorded: &str) -> Option<Self> {
        require(recorded.len() <= 1 << 20)?;
        let mut text = Text(recorded);
        let parsed = if text.eat("json") {
            Self::Text
        } else if let Some(array) = text.array() {
            array
        } else {
            text = Text(recorded);
            match text.part(0)? {
                Self::Number(it @ Number::Signed(_)) => Self::Narrowed(it, text.eat(">=0")),
                Self::Number(it @ Number::Unsigned(_)) => Self::Narrowed(it, false),
                other => other,
            }
        };
        text.0.is_empty().then_some(parsed)
    }

    /// Reads a whole value.
    pub fn decode<'a>(&self, mut stored: &'a [u8]) -> Option<Value<'a>> {
        match self {
            &Self::Narrowed(number, is_non_negative) => {
                require((1..=8).contains(&stored.len()))?;
                let (is_signed, bits) = (matches!(number, Number::Signed(_)), 8 * number.size());
                let value = integer(stored, is_signed && !is_non_negative);
                let least = if is_signed { -1 << (bits - 1) } else { 0 };
                (least..least + (1 << bits)).contains(&value).then_some(Value::Integer(value))
            }
            Self::Text => str::from_utf8(stored).ok().map(Value::Text),
            Self::Bytes(fixed) => allows(*fixed, stored.len()).map(|()| Value::Bytes(stored)),
            Self::Array(number, first, others) => {
                let size = others.iter().fold(number.size(), |size, &len| size.saturating_mul(len));
                require(stored.len().is_multiple_of(size))?;
                allows(*first, stored.len() / size)?;
                let inner = match others.split_first() {
                    Some((&len, rest)) => Self::Array(*number, Some(len), rest.into()),
                    None => Self::Number(*number),
                };
                let parts = stored.chunks(size).map(|part| inner.decode(part));
                parts.collect::<Option<_>>().map(Value::Parts)
            }
            _ => self.part(&mut stored).filter(|_| stored.is_empty()),
        }
    }

    /// Takes a part that is not null from the front of `rest`.
    fn part<'a>(&self, rest: &mut &'a [u8]) -> Option<Value<'a>> {
        match self {
            Self::Null | Self::Narrowed(..) | Self::Array(..) => None,
            Self::Number(number) => Some(number.decode(rest.split_off(..number.size())?)),
            &Self::Count(size) => Self::Number(Number::Signed(size)).part(rest),
            Self::Text | Self::Bytes(_) => {
                let len = length(rest)?;
                self.decode(rest.split_off(..len)?)
            }
            Self::List(item, fixed) => {
                let len = length(rest)?;
                allows(*fixed, len)?;
                parts(rest, len, |_| item)
            }
            Self::Row(columns) => parts(rest, columns.len(), |i| &columns[i]),
        }
    }
}

fn parts<'a, 't>(
    rest: &mut &'a [u8],
    count: usize,
    type_of: impl Fn(usize) -> &'t Type,
) -> Option<Value<'a>> {
    let nulls = rest.split_off(..count.div_ceil(8))?;
    let part = |i: usize| match nulls[i / 8] >> (i % 8) & 1 {
        1 => Some(Value::Null),
        _ => type_of(i).part(rest),
    };
    (0..count).map(part).collect::<Option<_>>().map(Value::Parts)
}

fn length(rest: &mut &[u8]) -> Option<usize> {
    let last = rest.iter().take(10).position(|&byte| byte < 128)?;
    let digits = rest.split_off(..=last)?.iter().rev();
    digits.fold(0_u128, |sum, &byte| sum << 7 | u128::from(byte & 127)).try_into().ok()
}

fn integer(bytes: &[u8], is_signed: bool) -> i128 {
    let sign = -i128::from(is_signed && bytes[bytes.len() - 1] >= 128);
    bytes.iter().rev().fold(sign, |sum, &byte| sum << 8 | i128::from(byte))
}

fn require(holds: bool) -> Option<()> {
    holds.then_some(())
}

fn allows(fixed: Option<usize>, len: usize) -> Option<()> {
    require(fixed.is_none_or(|fixed| fixed == len))
}

impl Number {
    fn named(name: &str) -> Option<Self> {
        let (letter, bits) = name.split_at_checked(1)?;
        let size = 1 << ["8", "16", "32", "64"].iter().position(|known| *known == bits)?;
        match letter {
            "i" => Some(Self::Signed(size)),
            "u" => Some(Self::Unsigned(size)),
            _ => (letter == "f" && size > 1).then_some(Self::Float(size)),
        }
    }

    fn size(self) -> usize {
        let (Self::Signed(size) | Self::Unsigned(size) | Self::Float(size)) = self;
        size
    }

    fn decode(self, bytes: &[u8]) -> Value<'static> {
        let bits = integer(bytes, matches!(self, Self::Signed(_)));
        match self {
            Self::Float(8) => Value::Float(f64::from_bits(bits as u64)),
            Self::Float(4) => Value::Float(f32::from_bits(bits as u32).into()),
            Self::Float(_) => {
                let (exponent, fraction) = (bits >> 10 & 31, (bits & 1023) as f64 / 1024.0);
                let magnitude = match exponent {
                    0 => fraction / 16_384.0,
                    31 if fraction == 0.0 => f64::INFINITY,
                    31 => f64::NAN,
                    _ => (1.0 + fraction) * f64::from(1 << exponent) / 32_768.0,
                };
                Value::Float(if bits >> 15 == 1 { -magnitude } else { magnitude })
            }
            _ => Value::Integer(bits),
        }
    }
}

/// The rest of a type's text.
struct Text<'a>(&'a str);

impl<'a> Text<'a> {
    fn array(&mut self) -> Option<Type> {
        let is_large = self.eat("large_");
        let number = Number::named(self.word())?;
        self.expect("[")?;
        let is_open = is_large || self.0.starts_with([',', ']']);
        let first = if is_open { None } else { Some(self.count()?) };
        let mut others = Vec::new();
        while self.eat(",") {
            others.push(self.count()?);
        }
        require(others.len() <= 32 && !others.contains(&0) && self.eat("]"))?;
        Some(Type::Array(number, first, others))
    }

    /// `depth` counts the lists and rows around the part.
    fn part(&mut self, depth: usize) -> Option<Type> {
        require(depth <= 32)?;
        Some(match self.word() {
            "" => self.row(depth)?,
            "null" => Type::Null,
            "bool" => Type::Count(1),
            "date" => Type::Count(4),
            "text" | "large_text" | "text_view" => Type::Text,
            word if self.eat("(") => self.arguments(word).filter(|_| self.eat(")"))?,
            "bytes" | "large_bytes" | "bytes_view" => Type::Bytes(None),
            word @ ("list" | "large_list") => {
                self.expect("<")?;
                let item = self.part(depth + 1)?;
                let is_fixed = word == "list" && self.eat(", ");
                let fixed = if is_fixed { Some(self.count()?) } else { None };
                self.expect(">")?;
                Type::List(item.into(), fixed)
            }
            word => Type::Number(Number::named(word)?),
        })
    }

    fn arguments(&mut self, word: &str) -> Option<Type> {
        if word == "bytes" {
            return Some(Type::Bytes(Some(self.count()?)));
        } else if word == "decimal" {
            let precision = self.count()?;
            require((1..=38).contains(&precision) && self.eat(", ") && self.count()? <= precision)?;
            return Some(Type::Count(4 << (u8::from(precision > 9) + u8::from(precision > 18))));
        }
        let unit = self.word();
        require(["s", "ms", "us", "ns"].contains(&unit))?;
        match (word, unit) {
            ("time", "s" | "ms") => Some(Type::Count(4)),
            ("timestamp", _) if self.eat(", ") => self.name().map(|_| Type::Count(8)),
            ("time" | "duration" | "timestamp", _) => Some(Type::Count(8)),
            _ => None,
        }
    }

    fn row(&mut self, depth: usize) -> Option<Type> {
        self.expect("{")?;
        let (mut names, mut columns) = (Vec::new(), Vec::new());
        while columns.is_empty() || self.eat(", ") {
            let name = self.name()?;
            require(!names.contains(&name) && self.eat(": "))?;
            names.push(name);
            columns.push(self.part(depth + 1)?);
        }
        self.expect("}").map(|()| Type::Row(columns))
    }

    fn name(&mut self) -> Option<String> {
        // A doubled quote looks like the end of one quoted piece and the start of the next.
        let mut pieces = Vec::new();
        while self.eat("\"") {
            let (piece, rest) = self.0.split_once('"')?;
            pieces.push(piece);
            self.0 = rest;
        }
        match pieces[..] {
            [] => Some(self.word().to_owned()).filter(|word| !word.is_empty()),
            _ => Some(pieces.join("\"")),
        }
    }

    fn count(&mut self) -> Option<usize> {
        self.word().parse().ok().filter(|&count| count < 1 << 31)
    }

    fn word(&mut self) -> &'a str {
        let rest = self.0.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
        let word = &self.0[..self.0.len() - rest.len()];
        self.0 = rest;
        word
    }

    fn eat(&mut self, start: &str) -> bool {
        self.expect(start).is_some()
    }

    fn expect(&mut self, start: &str) -> Option<()> {
        self.0.strip_prefix(start).map(|rest| self.0 = rest)
    }
}

/// As the test vectors show a decoded value.
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Null => f.write_str("null"),
            Self::Integer(number) => write!(f, "{number}"),
            Self::Float(number) => write!(f, "{number:?}"),
            Self::Text(text) => write!(f, "{text:?}"),
            Self::Bytes(bytes) => {
                f.write_str("x")?;
                bytes.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
            }
            Self::Parts(parts) => {
                write!(f, "[{}]", parts.iter().map(Self::to_string).collect::<Vec<_>>().join(", "))
            }
        }
    }
}
