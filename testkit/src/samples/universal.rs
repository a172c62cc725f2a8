//! Packed key lists with a family's hash code, written from the specification. The builder
//! writes one only after three failed draws, which no known keys cause.

use super::parts::{Parts, set_word};
use crate::reader::bytes::{high, low};
use crate::reader::family::{FAMILIES, universal};

/// Words that look random: the *sequence* of the test vectors.
pub fn sequence(len: u64) -> Vec<u8> {
    let next = |word: &u64| Some((word + 1).wrapping_mul(0xd134_2543_de82_ef95));
    std::iter::successors(next(&0), next)
        .take(len as usize / 8)
        .flat_map(u64::to_le_bytes)
        .collect()
}

/// For a few dozen keys of one length.
pub fn write(code: u8, keys: &[Vec<u8>]) -> Vec<u8> {
    let function = sequence(8 + FAMILIES[usize::from(code) - 1].1);
    let (n, count) = (keys.len() as u64, keys.len().div_ceil(4) as u64);
    let (mut entries, mut records, mut sizes) = (Vec::new(), Vec::new(), Vec::new());
    for bucket in 0..count {
        let hashed = keys.iter().map(|key| (universal(code, &function, 0, key), key));
        let mut members: Vec<_> = hashed.filter(|&(h, _)| high(h, count) == bucket).collect();
        let slot = |h: u64, shift: u64| 31 - (low(h, count) >> shift) % 32;
        let map = |shift| members.iter().fold(0_u64, |map, &(h, _)| map | 1 << slot(h, shift));
        let shift =
            (0..64).find(|&shift| map(shift).count_ones() as usize == members.len()).unwrap();
        let filter = members.iter().fold(0, |filter, (h, _)| filter | 1 << (31 - h % 16));
        let start: u64 = sizes.iter().sum();
        entries.extend((map(shift) << 32 | filter | start << 6 | shift).to_le_bytes());
        members.sort_by_key(|&(h, _)| slot(h, shift));
        records.extend(members.iter().flat_map(|&(_, key)| key));
        sizes.push(members.len() as u64);
    }

    let mut rows = vec![[0; 4]; keys[0].len()];
    rows.extend([[count, 0, 0, 0], [0, count, n, records.len() as u64]]);
    let tables = rows.as_flattened().iter().flat_map(|word| word.to_le_bytes()).collect();

    let mut head = [b"\x89FKS\r\n\x1a\n\x01\0\x01", &[code][..], &[0; 100]].concat();
    let (squares, largest) = (sizes.iter().map(|b| b * b).sum(), *sizes.iter().max().unwrap());
    for (index, field) in (3..).zip([n, n, 0, count, 32 * count, squares, largest, 1, count]) {
        set_word(&mut head, index, field);
    }
    head[97] = 1;
    let sections = vec![(1, function), (3, tables), (4, vec![0; 8]), (5, entries), (7, records)];
    Parts { head, sections, records_start: 0 }.assemble(0)
}
