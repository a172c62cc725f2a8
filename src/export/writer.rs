//! Entries as text.

use std::io::{self, BufWriter, Write};

use super::{Error, JsonBytes, fit::obstacle};
use crate::key::int::spell_key;
use crate::{DataType, Integers, MAX_KEY_LEN, MAX_VALUE_LEN, input::Format};

/// Writes entries so that reading them in the same format, with no other
/// option, gives exactly those entries. It buffers its output.
#[derive(Debug)]
pub struct Writer<W: Write> {
    out: BufWriter<W>,
    format: Format,
    /// Whether the entries so far have values; `None` before the first.
    has_values: Option<bool>,
    integers: Option<Integers>,
    value_type: Option<DataType>,
}

impl<W: Write> Writer<W> {
    /// A writer of lines, null, TSV, JSON Lines or cdb text. The other formats are only read.
    pub fn new(out: W, format: Format) -> Result<Self, Error> {
        match format {
            Format::Csv
            | Format::Json
            | Format::Fields
            | Format::Hosts
            | Format::Vocab
            | Format::Vectors => Err(Error::Unwritable(format)),
            _ => Ok(Self {
                out: BufWriter::with_capacity(64 << 10, out),
                format,
                has_values: None,
                integers: None,
                value_type: None,
            }),
        }
    }

    /// Writes keys as the numbers that they stand for. Reading them back then takes
    /// [integer keys](crate::BuildOptions::integers) as well.
    ///
    /// ```
    /// use fks::{IntKey, Integers, export::Writer, input::Format};
    ///
    /// let mut text = Vec::new();
    /// let mut writer = Writer::new(&mut text, Format::Lines)?.integers(Integers::Signed);
    /// writer.entry(IntKey::from(-7).as_ref(), None)?;
    /// writer.finish()?;
    /// assert_eq!(text, b"-7\n");
    /// # Ok::<(), fks::export::Error>(())
    /// ```
    #[must_use]
    pub fn integers(self, kind: impl Into<Option<Integers>>) -> Self {
        Self { integers: kind.into(), ..self }
    }

    /// Says that the values are the stored bytes of this type, to be written as its text.
    #[must_use]
    pub fn value_type(self, data_type: Option<&DataType>) -> Self {
        Self { value_type: data_type.cloned(), ..self }
    }

    /// Writes an entry, or nothing if it would not read back the same.
    ///
    /// Either all entries have a value or none has. In the cdb format a key
    /// without one is written as `cdb -l` lists it.
    pub fn entry(&mut self, key: &[u8], value: Option<&[u8]>) -> Result<(), Error> {
        if self.integers.is_some() && key.len() != 8 {
            return Err(Error::Invalid {
                key: key.into(),
                reason: "an integer key must have 8 bytes",
            });
        }
        let key = &*spell_key(self.integers, key);
        let invalid = |reason| Err(Error::Invalid { key: key.into(), reason });
        let spell = |(data_type, stored): (&DataType, _)| match self.format {
            Format::Jsonl => data_type.to_json(stored).map(|json| json.into_bytes().into()),
            _ => data_type.to_text(stored),
        };
        let Ok(text) = self.value_type.as_ref().zip(value).map(spell).transpose() else {
            return invalid("its value does not have the type of the others");
        };
        let value = text.as_deref().or(value);
        if key.len() > MAX_KEY_LEN || value.is_some_and(|value| value.len() > MAX_VALUE_LEN) {
            return invalid("it is past the limit of 1 MiB for a key or 256 MiB for a value");
        }
        if let Some(reason) = obstacle(self.format, key, value, self.has_values.is_none()) {
            return Err(Error::Unfit { key: key.into(), format: self.format, reason });
        }
        if *self.has_values.get_or_insert(value.is_some()) != value.is_some() {
            return invalid("entries with and without a value cannot be mixed");
        }
        Ok(self.write(key, value)?)
    }

    /// Ends the text and flushes it.
    pub fn finish(mut self) -> Result<(), Error> {
        if self.format == Format::Cdb {
            self.out.write_all(b"\n")?;
        }
        Ok(self.out.flush()?)
    }

    fn write(&mut self, key: &[u8], value: Option<&[u8]>) -> io::Result<()> {
        if self.format == Format::Jsonl {
            return self.write_json(key, value);
        }
        let out = &mut self.out;
        let (separator, end): (&[u8], &[u8]) = match (self.format, value) {
            (Format::Null, _) => (b"", b"\0"),
            (Format::Cdb, Some(value)) => {
                write!(out, "+{},{}:", key.len(), value.len())?;
                (b"->", b"\n")
            }
            (Format::Cdb, None) => {
                write!(out, "+{}:", key.len())?;
                (b"", b"\n")
            }
            _ => (b"\t", b"\n"),
        };
        out.write_all(key)?;
        if let Some(value) = value {
            out.write_all(separator)?;
            out.write_all(value)?;
        }
        out.write_all(end)
    }

    fn write_json(&mut self, key: &[u8], value: Option<&[u8]>) -> io::Result<()> {
        let mut member = |name: &[u8], text, is_json| {
            self.out.write_all(name)?;
            match is_json {
                true => self.out.write_all(text),
                false => Ok(serde_json::to_writer(&mut self.out, &JsonBytes(text))?),
            }
        };
        member(b"{\"key\":", key, self.integers.is_some())?;
        if let Some(value) = value {
            member(b",\"value\":", value, self.value_type.is_some())?;
        }
        self.out.write_all(b"}\n")
    }
}
