//! Files taken apart and put together, with the right checksums.

use xxhash_rust::xxh3::xxh3_64_with_seed as xxh3;

use crate::reader::bytes::{slice, word};
use crate::reader::file::{CHECKSUMS, POOL, RECORDS, TABLES};

pub fn set_word(bytes: &mut [u8], index: usize, word: u64) {
    bytes[8 * index..][..8].copy_from_slice(&word.to_le_bytes());
}

/// The kind, start and length of each section of a sound file.
pub fn sections(file: &[u8]) -> Vec<[u64; 3]> {
    (0..file[96].into())
        .map(|i: u64| [0, 1, 2].map(|field| word(file, 14 + 3 * i + field)))
        .collect()
}

/// Makes the length and all checksums right, whatever else is wrong.
pub fn repair(file: &mut [u8]) {
    let Some(&count @ 1..) = file.get(96) else { return };
    let (len, seal) = (file.len(), 14 + 3 * usize::from(count));
    let covered = len.saturating_sub(8 * len.div_ceil(4096 + 8));
    if covered < 8 * (seal + 1) {
        return;
    }
    set_word(file, 2, len as u64);
    set_word(file, seal - 2, covered as u64);
    set_word(file, seal - 1, (len - covered) as u64);
    set_word(file, seal, xxh3(&file[..8 * seal], 0));
    let (blocks, sums) = file.split_at_mut(covered);
    for (index, block) in blocks.chunks(4096).enumerate() {
        set_word(sums, index, xxh3(block, index as u64));
    }
}

#[derive(Clone)]
pub struct Parts {
    /// The header's first 112 bytes.
    pub head: Vec<u8>,
    /// Kinds and contents, without the checksums.
    pub sections: Vec<(u64, Vec<u8>)>,
    /// Where the rows of the tables take the records to start.
    pub records_start: u64,
}

impl Parts {
    pub fn of(file: &[u8]) -> Self {
        let mut list = sections(file);
        list.pop();
        Self {
            head: file[..112].to_vec(),
            sections: list
                .iter()
                .map(|&[kind, start, len]| (kind, slice(file, start, len).to_vec()))
                .collect(),
            records_start: list
                .iter()
                .find(|section| section[0] == RECORDS as u64)
                .map_or(0, |section| section[1]),
        }
    }

    pub fn section(&mut self, kind: usize) -> &mut Vec<u8> {
        &mut self.sections.iter_mut().find(|section| section.0 == kind as u64).unwrap().1
    }

    pub fn set_feature(&mut self, bit: usize) {
        self.head[12 + bit / 8] |= 1 << (bit % 8);
    }

    /// The pieces of a file, each with its start, and where its checksums start. Before each
    /// section lie `gap` bytes, and before the pool as many more as align it.
    pub fn lay_out(&self, gap: u64) -> (Vec<(u64, Vec<u8>)>, u64) {
        let mut header = self.head.clone();
        header[96] = self.sections.len() as u8 + 1;
        let mut end = 120 + 24 * u64::from(header[96]);
        let (mut pieces, mut moved) = (Vec::new(), 0);
        for (kind, content) in &self.sections {
            let align = if *kind == POOL as u64 { 1 << self.head[110].min(12) } else { 1 };
            let (start, len) = ((end + gap).next_multiple_of(align), content.len() as u64);
            header.extend([*kind, start, len].map(u64::to_le_bytes).as_flattened());
            pieces.push((start, content.clone()));
            if *kind == RECORDS as u64 {
                moved = start.wrapping_sub(self.records_start);
            }
            end = (start + len).next_multiple_of(8);
        }
        if let Some(tables) = self.sections.iter().position(|(kind, _)| *kind == TABLES as u64) {
            for row in pieces[tables].1.chunks_mut(32) {
                set_word(row, 3, word(row, 3).wrapping_add(moved));
            }
        }
        let sums = 8 * end.div_ceil(4096);
        header.extend([CHECKSUMS as u64, end, sums].map(u64::to_le_bytes).as_flattened());
        set_word(&mut header, 2, end + sums);
        header.extend(xxh3(&header, 0).to_le_bytes());
        pieces.push((0, header));
        (pieces, end)
    }

    pub fn assemble(&self, gap: u64) -> Vec<u8> {
        let (pieces, covered) = self.lay_out(gap);
        let mut file = vec![0; (covered + 8 * covered.div_ceil(4096)) as usize];
        for (start, piece) in pieces {
            file[start as usize..][..piece.len()].copy_from_slice(&piece);
        }
        repair(&mut file);
        file
    }
}
