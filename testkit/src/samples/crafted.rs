//! Pools and compressed values written from format/values.md, without the crate's encoders.
//!
//! Each starts as an ordinary file whose values are the strings to be stored. Its header is
//! then told that they are references or rows of codes.

use fks::BuildOptions;

use super::parts::Parts;
use super::{Entry, Sample, numbered};
use crate::reader::file::{POOL, POOL_ENDS, TOKENS, TYPE_NAME};

/// An ordinary file in which the [`numbered`] keys have these values.
pub fn storing(strings: &[impl AsRef<[u8]>]) -> Parts {
    Parts::of(&Sample::build("", BuildOptions::new(), with_numbered_keys(strings)).bytes)
}

pub fn with_numbered_keys(values: &[impl AsRef<[u8]>]) -> Vec<Entry> {
    let values = values.iter().map(|value| vec![value.as_ref().to_vec()]);
    numbered(values.len()).into_iter().zip(values).collect()
}

/// The string for a row of codes of `width` bits.
pub fn row(width: u8, codes: &[u16]) -> Vec<u8> {
    let bits = codes.iter().flat_map(|code| (0..width).map(move |at| (code >> at & 1) as u8));
    let bits: Vec<u8> = [1].into_iter().chain(bits).collect();
    bits.chunks(8).map(|byte| byte.iter().rev().fold(0, |sum, bit| sum << 1 | bit)).collect()
}

impl Parts {
    /// Makes the values references into an unshared pool.
    #[must_use]
    pub fn with_pool(mut self, align: u64, pool: &[u8], ends: &[u32]) -> Self {
        self.set_feature(9);
        (self.head[103], self.head[110]) = (1, align.ilog2() as u8);
        self.sections.push((POOL as u64, pool.to_vec()));
        let ends = ends.iter().flat_map(|end| end.to_le_bytes());
        self.sections.push((POOL_ENDS as u64, ends.collect()));
        self.sections.retain(|(_, content)| !content.is_empty());
        self
    }

    /// Records `text` as the type of the values, whatever they are.
    #[must_use]
    pub fn with_type(mut self, text: impl AsRef<[u8]>) -> Self {
        self.sections.push((TYPE_NAME as u64, text.as_ref().to_vec()));
        self
    }

    /// Makes the values compressed ones. Each token comes with its code.
    #[must_use]
    pub fn with_tokens(mut self, width: u8, tokens: &[(u16, &[u8])]) -> Self {
        self.set_feature(10);
        self.head[111] = width;
        let mut section = vec![0; 4 << width];
        for &(code, token) in tokens {
            let entry = (section.len() as u32) << 5 | (token.len() as u32 - 1);
            section[4 * usize::from(code)..][..4].copy_from_slice(&entry.to_le_bytes());
            section.extend(token);
        }
        // The last token may be one byte, and a decoder may copy 32.
        section.extend([0; 31]);
        self.sections.push((TOKENS as u64, section));
        self
    }
}

/// Rows of every length up to 13 codes of `width` bits, with the least and the greatest code,
/// tokens of the least and the greatest length, an empty value and one that is stored as it is.
pub fn with_code_width(width: u8) -> Sample {
    let last = (1 << width) - 1;
    let tokens: [(u16, &[u8]); 4] =
        [(0, b"zero"), (last, b"a token of all thirty-two bytes."), (0x55, b"ab"), (1, b"c")];
    let (mut strings, mut values) =
        (vec![vec![], b"\0raw".to_vec()], vec![vec![], b"raw".to_vec()]);
    for len in 0..14 {
        let (codes, texts): (Vec<_>, Vec<_>) = (0..len).map(|at| tokens[(at + len) % 4]).unzip();
        strings.push(row(width, &codes));
        values.push(texts.concat());
    }
    Sample {
        name: format!("codes of {width} bits"),
        bytes: storing(&strings).with_tokens(width, &tokens).assemble(0),
        entries: with_numbered_keys(&values),
        given_ids: Vec::new(),
    }
}

/// References of every length, where the builder would give them all the same.
pub fn with_long_references() -> Sample {
    let reference = |len: usize| (len as u64 % 3).to_le_bytes()[..len].to_vec();
    let references: Vec<_> = (0..=8).map(reference).collect();
    let values: Vec<_> = (0..=8).map(|len| ["red", "green", ""][len % 3]).collect();
    Sample {
        name: "long references".into(),
        bytes: storing(&references).with_pool(1, b"redgreen", &[0, 3, 8, 8]).assemble(0),
        entries: with_numbered_keys(&values),
        given_ids: Vec::new(),
    }
}
