//! From text to stored values. Text that would lose anything on the way is refused, except that
//! a decimal fraction becomes the nearest float.

use std::collections::BTreeMap;

use base64::{Engine, engine::general_purpose::STANDARD};
use chrono::{DateTime, NaiveDate, NaiveDateTime, NaiveTime};
use serde_json::value::RawValue;

use super::DataType;
use super::encoding::{self, write_length, write_parts, write_string};
use super::kind::{Kind, Number, Unit};
use super::print::{Floats, json_on_one_line};
use crate::error::quote::Quoted;

/// The error is a clause that says what is wrong.
type Parsed<T = ()> = Result<T, String>;

impl DataType {
    /// Appends the stored form of the value that `text` spells.
    pub(crate) fn parse(&self, text: &[u8], out: &mut Vec<u8>) -> Parsed {
        if let Kind::Bytes(_) = self.kind {
            out.extend_from_slice(text);
            return self.check(text);
        }
        let text = str::from_utf8(text).map_err(|_| format!("{} is not UTF-8", Quoted(text)))?;
        match &self.kind {
            Kind::Text(_) => out.extend(text.bytes()),
            Kind::Json => out.extend(json_on_one_line(text).map_err(not_json(text))?.bytes()),
            Kind::Array { element, inner, .. } => {
                array(*element, inner, text.trim_ascii(), out)?;
                self.check(out)?;
            }
            Kind::List(..) | Kind::Row(_) => nested(&self.kind, text.trim_ascii(), out)?,
            kind => scalar(kind, text.trim_ascii(), out)?,
        }
        Ok(())
    }

    /// Appends the stored form of a value of the type `from`, if converting it back gives the
    /// same value. That one test covers ranges, precision, units and columns.
    pub(crate) fn convert(&self, from: &Self, stored: &[u8], out: &mut Vec<u8>) -> Parsed {
        let text_of = |data_type: &Self, stored| {
            data_type.printed(stored, Floats::Exact).map_err(|error| error.to_string())
        };
        if self.kind == Kind::Json {
            return self.parse(from.to_json(stored).map_err(|it| it.to_string())?.as_bytes(), out);
        }
        let (text, mut back) = (text_of(from, stored)?, Vec::new());
        self.parse(&text, out)?;
        // JSON has many spellings of one value, so it is enough that its text was understood.
        let is_kept = from.kind == Kind::Json
            || from.parse(&text_of(self, out)?, &mut back).is_ok()
                && text_of(&from.kind.clone().into(), &back)? == text;
        if is_kept { Ok(()) } else { Err(format!("{} would change on the way", Quoted(&text))) }
    }
}

fn not_json(text: &str) -> impl FnOnce(serde_json::Error) -> String {
    move |error| format!("{} is not such JSON: {error}", Quoted(text.as_bytes()))
}

fn from_json<'a, T: serde::Deserialize<'a>>(json: &'a str) -> Parsed<T> {
    serde_json::from_str(json).map_err(not_json(json))
}

/// Reads JSON's nested lists, or else bare numbers between commas or spaces.
fn array(element: Number, inner: &[u32], text: &str, out: &mut Vec<u8>) -> Parsed {
    let kind = Kind::Number(element);
    if !text.starts_with('[') {
        // Only one of the two separates, so that `0,5 0,25` is not read as four numbers.
        return match text.contains(',') {
            true => text.split(',').try_for_each(|it| scalar(&kind, it.trim_ascii(), out)),
            false => text.split_ascii_whitespace().try_for_each(|it| scalar(&kind, it, out)),
        };
    }
    from_json::<Vec<&RawValue>>(text)?.into_iter().try_for_each(|row| {
        let (row, start) = (row.get(), out.len());
        let [count, rest @ ..] = inner else { return nested(&kind, row, out) };
        array(element, rest, row, out)?;
        let is_whole = out.len() - start == Kind::array_row_len(element, inner);
        if is_whole {
            Ok(())
        } else {
            Err(format!("{} does not have {count} items", Quoted(row.as_bytes())))
        }
    })
}

/// Reads JSON that is not null as a part of a row or a list.
fn nested(kind: &Kind, json: &str, out: &mut Vec<u8>) -> Parsed {
    let part = |kind, json: Option<&RawValue>, out: &mut Vec<u8>| match json.map(RawValue::get) {
        None | Some("null") => Ok(false),
        Some(json) => nested(kind, json, out).map(|()| true),
    };
    let wrong_length = || format!("{} has the wrong length for {kind}", Quoted(json.as_bytes()));
    match kind {
        Kind::Row(columns) => {
            let mut members: BTreeMap<String, &RawValue> = from_json(json)?;
            write_parts(out, columns.len(), |index, out| {
                let (name, kind) = &columns[index];
                let in_column = |fault| format!("in column {}, {fault}", Quoted(name.as_bytes()));
                part(kind, members.remove(name), out).map_err(in_column)
            })?;
            let unknown = members.into_keys().next();
            unknown.map_or(Ok(()), |name| {
                Err(format!("there is no column {}", Quoted(name.as_bytes())))
            })
        }
        Kind::List(item, flavor) => {
            let items: Vec<&RawValue> = from_json(json)?;
            write_length(
                out,
                Some(items.len()).filter(|&len| flavor.allows(len)).ok_or_else(wrong_length)?,
            );
            write_parts(out, items.len(), |index, out| part(item, Some(items[index]), out))
        }
        Kind::Text(flavor) | Kind::Bytes(flavor) => {
            let bytes = match serde_json::from_str::<BTreeMap<&str, String>>(json) {
                Ok(object) if matches!(kind, Kind::Bytes(_)) && object.keys().eq(&["base64"]) => {
                    STANDARD
                        .decode(&object["base64"])
                        .map_err(|error| format!("its base64 is wrong: {error}"))?
                }
                _ => from_json::<String>(json)?.into_bytes(),
            };
            flavor.allows(bytes.len()).then(|| write_string(out, &bytes)).ok_or_else(wrong_length)
        }
        _ => scalar(kind, json.trim_matches('"'), out),
    }
}

/// Reads a value of fixed width.
fn scalar(kind: &Kind, text: &str, out: &mut Vec<u8>) -> Parsed {
    let bits = match *kind {
        Kind::Number(number) if number.is_integer() => {
            scaled(text, 0).filter(|integer| number.range().contains(integer))
        }
        Kind::Number(number) => float_bits(number, text).map(i128::from),
        Kind::Bool => text.parse::<bool>().ok().map(i128::from),
        Kind::Decimal { precision, scale } => scaled(text, scale.into())
            .filter(|digits| digits.unsigned_abs() < 10_u128.pow(precision.into())),
        _ => {
            // A bare number could be a year or a date such as 20240131, so only a duration is one.
            let bare = text.parse().ok().filter(|_| matches!(kind, Kind::Duration(_)));
            let count = bare.or_else(|| time_count(kind, text));
            let number = if kind.width() == Some(4) { Number::I32 } else { Number::I64 };
            count.filter(|count| number.range().contains(count))
        }
    };
    let (bits, width) = bits.zip(kind.width()).ok_or_else(|| {
        format!("{} is no {}", Quoted(text.as_bytes()), DataType::from(kind.clone()))
    })?;
    out.extend_from_slice(&bits.to_le_bytes()[..width]);
    Ok(())
}

/// A decimal number times 10 to the power of `scale`, if that is whole.
pub(crate) fn scaled(text: &str, scale: usize) -> Option<i128> {
    let Some((whole, fraction)) = text.split_once('.').or((scale > 0).then_some((text, ""))) else {
        return text.parse().ok();
    };
    // `1.000` is a thousand in much of the world, so an integer may end only in `.0`.
    let fraction =
        if scale == 0 && fraction != "0" { fraction } else { fraction.trim_end_matches('0') };
    let is_sound = fraction.len() <= scale && whole.ends_with(|it: char| it.is_ascii_digit());
    is_sound.then(|| format!("{whole}{fraction:0<scale$}").parse().ok())?
}

/// The nearest float, unless a finite number would become infinite or a whole one would change.
pub(crate) fn float_bits(number: Number, text: &str) -> Option<u64> {
    let bits = match number {
        Number::F64 => text.parse::<f64>().ok()?.to_bits(),
        Number::F32 => text.parse::<f32>().ok()?.to_bits().into(),
        _ => nearest_half(text.parse().ok()?),
    };
    let float = encoding::float(number, bits);
    let is_changed = text.parse::<i128>().is_ok_and(|integer| integer != float as i128);
    let overflows = float.is_infinite() && text.contains(|it: char| it.is_ascii_digit());
    (!is_changed && !overflows).then_some(bits)
}

/// The bits of positive floats are in the order of their values, so this searches among them.
fn nearest_half(float: f64) -> u64 {
    const INFINITY: u64 = 0x7c00;
    let value = |bits| if bits == INFINITY { 65_536.0 } else { encoding::float(Number::F16, bits) };
    // A tie goes to the even neighbour.
    let is_nearer_than_previous = |bits: u64| {
        let middle = value(bits - 1).midpoint(value(bits));
        float.abs() > middle || float.abs() == middle && bits.is_multiple_of(2)
    };
    let steps = (0..15).rev().map(|place| 1 << place);
    let bits = steps.fold(0, |bits, step| match bits + step {
        next if next <= INFINITY && is_nearer_than_previous(next) => next,
        _ => bits,
    });
    if float.is_nan() { INFINITY | 0x200 } else { bits | u64::from(float.is_sign_negative()) << 15 }
}

/// The days or units of a date, a time, a timestamp or a duration. Each may be a count with its
/// unit, such as `90s`.
fn time_count(kind: &Kind, text: &str) -> Option<i128> {
    let unit = match *kind {
        Kind::Time(unit) | Kind::Timestamp(unit, _) | Kind::Duration(unit) => unit,
        Kind::Date if text.ends_with('d') => return text.strip_suffix('d')?.parse().ok(),
        Kind::Date => return Some(text.parse::<NaiveDate>().ok()?.to_epoch_days().into()),
        _ => return None,
    };
    let in_nanoseconds = |unit: Unit| i128::from(Unit::Nanosecond.per_second() / unit.per_second());
    let counted = Unit::ALL.into_iter().find_map(|unit| {
        Some(
            i128::from(text.strip_suffix(unit.name())?.parse::<i64>().ok()?) * in_nanoseconds(unit),
        )
    });
    let nanoseconds = counted.or_else(|| {
        let moment = on_calendar(kind, text)?.and_utc();
        let seconds = i128::from(moment.timestamp());
        Some(seconds * in_nanoseconds(Unit::Second) + i128::from(moment.timestamp_subsec_nanos()))
    })?;
    (nanoseconds % in_nanoseconds(unit) == 0).then(|| nanoseconds / in_nanoseconds(unit))
}

/// A time on the first day of 1970, or a timestamp. Only one with a zone has an offset.
fn on_calendar(kind: &Kind, text: &str) -> Option<NaiveDateTime> {
    match kind {
        Kind::Time(_) => Some(NaiveDate::default().and_time(text.parse::<NaiveTime>().ok()?)),
        Kind::Timestamp(_, None) => text.replacen(' ', "T", 1).parse().ok(),
        Kind::Timestamp(..) => Some(DateTime::parse_from_rfc3339(text).ok()?.naive_utc()),
        _ => None,
    }
}
