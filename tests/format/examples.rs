//! The worked example and the test vectors, taken from the pages themselves.

use fks_testkit::reader::bytes::high;
use fks_testkit::reader::family::{FAMILIES, stored, string_hash};
use fks_testkit::reader::file::{File, HASH};
use fks_testkit::reader::hash::{own_hash, sum};
use fks_testkit::samples::universal::sequence;

const FORMAT: &str = include_str!("../../format/README.md");
const HASHES: &str = include_str!("../../format/families.md");

pub fn hex(digits: &str) -> u64 {
    u64::from_str_radix(digits, 16).unwrap()
}

/// Two spaces follow a line's offset, and more than one precede its remark.
fn example() -> Vec<u8> {
    let block = FORMAT.split("```hex").nth(1).unwrap().split("```").next().unwrap();
    let mut bytes = Vec::new();
    for line in block.trim().lines() {
        let mut columns = line.split("  ");
        bytes.resize(hex(columns.next().unwrap()) as usize, 0);
        let digits = columns.next().unwrap().replace(' ', "");
        bytes.extend((0..digits.len()).step_by(2).map(|at| hex(&digits[at..at + 2]) as u8));
    }
    bytes
}

/// The rows of `N` cells under the heading "Test vectors", without the tables' heads.
pub fn vectors<const N: usize>(page: &str) -> Vec<[&str; N]> {
    let lines = page.split("## Test vectors").nth(1).unwrap().lines();
    let rows = lines.filter_map(|line| {
        line.strip_prefix("| ")?
            .strip_suffix(" |")?
            .split(" | ")
            .collect::<Vec<_>>()
            .try_into()
            .ok()
    });
    rows.skip(2).collect()
}

#[test]
fn the_worked_example_is_what_the_builder_writes() {
    let mut builder = fks::Builder::new();
    for (key, value) in [("fig", "green"), ("kiwi", "brown"), ("plum", "purple"), ("pear", "gold")]
    {
        builder.insert(key, value).unwrap();
    }
    let bytes = example();
    assert_eq!(builder.into_bytes().unwrap(), bytes);

    let file = File::open(&bytes);
    let function = file.sections[HASH];
    for figure in [sum(function, b"kiwi"), own_hash(function, b"kiwi"), own_hash(function, b"lime")]
    {
        assert!(FORMAT.contains(&format!("`{figure:016x}`")));
    }
    assert!(FORMAT.contains(&format!("these {} bytes", bytes.len())));
    assert_eq!(file.find(b"kiwi").unwrap().values, [b"brown"]);
    assert_eq!(file.find(b"lime"), None);
}

#[test]
fn the_vectors_of_the_own_hash_hold() {
    let bytes = example();
    let rows = vectors(FORMAT);
    assert_eq!(rows.len(), 15);
    for [len, hash] in rows {
        let key: Vec<u8> = (1..=len.parse().unwrap()).collect();
        assert_eq!(own_hash(File::open(&bytes).sections[HASH], &key), hex(hash), "{len} bytes");
    }
}

#[test]
fn the_vectors_of_the_families_hold() {
    let rows = vectors(HASHES);
    assert_eq!(rows.len(), 24);
    for [name, words, x, hash, bucket] in rows {
        let (&(_, len), code) =
            FAMILIES.iter().zip(1..).find(|((known, _), _)| *known == name).unwrap();
        let words = if words == "ones" { vec![0xff; len as usize] } else { sequence(len) };
        assert_eq!(stored(code, &words, hex(x)), hex(hash), "{name} of {x}");
        assert_eq!(high(hex(hash), 1000).to_string(), bucket);
    }
}

#[test]
fn the_vectors_of_the_string_hash_hold() {
    let rows = vectors(HASHES);
    assert_eq!(rows.len(), 7);
    for [_, point, key, x] in rows {
        assert_eq!(
            string_hash(hex(point), key.trim_matches(['`', '"']).as_bytes()),
            hex(x),
            "{key}"
        );
    }
}
