//! Each guarantee, and where it ends, over every function of a small family.

use super::std::collections::BTreeMap;
use super::std::vec;
use super::std::vec::Vec;
use crate::family::{Word, matrix, multiply_shift, polynomial, scale, string, tabulation};

/// A whole family: the value of every function at every key.
struct Table {
    functions: Vec<Vec<u64>>,
    keys: usize,
}

impl Table {
    /// Tries every way to choose `N` words, each below its bound.
    fn new<const N: usize>(
        bounds: [u64; N],
        keys: usize,
        hash: impl Fn([Word; N], u64) -> u64,
    ) -> Self {
        let function = |mut index: u64| {
            let words = bounds.map(|bound| {
                let word = index % bound;
                index /= bound;
                word.to_le_bytes()
            });
            (0..keys as u64).map(|x| hash(words, x)).collect()
        };
        let functions = (0..bounds.iter().product()).map(function).collect();
        Self { functions, keys }
    }

    fn key_sets(&self, size: usize) -> Vec<Vec<usize>> {
        (0..size).fold(vec![vec![]], |sets, _| {
            let longer = sets.iter().flat_map(|set: &Vec<usize>| {
                let next = set.last().map_or(0, |last| last + 1);
                (next..self.keys).map(move |key| [set, &[key][..]].concat())
            });
            longer.collect()
        })
    }

    /// The largest `k` for which any `k` keys take each tuple of values in
    /// `0..range` equally often.
    fn independence(&self, range: u64) -> usize {
        let uniform = |keys: &Vec<usize>| {
            let mut counts = vec![0; range.pow(keys.len() as u32) as usize];
            for values in &self.functions {
                counts[keys.iter().fold(0, |at, &x| at * range + values[x]) as usize] += 1;
            }
            counts.iter().all(|&count| count == counts[0])
        };
        (1..=self.keys).take_while(|&k| self.key_sets(k).iter().all(uniform)).count()
    }

    /// The probability that the unluckiest two keys share a bucket.
    fn worst_collision<const WIDTH: u32>(&self, buckets: u64) -> f64 {
        let mut counts = vec![0_u32; self.keys * self.keys];
        for values in &self.functions {
            let values: Vec<_> = values.iter().map(|&h| scale::<WIDTH>(h, buckets)).collect();
            for (x, of_x) in values.iter().enumerate() {
                for (y, of_y) in values[..x].iter().enumerate() {
                    counts[x * self.keys + y] += u32::from(of_x == of_y);
                }
            }
        }
        f64::from(counts.into_iter().max().unwrap()) / self.functions.len() as f64
    }
}

const ZERO: Word = [0; 8];

#[test]
fn carter_wegman_is_pairwise_but_not_3_wise_independent() {
    let residues = Table::new([31; 2], 16, |words, x| {
        polynomial::residue::<5, 4>(&words.map(|word| [word, ZERO]), x) as u64
    });
    assert_eq!(residues.independence(31), 2);
}

#[test]
fn carter_wegman_as_drawn_keeps_its_bound_for_every_range() {
    // 32 choices a coefficient: a draw may be the prime itself.
    let table = Table::new([32; 2], 8, |words, x| {
        polynomial::hash::<5, 3>(&words.map(|word| [word, ZERO]), x)
    });
    for m in 1..=8 {
        assert!(table.worst_collision::<3>(m) <= 1.0 / m as f64 + 1.0 / 8.0);
    }
}

#[test]
fn a_polynomial_is_as_independent_as_it_has_coefficients() {
    fn independence<const K: usize>(keys: usize) -> usize {
        let residue = |words: [Word; K], x| {
            polynomial::residue::<3, 3>(&words.map(|word| [word, ZERO]), x) as u64
        };
        Table::new([7; K], keys, residue).independence(7)
    }
    assert_eq!(independence::<1>(7), 1);
    assert_eq!(independence::<3>(7), 3);
    assert_eq!(independence::<4>(7), 4);
    assert_eq!(independence::<5>(7), 5);
}

fn multiply_shift_table() -> Table {
    Table::new([64], 64, |[word], x| multiply_shift::hash::<6>(word, x))
}

#[test]
fn multiply_shift_collides_twice_as_often_as_the_ideal_in_powers_of_two() {
    let table = multiply_shift_table();
    for m in [4, 8, 16] {
        assert_eq!(table.worst_collision::<6>(m), 2.0 / m as f64);
    }
    for m in [1, 2, 32, 64] {
        assert!(table.worst_collision::<6>(m) <= 2.0 / m as f64);
    }
    assert_eq!(table.independence(64), 0);
}

#[test]
fn multiply_shift_is_weaker_in_other_ranges_but_within_four_times() {
    let table = multiply_shift_table();
    let factors = (1..=64).map(|m| table.worst_collision::<6>(m) * m as f64);
    let worst = factors.fold(0.0, f64::max);
    assert!(2.0 < worst && worst < 4.0, "{worst}");
}

#[test]
fn a_matrix_with_offset_is_3_wise_but_not_4_wise_independent() {
    let table =
        Table::new([4; 5], 16, |[columns @ .., offset], x| matrix::dense(&columns, offset, x));
    assert_eq!(table.independence(4), 3);
}

#[test]
fn subset_parities_are_pairwise_but_not_3_wise_independent() {
    // One row and no offset; the keys are the non-empty subsets of four bits.
    let table = Table::new([2; 4], 15, |row, x| matrix::dense(&row, ZERO, x + 1));
    assert_eq!(table.independence(2), 2);
}

#[test]
fn toeplitz_is_pairwise_but_not_3_wise_independent() {
    let table = Table::new([128, 16], 16, |[diagonals, offset], x| {
        matrix::toeplitz::<4>([diagonals, ZERO], offset, x)
    });
    assert_eq!(table.independence(16), 2);
    for m in 1..=16 {
        assert!(table.worst_collision::<4>(m) <= 1.0 / m as f64 + 1.0 / 16.0);
    }
}

#[test]
fn tabulation_is_3_wise_but_not_4_wise_independent() {
    let two_digits = Table::new([2; 8], 16, |words, x| {
        tabulation::hash::<4, 2>(words.as_chunks().0.try_into().unwrap(), x)
    });
    assert_eq!(two_digits.independence(2), 3);

    let three_digits = Table::new([4; 6], 8, |words, x| {
        tabulation::hash::<2, 3>(words.as_chunks().0.try_into().unwrap(), x)
    });
    assert_eq!(three_digits.independence(4), 3);
}

#[test]
fn two_strings_collide_at_no_more_points_than_the_longer_has_chunks() {
    // Zero bytes are the test of the length: only it tells "\0a" from "a".
    let mut strings = vec![vec![]];
    for index in 0..1 + 3 + 9 + 27 {
        strings.extend([0, 1, 255].map(|byte| [&strings[index][..], &[byte]].concat()));
    }
    let mut collisions = BTreeMap::new();
    for point in 0..8191 {
        let hash = |string: &Vec<u8>| string::hash::<13, 1>(point, string);
        let mut hashes: Vec<_> = strings.iter().map(hash).zip(0_usize..).collect();
        hashes.sort_unstable();
        for equal in hashes.chunk_by(|a, b| a.0 == b.0) {
            for (at, &(_, longer)) in equal.iter().enumerate() {
                for &(_, shorter) in &equal[..at] {
                    *collisions.entry((shorter, longer)).or_insert(0) += 1;
                }
            }
        }
    }
    assert_eq!(collisions.values().max(), Some(&4));
    for ((_, longer), points) in collisions {
        assert!(points <= strings[longer].len());
    }
}
