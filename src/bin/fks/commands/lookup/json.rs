//! One answer as a line of JSON.

use std::io::Write;

use fks::export::JsonBytes;
use serde::Serialize;

use super::search::{Answer, Reply};
use crate::outcome::Outcome;

#[derive(Serialize)]
struct Object<'a> {
    /// `null` for an id that no key has.
    key: Option<JsonBytes<'a>>,
    found: bool,
    #[serde(rename = "match", skip_serializing_if = "Option::is_none")]
    domain: Option<JsonBytes<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    value: Option<JsonBytes<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    values: Option<Vec<JsonBytes<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<u64>,
}

/// The fields that a file's answers have.
#[derive(Clone, Copy)]
pub(super) struct JsonFields {
    value: bool,
    values: bool,
}

impl JsonFields {
    pub(super) fn of(reader: &fks::Reader) -> Self {
        Self { value: reader.has_values(), values: reader.stats().many_values }
    }

    pub(super) fn write(self, out: &mut impl Write, reply: &Reply<'_>) -> Outcome<()> {
        let (mut id, mut values) = (reply.id, Vec::new());
        if let Answer::Found(entry) = reply.answer {
            id = entry.id()?;
            if self.value {
                values = entry.values().collect::<fks::Result<_>>()?;
            }
        }
        let found = reply.answer.is_found();
        let object = Object {
            key: (found || reply.id.is_none()).then_some(JsonBytes(reply.key()?)),
            found,
            domain: reply.domain.map(JsonBytes),
            value: values.first().map(|value| JsonBytes(value)),
            values: (self.values && found)
                .then(|| values.iter().map(|value| JsonBytes(value)).collect()),
            id,
        };
        serde_json::to_writer(&mut *out, &object)?;
        Ok(out.write_all(b"\n")?)
    }
}
