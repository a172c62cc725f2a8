//! A reusable buffer for keys that cannot be looked up where they are.

use std::ops::Range;

use pyo3::prelude::*;

use super::answers::{Answers, blocks};

/// The bytes of keys, one after another.
#[derive(Default)]
pub(super) struct KeyBuffer {
    bytes: Vec<u8>,
    /// Each key's place in `bytes`, or `None` for a key that the file cannot have.
    places: Vec<Option<Range<usize>>>,
}

impl KeyBuffer {
    pub(super) fn len(&self) -> usize {
        self.places.len()
    }

    /// Whether it is time to look the keys up. The buffer should stay in the cache.
    pub(super) fn is_full(&self) -> bool {
        self.len() >= 1 << 13 || self.bytes.len() >= 1 << 20
    }

    pub(super) fn push(&mut self, key: Option<&[u8]>) {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(key.unwrap_or_default());
        self.places.push(key.map(|_| start..self.bytes.len()));
    }

    pub(super) fn push_code_points(&mut self, key: impl ExactSizeIterator<Item = u32>) {
        let start = self.bytes.len();
        self.bytes.resize(start + 4 * key.len(), 0);
        let len = encode_utf8(key, &mut self.bytes[start..]);
        self.bytes.truncate(start + len.unwrap_or(0));
        self.places.push(len.map(|len| start..start + len));
    }

    /// Each key, or `None` for one that the file cannot have.
    pub(super) fn iter(&self) -> impl Iterator<Item = Option<&[u8]>> {
        self.places.iter().map(|place| place.clone().map(|place| &self.bytes[place]))
    }

    /// Looks the keys up, and empties the buffer.
    pub(super) fn drain_into(&mut self, answers: &mut Answers<'_>) -> PyResult<()> {
        let key = |place: &Option<Range<usize>>| place.clone().map(|place| &self.bytes[place]);
        for block in blocks(0..self.len()) {
            answers.add(self.places[block].iter().map(key))?;
        }
        self.bytes.clear();
        self.places.clear();
        Ok(())
    }
}

/// Writes the UTF-8 of `code_points` to `output`, which needs four bytes for each, and
/// returns its length. Gives `None` if one of them is no character.
fn encode_utf8(code_points: impl Iterator<Item = u32>, output: &mut [u8]) -> Option<usize> {
    let mut len = 0;
    for code_point in code_points {
        if code_point < 0x800 {
            // European words mix letters of one and two bytes unpredictably. So two bytes
            // are always written, and no branch depends on which kind this is.
            let is_ascii = code_point < 0x80;
            let pair = (0xC0 | code_point >> 6) | (0x80 | code_point & 0x3F) << 8;
            let bytes = std::hint::select_unpredictable(is_ascii, code_point, pair) as u16;
            output[len..len + 2].copy_from_slice(&bytes.to_le_bytes());
            len += 2 - usize::from(is_ascii);
        } else {
            len += char::from_u32(code_point)?.encode_utf8(&mut output[len..]).len();
        }
    }
    Some(len)
}
