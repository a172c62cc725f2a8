//! Writes the table format that `src/key/fold/char_map.rs` describes and reads.

use std::collections::BTreeMap;

pub type CharMap = BTreeMap<char, Vec<u8>>;

/// The code points per block, which is the width of a bitmap.
const BLOCK_LEN: usize = 64;

pub fn encode(map: &CharMap) -> Vec<u8> {
    let mut index: Vec<usize> = Vec::new();
    // A bitmap and a rank each. Block 0 stands for every range without entries.
    let mut blocks = vec![(0_u64, 0_usize)];
    let mut offsets = vec![0];
    let mut pool: Vec<u8> = Vec::new();
    for (rank, (&c, value)) in map.iter().enumerate() {
        let (range, bit) = (c as usize / BLOCK_LEN, c as usize % BLOCK_LEN);
        if range >= index.len() {
            index.resize(range, 0);
            index.push(blocks.len());
            blocks.push((0, rank));
        }
        blocks[index[range]].0 |= 1 << bit;
        pool.extend(value);
        offsets.push(pool.len());
    }

    let short = |number: usize| u16::try_from(number).expect("the table is too big").to_le_bytes();
    let mut bytes = Vec::new();
    bytes.extend([index.len(), blocks.len(), offsets.len()].into_iter().flat_map(short));
    bytes.extend(index.into_iter().flat_map(short));
    for (bitmap, rank) in blocks {
        bytes.extend(bitmap.to_le_bytes());
        bytes.extend(short(rank));
    }
    bytes.extend(offsets.into_iter().flat_map(short));
    bytes.extend(pool);
    bytes
}
