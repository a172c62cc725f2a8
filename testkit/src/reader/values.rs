//! The pool, compression and the name of the type, from format/values.md.

use super::bytes::{is_zero, number, slice};
use super::file::{File, POOL, POOL_ENDS, TOKENS, TYPE_NAME};

impl<'a> File<'a> {
    /// The value that a string in a record or the heap stands for.
    pub fn value(&self, string: &'a [u8]) -> Vec<u8> {
        let string = if self.has(9) { self.pool_string(string) } else { string };
        match self.code_width() {
            Some(width) => decode(self.sections[TOKENS], width, string),
            None => string.to_vec(),
        }
    }

    /// `A`.
    pub fn alignment(&self) -> u64 {
        1 << self.bytes[110]
    }

    /// `w`, if the values have to be decoded.
    pub fn code_width(&self) -> Option<u64> {
        (self.has(10) && self.bytes[111] != 1).then_some(self.bytes[111].into())
    }

    pub fn type_name(&self) -> Option<&'a str> {
        let name = self.sections[TYPE_NAME];
        (self.bytes[100] == 1 && !name.is_empty()).then(|| str::from_utf8(name).unwrap())
    }

    /// The array `end`.
    pub fn pool_ends(&self) -> Vec<u64> {
        (0..self.end_count()).map(|i| self.end(i)).collect()
    }

    /// Checks what the specification says of these sections as a whole.
    pub(super) fn check_value_sections(&self) {
        let [pool, tokens] = [POOL, TOKENS].map(|kind| self.sections[kind]);
        assert_eq!(self.has(9), !self.sections[POOL_ENDS].is_empty());
        if self.has(9) {
            let start = pool.as_ptr().addr() - self.bytes.as_ptr().addr();
            assert!((start as u64).is_multiple_of(self.alignment()));
            assert!(self.end_count() == 1 || self.end(0) == 0);
        }
        assert_eq!(self.code_width().is_some(), !tokens.is_empty());
        for code in 0..self.code_width().map_or(0, |width| 1 << width) {
            assert!((number(tokens, 4 * code, 4) >> 5) + 32 <= tokens.len() as u64);
        }
    }

    fn pool_string(&self, reference: &[u8]) -> &'a [u8] {
        assert!(reference.len() <= 8);
        let (i, pool) = (number(reference, 0, reference.len() as u64), self.sections[POOL]);
        let up = |x: u64| x.next_multiple_of(self.alignment());
        if self.end_count() == 1 {
            return slice(pool, i * up(self.end(0)), self.end(0));
        }
        let start = up(self.end(i));
        assert!(is_zero(slice(pool, self.end(i), start - self.end(i))));
        slice(pool, start, self.end(i + 1) - start)
    }

    fn end_size(&self) -> u64 {
        if self.sections[POOL].len() as u64 >= 1 << 32 { 8 } else { 4 }
    }

    fn end_count(&self) -> u64 {
        self.sections[POOL_ENDS].len() as u64 / self.end_size()
    }

    fn end(&self, i: u64) -> u64 {
        number(self.sections[POOL_ENDS], i * self.end_size(), self.end_size())
    }
}

fn decode(tokens: &[u8], width: u64, string: &[u8]) -> Vec<u8> {
    match string {
        [] => Vec::new(),
        [0, rest @ ..] => rest.to_vec(),
        _ => codes(width, string).flat_map(|code| token(tokens, code)).copied().collect(),
    }
}

/// The codes in a string that starts with an odd byte.
pub fn codes(width: u64, string: &[u8]) -> impl Iterator<Item = u64> {
    let bit = |at: u64| u64::from(string[at as usize / 8] >> (at % 8) & 1);
    let bits = 8 * string.len() as u64;
    let count = (bits - 1) / width;
    assert!(bit(0) == 1 && (1 + count * width..bits).all(|at| bit(at) == 0));
    (0..count).map(move |k| (0..width).map(|j| bit(1 + k * width + j) << j).sum())
}

fn token(tokens: &[u8], code: u64) -> &[u8] {
    let entry = number(tokens, 4 * code, 4);
    slice(tokens, entry >> 5, entry % 32 + 1)
}
