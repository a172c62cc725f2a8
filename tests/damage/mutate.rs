//! Seeded damage that aims at fields, with the checksums repaired afterwards.

use fks_testkit::reader::bytes::word;
use fks_testkit::reader::file::{CHECKSUMS, ID_INDEX};
use fks_testkit::samples::parts::{repair, sections, set_word};

pub struct Mutator(pub u64);

impl Mutator {
    fn next(&mut self) -> u64 {
        self.0 += 1;
        xxhash_rust::xxh3::xxh3_64(&self.0.to_le_bytes())
    }

    fn below(&mut self, limit: usize) -> usize {
        (self.next() % limit as u64) as usize
    }

    /// A copy of a sound file with one to four changes.
    pub fn damage(&mut self, sound: &[u8]) -> Vec<u8> {
        let mut regions = sections(sound);
        regions.retain(|&[kind, ..]| kind != CHECKSUMS as u64 && kind != ID_INDEX as u64);
        regions.extend([[0, 10, 102], [0, 112, 24 * u64::from(sound[96])]]);
        let mut file = sound.to_vec();
        for _ in 0..=self.below(4) {
            let [_, start, len] = regions[self.below(regions.len())];
            let at = start as usize + self.below(len as usize);
            match self.below(4) {
                0 => file[at] ^= 1 << self.below(8),
                1 => file[at] = [0, 1, 8, 0x7f, 0x80, 0xff][self.below(6)],
                _ => {
                    let edge = self.edge(word(&file, at as u64 / 8), file.len() as u64);
                    set_word(&mut file, at / 8, edge);
                }
            }
        }
        repair(&mut file);
        file
    }

    /// A number near one at which a check might be off by one, or overflow.
    fn edge(&mut self, old: u64, file_len: u64) -> u64 {
        let centres = [0, old, file_len, 1 << self.below(64), self.next()];
        let reach = [1, 140][self.below(2)];
        centres[self.below(5)]
            .wrapping_add(self.below(2 * reach + 1) as u64)
            .wrapping_sub(reach as u64)
    }
}
