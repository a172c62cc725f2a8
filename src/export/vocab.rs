//! Keys and their ids, as a tokenizer's vocabulary in JSON.

use std::io::{BufWriter, Write};

use super::Error;
use crate::input::Format;

/// Writes one JSON object that maps each key to its id, which [`Format::Vocab`] reads back.
/// It buffers its output.
///
/// ```
/// let mut json = Vec::new();
/// let mut writer = fks::export::VocabWriter::new(&mut json);
/// writer.entry(b"[PAD]", 0)?;
/// writer.entry(b"\n", 13)?;
/// writer.finish()?;
/// assert_eq!(json, b"{\n\"[PAD]\":0,\n\"\\n\":13\n}\n");
/// # Ok::<(), fks::export::Error>(())
/// ```
#[derive(Debug)]
pub struct VocabWriter<W: Write> {
    out: BufWriter<W>,
    has_entries: bool,
}

impl<W: Write> VocabWriter<W> {
    /// A writer that has written nothing yet.
    pub fn new(out: W) -> Self {
        Self { out: BufWriter::with_capacity(64 << 10, out), has_entries: false }
    }

    /// Writes a key and its id. A key that is not UTF-8 cannot be a name in JSON, and is refused.
    pub fn entry(&mut self, key: &[u8], id: u64) -> Result<(), Error> {
        let Ok(token) = str::from_utf8(key) else {
            let reason = "its key is not UTF-8, and the formats for such keys have no ids";
            return Err(Error::Unfit { key: key.into(), format: Format::Vocab, reason });
        };
        let is_first = !std::mem::replace(&mut self.has_entries, true);
        self.out.write_all(if is_first { b"{\n" } else { b",\n" })?;
        serde_json::to_writer(&mut self.out, token).map_err(std::io::Error::from)?;
        Ok(write!(self.out, ":{id}")?)
    }

    /// Ends the object and flushes it.
    pub fn finish(mut self) -> Result<(), Error> {
        self.out.write_all(if self.has_entries { b"\n}\n" } else { b"{}\n" })?;
        Ok(self.out.flush()?)
    }
}
