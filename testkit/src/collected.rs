//! A sink that keeps everything, for the parsers' tests and fuzz targets.

use fks::input::{Error, Sink};

pub type Entry = (Vec<u8>, Option<Vec<u8>>);

#[derive(Debug, Default, PartialEq)]
pub struct Collected {
    pub entries: Vec<Entry>,
    pub lines: Vec<u64>,
    /// Empty unless the input gives ids.
    pub ids: Vec<u64>,
    pub pieces: Vec<u8>,
}

impl Sink for Collected {
    type Error = Error;

    fn value_piece(&mut self, piece: &[u8]) -> Result<(), Error> {
        self.pieces.extend(piece);
        Ok(())
    }

    fn entry(&mut self, key: &[u8], value: Option<&[u8]>, line: u64) -> Result<(), Error> {
        let pieces = std::mem::take(&mut self.pieces);
        assert!(value.is_some() || pieces.is_empty(), "pieces without a value");
        self.entries.push((key.into(), value.map(|value| [&pieces, value].concat())));
        self.lines.push(line);
        Ok(())
    }

    fn entry_with_id(
        &mut self,
        key: &[u8],
        value: Option<&[u8]>,
        id: u64,
        line: u64,
    ) -> Result<(), Error> {
        self.ids.push(id);
        self.entry(key, value, line)
    }
}
