//! Values as text that a build reads back exactly.

use std::borrow::Cow;
use std::fmt::Write;

use base64::{display::Base64Display, engine::general_purpose::STANDARD};
use chrono::{DateTime, Datelike, NaiveDateTime};

use super::encoding::{Value, ValueReader};
use super::kind::{Kind, Number, Unit};
use super::{DataType, UNFIT};
use crate::error::Result;

impl DataType {
    /// A stored value as the text that a build reads: a number, a date, or JSON for an array or
    /// a row. Text and bytes stay as they are.
    ///
    /// # Errors
    ///
    /// [`Error::Damaged`](crate::Error::Damaged), if the bytes do not have this type.
    pub fn to_text<'a>(&self, stored: &'a [u8]) -> Result<Cow<'a, [u8]>> {
        self.printed(stored, Floats::Shortest)
    }

    pub(crate) fn printed<'a>(&self, stored: &'a [u8], floats: Floats) -> Result<Cow<'a, [u8]>> {
        if matches!(self.kind, Kind::Text(_) | Kind::Bytes(_) | Kind::Json) {
            return Ok(stored.into());
        }
        let mut printer = Printer { out: String::new(), floats };
        printer.value(&self.kind, &self.decode(stored)?);
        // Only a date or the like can be a string here, and that has nothing to escape.
        Ok(printer.out.trim_matches('"').as_bytes().to_vec().into())
    }

    /// A stored value as JSON, on one line.
    pub(crate) fn to_json(&self, stored: &[u8]) -> Result<String> {
        match self.decode(stored)? {
            Value::Text(json) if self.kind == Kind::Json => {
                Ok(json_on_one_line(json).ok().ok_or(UNFIT)?)
            }
            value => {
                let mut printer = Printer { out: String::new(), floats: Floats::Shortest };
                printer.value(&self.kind, &value);
                Ok(printer.out)
            }
        }
    }
}

/// Checks JSON. A line break or a tab in it can only be space, so it becomes one.
pub(super) fn json_on_one_line(json: &str) -> serde_json::Result<String> {
    serde_json::from_str::<serde::de::IgnoredAny>(json)?;
    Ok(json.trim_ascii().replace(['\n', '\r', '\t'], " "))
}

/// How many digits a 32-bit float gets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Floats {
    /// As few as read back as the same 32 bits.
    Shortest,
    /// As many as keep its value in 64 bits.
    #[cfg_attr(not(feature = "build"), allow(dead_code))]
    Exact,
}

struct Printer {
    out: String,
    floats: Floats,
}

impl Printer {
    fn value(&mut self, kind: &Kind, value: &Value<'_>) {
        match (kind, value) {
            (_, Value::Null) => self.out.push_str("null"),
            (_, &Value::Integer(number)) => self.integer(kind, number),
            // JSON has no such numbers.
            (_, Value::Float(number)) if !number.is_finite() => {
                self.print(format_args!("\"{number}\""))
            }
            (Kind::Number(Number::F32), &Value::Float(number))
                if self.floats == Floats::Shortest =>
            {
                self.print(format_args!("{:?}", number as f32));
            }
            (_, Value::Float(number)) => self.print(format_args!("{number:?}")),
            (_, Value::Text(text)) => self.string(text),
            (Kind::Array { element, inner, .. }, Value::Bytes(bytes)) => {
                self.array(*element, inner, bytes)
            }
            (_, Value::Bytes(bytes)) => match str::from_utf8(bytes) {
                Ok(text) => self.string(text),
                Err(_) => {
                    self.print(format_args!(
                        r#"{{"base64":"{}"}}"#,
                        Base64Display::new(bytes, &STANDARD)
                    ));
                }
            },
            (Kind::Row(columns), Value::Parts(parts)) => {
                self.joined(['{', '}'], columns.iter().zip(parts), |this, ((name, kind), part)| {
                    this.string(name);
                    this.out.push(':');
                    this.value(kind, part);
                });
            }
            (Kind::List(item, _), Value::Parts(parts)) => {
                self.joined(['[', ']'], parts, |this, part| this.value(item, part));
            }
            (_, Value::Parts(_)) => unreachable!("only lists and rows have parts"),
        }
    }

    fn integer(&mut self, kind: &Kind, number: i128) {
        match *kind {
            Kind::Bool => self.print(number != 0),
            Kind::Decimal { scale: scale @ 1.., .. } => {
                let (digits, one) = (number.unsigned_abs(), 10_u128.pow(scale.into()));
                let (sign, scale) = (if number < 0 { "-" } else { "" }, usize::from(scale));
                self.print(format_args!("{sign}{}.{:0scale$}", digits / one, digits % one));
            }
            Kind::Number(_) | Kind::Decimal { .. } => self.print(number),
            // A count keeps its unit, so that it is not taken for another's.
            _ => match (on_calendar(kind, number as i64), kind) {
                (Some(text), _) => self.string(&text),
                (_, Kind::Time(unit) | Kind::Timestamp(unit, _) | Kind::Duration(unit)) => {
                    self.print(format_args!("\"{number}{}\"", unit.name()));
                }
                _ => self.print(format_args!("\"{number}d\"")),
            },
        }
    }

    fn array(&mut self, element: Number, inner: &[u32], bytes: &[u8]) {
        let (rows, kind) =
            (bytes.chunks(Kind::array_row_len(element, inner)), Kind::Number(element));
        self.joined(['[', ']'], rows, |this, row| match inner {
            [] => this.value(&kind, &ValueReader(row).value(&kind).unwrap_or(Value::Null)),
            [_, rest @ ..] => this.array(element, rest, row),
        });
    }

    fn joined<T>(
        &mut self,
        [open, close]: [char; 2],
        parts: impl IntoIterator<Item = T>,
        print_part: impl Fn(&mut Self, T),
    ) {
        self.out.push(open);
        for (index, part) in parts.into_iter().enumerate() {
            self.out.extend((index > 0).then_some(','));
            print_part(self, part);
        }
        self.out.push(close);
    }

    fn string(&mut self, text: &str) {
        self.print(serde_json::Value::from(text));
    }

    fn print(&mut self, text: impl std::fmt::Display) {
        write!(self.out, "{text}").expect("a string takes any text");
    }
}

/// A date, a time or a timestamp in the form of RFC 3339.
fn on_calendar(kind: &Kind, count: i64) -> Option<String> {
    let moment = |count: i64, unit: Unit| -> Option<NaiveDateTime> {
        let (per_second, nanoseconds) = (unit.per_second(), Unit::Nanosecond.per_second());
        let fraction = count.rem_euclid(per_second) * (nanoseconds / per_second);
        let moment = DateTime::from_timestamp(count.div_euclid(per_second), fraction as u32)?;
        (0..=9999).contains(&moment.year()).then(|| moment.naive_utc())
    };
    match *kind {
        Kind::Date => Some(moment(count * 86_400, Unit::Second)?.date().to_string()),
        Kind::Time(unit) if (0..86_400 * unit.per_second()).contains(&count) => {
            Some(moment(count, unit)?.time().to_string())
        }
        Kind::Timestamp(unit, ref zone) => {
            Some(format!("{:?}{}", moment(count, unit)?, if zone.is_some() { "Z" } else { "" }))
        }
        _ => None,
    }
}
