//! Offsets and record numbers past 2^32, in sparse files that take a few blocks on disk.

#![allow(unsafe_code)]

use std::collections::BTreeMap;
use std::io::{Seek, SeekFrom, Write};

use fks::{BuildOptions, Dict, Mapped};
use xxhash_rust::xxh3::xxh3_64_with_seed as xxh3;

use crate::answers::Answers;
use fks_testkit::reader::bytes::word;
use fks_testkit::reader::file::{GROUPS, HEAP, POOL, POOL_ENDS, RECORDS, TABLES};
use fks_testkit::samples::parts::{Parts, set_word};
use fks_testkit::samples::{self, Sample, crafted, numbered, valued};

const FAR: u64 = 1 << 32;

/// Maps a file of these pieces. Only the blocks that they touch get a checksum.
fn map_sparse((pieces, covered): (Vec<(u64, Vec<u8>)>, u64)) -> Dict<Mapped> {
    let mut blocks = BTreeMap::new();
    for (at, &byte) in pieces.iter().flat_map(|(start, piece)| (*start..).zip(piece)) {
        let zeros = || vec![0; (covered - at / 4096 * 4096).min(4096) as usize];
        blocks.entry(at / 4096).or_insert_with(zeros)[at as usize % 4096] = byte;
    }
    let file = tempfile::NamedTempFile::new().unwrap();
    let write_at = |offset: u64, bytes: &[u8]| {
        file.as_file().seek(SeekFrom::Start(offset)).unwrap();
        file.as_file().write_all(bytes).unwrap();
    };
    for (index, block) in blocks {
        write_at(4096 * index, &block);
        write_at(covered + 8 * index, &xxh3(&block, index).to_le_bytes());
    }
    file.as_file().set_len(covered + 8 * covered.div_ceil(4096)).unwrap();
    // SAFETY: nothing else knows the file, and it is not written again.
    unsafe { Dict::open(file.path()) }.unwrap()
}

#[test]
#[cfg_attr(not(unix), ignore = "needs files to be sparse by default")]
#[cfg_attr(all(unix, not(target_pointer_width = "64")), ignore = "needs 64-bit addresses")]
fn sections_that_lie_4_gib_apart() {
    for sample in samples::dictionaries() {
        let dict = map_sparse(Parts::of(&sample.bytes).lay_out(FAR));
        assert!(dict.stats().file_bytes > 2 * FAR);
        Answers::of(&sample).assert_same(&dict);
    }
}

#[test]
#[cfg_attr(not(unix), ignore = "needs files to be sparse by default")]
#[cfg_attr(all(unix, not(target_pointer_width = "64")), ignore = "needs 64-bit addresses")]
fn strings_4_gib_into_the_heap() {
    let keys: Vec<_> = (0..20_u8).map(|byte| vec![byte]).collect();
    let entries = valued(&keys, |i| [if i % 5 == 0 { 200 } else { 7 }]);
    let sample = Sample::build("", BuildOptions::new().ids(true), entries);
    let mut parts = Parts::of(&sample.bytes);
    assert_eq!(parts.head[99], 8);
    parts.head[97] = 5;
    for record in parts.section(RECORDS).chunks_mut(9).filter(|record| record[1] == 0xff) {
        record[6] = 1;
    }

    Answers::of(&sample).assert_same(&map_with_4_gib_before(&parts, HEAP));
}

#[test]
#[cfg_attr(not(unix), ignore = "needs files to be sparse by default")]
#[cfg_attr(all(unix, not(target_pointer_width = "64")), ignore = "needs 64-bit addresses")]
fn values_4_gib_into_the_pool() {
    // In so large a pool the ends have 8 bytes. No key has the first value, which is the gap.
    let listed = (vec![0, FAR, FAR + 4, FAR + 8], [1, 2].map(|number| vec![number]));
    let uniform = (vec![4], [0, 1].map(|number| (FAR / 4 + number).to_le_bytes().to_vec()));
    for (ends, references) in [listed, uniform] {
        let mut parts = crafted::storing(&references).with_pool(4, b"pinkblue", &[0]);
        *parts.section(POOL_ENDS) = ends.iter().flat_map(|end| end.to_le_bytes()).collect();
        let entries = crafted::with_numbered_keys(&["pink", "blue"]);
        let sample = Sample::build("", BuildOptions::new(), entries);
        Answers::of(&sample).assert_same(&map_with_4_gib_before(&parts, POOL));
    }
}

/// Maps a file in which the section of that kind has grown backwards over a gap before it.
fn map_with_4_gib_before(parts: &Parts, kind: usize) -> Dict<Mapped> {
    let (mut pieces, covered) = parts.lay_out(FAR);
    let index = parts.sections.iter().position(|section| section.0 == kind as u64).unwrap();
    let header = &mut pieces.last_mut().unwrap().1;
    let [start, len] = [15, 16].map(|field| word(header, field + 3 * index as u64));
    set_word(header, 15 + 3 * index, start - FAR);
    set_word(header, 16 + 3 * index, len + FAR);
    let sealed = header.len() - 8;
    let seal = xxh3(&header[..sealed], 0);
    set_word(header, sealed / 8, seal);
    map_sparse((pieces, covered))
}

#[test]
#[cfg_attr(not(unix), ignore = "needs files to be sparse by default")]
#[cfg_attr(all(unix, not(target_pointer_width = "64")), ignore = "needs 64-bit addresses")]
fn records_numbered_from_2_to_the_32() {
    let keys: Vec<_> = numbered(1000).into_iter().filter(|key| key.len() == 6).collect();
    let sample = Sample::build("", BuildOptions::new(), valued(&keys, |_| [2]));
    let mut parts = Parts::of(&sample.bytes);
    for base in parts.section(GROUPS).chunks_mut(8) {
        set_word(base, 0, word(base, 0) + FAR);
    }
    // As if so many records of eight bytes came first in the table.
    let row = &mut parts.section(TABLES)[6 * 32..];
    set_word(row, 3, word(row, 3).wrapping_sub(8 * FAR));

    let dict = map_sparse(parts.lay_out(3 * FAR));
    let checked = dict.checked();
    for ((key, values), batched) in sample.entries.iter().zip(dict.get_many(&keys)) {
        assert_eq!([dict.get(key), batched, checked.get(key).unwrap()], [Some(&values[0][..]); 3]);
    }
}
