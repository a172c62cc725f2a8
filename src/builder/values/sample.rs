//! The sample of the values that tokens are trained on.

use std::ops::Range;

use xxhash_rust::xxh3::xxh3_64;

use crate::Result;
use crate::builder::scratch::blob::{Blobs, Field};

/// A quarter of the values is taken, within these limits. Training takes time in proportion,
/// and twice as much makes files only about 1% smaller.
const LEAST_BYTES: u64 = 512 << 10;
const MOST_BYTES: u64 = 2 << 20;
/// A long value is sampled in pieces, so that a few cannot fill the sample.
const MAX_PIECE_LEN: u64 = 2 << 10;
/// What a piece takes beyond its bytes.
const PIECE_OVERHEAD: u64 = size_of::<Range<u32>>() as u64;

/// Calls its argument with every value.
type Visit<'a> = &'a mut dyn FnMut(Field<'_>) -> Result<()>;

/// Values, or pieces of them, in a random order: any first part is a sample too.
pub(super) struct ValueSample {
    bytes: Vec<u8>,
    pieces: Vec<Range<u32>>,
    /// The bytes of all values, whether they were taken or not.
    pub(super) total_len: u64,
    /// Which bytes occur in any value. Each needs a token, however rare it is.
    pub(super) alphabet: [bool; 256],
}

impl ValueSample {
    pub(super) fn new() -> Self {
        Self { bytes: Vec::new(), pieces: Vec::new(), total_len: 0, alphabet: [false; 256] }
    }

    /// Goes through the values twice: to measure them, and to take each piece with the right
    /// probability. The same values in the same order give the same sample.
    pub(super) fn draw(
        blobs: &Blobs,
        for_each_value: impl Fn(Visit<'_>) -> Result<()>,
    ) -> Result<Self> {
        let (mut sample, mut total_cost) = (Self::new(), 0);
        for_each_value(&mut |value| {
            total_cost += value.len() + PIECE_OVERHEAD * value.len().div_ceil(MAX_PIECE_LEN);
            blobs.stream(value, |bytes| {
                sample.measure(bytes);
                Ok(())
            })
        })?;
        let (wanted, mut number) = ((total_cost / 4).clamp(LEAST_BYTES, MOST_BYTES), 0);
        for_each_value(&mut |value| {
            for start in (0..value.len()).step_by(MAX_PIECE_LEN as usize) {
                number += 1;
                if scramble(number) % total_cost < wanted {
                    sample.push(&blobs.part(value, start..value.len().min(start + MAX_PIECE_LEN))?);
                }
            }
            Ok(())
        })?;
        let shuffled = |piece: &Range<u32>| (scramble(!u64::from(piece.start)), piece.start);
        sample.pieces.sort_unstable_by_key(shuffled);
        Ok(sample)
    }

    /// Counts bytes of a value into the whole.
    pub(super) fn measure(&mut self, bytes: &[u8]) {
        self.total_len += bytes.len() as u64;
        bytes.iter().for_each(|&byte| self.alphabet[usize::from(byte)] = true);
    }

    /// Takes the start of `bytes` as a piece, if there is room.
    pub(super) fn push(&mut self, bytes: &[u8]) {
        let (start, len) = (self.bytes.len(), bytes.len().min(MAX_PIECE_LEN as usize));
        // Only values that were crafted against the choice of pieces fill this much.
        if len > 0 && (start as u64) < MOST_BYTES * 5 / 4 {
            self.bytes.extend_from_slice(&bytes[..len]);
            self.pieces.push(start as u32..(start + len) as u32);
        }
    }

    /// Makes this a sample of values of `total_len` bytes, and drops what it has beyond that.
    pub(super) fn stand_for(&mut self, total_len: u64) {
        self.total_len = total_len;
        self.pieces.retain(|piece| u64::from(piece.end) <= total_len);
        self.bytes.truncate(self.pieces.last().map_or(0, |piece| piece.end as usize));
    }

    /// The bytes that were taken.
    pub(super) fn len(&self) -> u64 {
        self.bytes.len() as u64
    }

    /// The pieces to train on, and those to judge the result by. Tokens fit their training
    /// better than other values, so some are held back unless there are no other values.
    pub(super) fn split(&self) -> [Pieces<'_>; 2] {
        let count = self.pieces.len();
        let (training, test) = match self.len() == self.total_len {
            true => (&self.pieces[..], &self.pieces[..]),
            false => self.pieces.split_at(count - count / 8),
        };
        [training, test].map(|ranges| Pieces { bytes: &self.bytes, ranges })
    }
}

/// A part of a sample.
#[derive(Clone, Copy)]
pub(super) struct Pieces<'a> {
    bytes: &'a [u8],
    ranges: &'a [Range<u32>],
}

impl<'a> Pieces<'a> {
    /// Every piece once. `turn` chooses which comes first.
    pub(super) fn rotated(self, turn: u64) -> impl Iterator<Item = &'a [u8]> {
        let first = scramble(turn).checked_rem(self.ranges.len() as u64).unwrap_or(0);
        let (before, after) = self.ranges.split_at(first as usize);
        let ranges = after.iter().chain(before);
        ranges.map(|range| &self.bytes[range.start as usize..range.end as usize])
    }
}

fn scramble(number: u64) -> u64 {
    xxh3_64(&number.to_le_bytes())
}
