//! A read-only map from characters to byte strings, with constant-time lookup.
//!
//! `tools/unicode-tables` writes this format. Numbers are little-endian and need no alignment.
//!
//! | part | contents |
//! | --- | --- |
//! | header | three `u16`: the number of items in each of the next three parts |
//! | index | a `u16` block number for each range of 64 code points, up to the last range in use |
//! | blocks | a `u64` bitmap of the range's keys, then a `u16` count of the keys before the range |
//! | offsets | a `u16` per key, where its value starts in the pool, and one for the pool's end |
//! | pool | the values, in the order of their keys |
//!
//! Ranges without keys all share block 0, whose bitmap is empty.

/// The code points per block, which is the width of a bitmap.
const BLOCK_LEN: usize = 64;

/// One table, split into its parts.
pub(super) struct CharMap {
    index: &'static [[u8; 2]],
    blocks: &'static [[u8; 10]],
    offsets: &'static [[u8; 2]],
    pool: &'static [u8],
}

impl CharMap {
    /// Splits a table. In a constant, a truncated table is a compile error.
    pub(super) const fn new(bytes: &'static [u8]) -> Self {
        let (header, rest) = split_items(bytes, 3);
        let (index, rest) = split_items(rest, number(header[0]));
        let (blocks, rest) = split_items(rest, number(header[1]));
        let (offsets, pool) = split_items(rest, number(header[2]));
        assert!(number(offsets[offsets.len() - 1]) == pool.len());
        Self { index, blocks, offsets, pool }
    }

    #[inline(always)]
    pub(super) const fn get(&self, c: char) -> Option<&'static [u8]> {
        let (range, bit) = (c as usize / BLOCK_LEN, c as usize % BLOCK_LEN);
        if range >= self.index.len() {
            return None;
        }
        let [bitmap @ .., rank_low, rank_high] = self.blocks[number(self.index[range])];
        let bitmap = u64::from_le_bytes(bitmap);
        if bitmap >> bit & 1 == 0 {
            return None;
        }
        // The rank of a key is the number of smaller keys: those before its block, and those
        // whose bits are below its own.
        let smaller_in_block = (bitmap & ((1 << bit) - 1)).count_ones() as usize;
        let rank = number([rank_low, rank_high]) + smaller_in_block;
        let (start, end) = (number(self.offsets[rank]), number(self.offsets[rank + 1]));
        Some(self.pool.split_at(end).0.split_at(start).1)
    }
}

/// The first `count` items of `N` bytes each, and the bytes after them.
const fn split_items<const N: usize>(bytes: &[u8], count: usize) -> (&[[u8; N]], &[u8]) {
    let (items, rest) = bytes.split_at(count * N);
    (items.as_chunks().0, rest)
}

#[inline(always)]
const fn number(bytes: [u8; 2]) -> usize {
    u16::from_le_bytes(bytes) as usize
}
