//! One answer as a line of JSON.

use std::io::Write;

use fks::Entry;
use fks::export::JsonBytes;
use fks::frontend::{parse_decimal, values};
use serde::ser::{Error, SerializeSeq};
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;

use super::search::{Answer, Reply};
use crate::outcome::Outcome;

#[derive(Serialize)]
struct Object<'a> {
    /// `null` for an id that no key has.
    key: Option<Key<'a>>,
    found: bool,
    /// Set if the key has only passed a filter.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    probable: bool,
    #[serde(rename = "match", skip_serializing_if = "Option::is_none")]
    domain: Option<JsonBytes<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<JsonValue<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    values: Option<AllValues<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<u64>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Key<'a> {
    Text(JsonBytes<'a>),
    Number(i128),
}

/// A stored value of an entry, as JSON of the file's type.
struct JsonValue<'a>(&'a [u8], Entry<'a>);

impl Serialize for JsonValue<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Some(data_type) = values::type_of(&self.1).map_err(S::Error::custom)? else {
            return JsonBytes(self.0).serialize(serializer);
        };
        let json = values::to_json(data_type, self.0).map_err(S::Error::custom)?;
        RawValue::from_string(json).map_err(S::Error::custom)?.serialize(serializer)
    }
}

/// Writes a key's values one at a time. Decompressed, all of them may not fit in memory.
struct AllValues<'a>(Entry<'a>);

impl Serialize for AllValues<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut list = serializer.serialize_seq(None)?;
        for value in self.0.values() {
            list.serialize_element(&JsonValue(&value.map_err(S::Error::custom)?, self.0))?;
        }
        list.end()
    }
}

/// The fields that a file's answers have.
#[derive(Clone, Copy)]
pub(super) struct JsonFields {
    by_id: bool,
    has_integer_keys: bool,
    is_filter: bool,
    value: bool,
    values: bool,
}

impl JsonFields {
    pub(super) fn of(reader: &fks::Reader, by_id: bool) -> Self {
        let stats = reader.stats();
        Self {
            by_id,
            has_integer_keys: stats.integers.is_some(),
            is_filter: reader.is_filter(),
            value: reader.has_values(),
            values: stats.many_values,
        }
    }

    pub(super) fn write(self, out: &mut impl Write, reply: &Reply<'_>) -> Outcome<()> {
        let (mut id, mut value, mut values) = (reply.id, None, None);
        if let Answer::Found(entry) = reply.answer {
            id = entry.id()?;
            value = self.value.then(|| entry.value()).transpose()?.map(|value| (value, entry));
            // Damage is reported as such, and before any of the line is written.
            values::type_of(&entry)?;
            if self.values {
                entry.values().try_for_each(|value| value.map(drop))?;
                values = Some(AllValues(entry));
            }
        }
        let (found, key) = (reply.answer.is_found(), reply.key()?);
        let object = Object {
            key: (found || !self.by_id).then(|| self.key(&key)),
            found,
            probable: found && self.is_filter,
            domain: reply.domain.map(JsonBytes),
            value: value.as_ref().map(|(value, entry)| JsonValue(value, *entry)),
            values,
            id,
        };
        serde_json::to_writer(&mut *out, &object)?;
        Ok(out.write_all(b"\n")?)
    }

    fn key(self, text: &[u8]) -> Key<'_> {
        let number = self.has_integer_keys.then(|| parse_decimal(text)).flatten();
        match number {
            Some(number) if number.unsigned_abs() <= u64::MAX.into() => Key::Number(number),
            _ => Key::Text(JsonBytes(text)),
        }
    }
}
