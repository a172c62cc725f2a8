//! Every back end, singly and pipelined, against the general lookup.

use super::Cpu;
use super::index::Index;
use super::path::Outcome;
use super::pipeline::BATCH;
use crate::format::section::SectionKind;
use crate::key::hash::MEDIUM_MAX;
use crate::reader::view::Record;
use crate::{BuildOptions, Builder};

fn open(file: &[u8], cpu: Cpu) -> crate::Result<Index> {
    Index::for_cpu(crate::format::header::Header::parse(file)?, file, cpu)
}

fn key(len: usize, variant: usize) -> Vec<u8> {
    (0..len).map(|at| (at * 37 + len * 11 + variant * 101) as u8).collect()
}

fn build(options: BuildOptions, keys: &[Vec<u8>]) -> Vec<u8> {
    let mut builder = Builder::with_options(options).unwrap();
    keys.iter().for_each(|key| builder.insert(key, "value").unwrap());
    builder.into_bytes().unwrap()
}

/// Returns how many of the queries are found.
fn agree(file: &[u8], queries: &[Vec<u8>]) -> usize {
    let queries: Vec<_> = queries.iter().map(Vec::as_slice).collect();
    let general = open(file, Cpu::detect()).unwrap();
    let find =
        |key| general.parsed.header.folding.with(key, |key| general.view(file).find(key).unwrap());
    let expected: Vec<_> = queries.iter().map(|key| find(key)).collect();
    for cpu in Cpu::all() {
        let index = open(file, cpu).unwrap();
        // Batches of many sizes, over the records that the one before has left.
        let mut records = [Record::default(); BATCH];
        let mut sizes = [BATCH, 1, 0, 15, 16, 17, 33, BATCH - 1].into_iter().cycle();
        let mut cases = (&queries[..], &expected[..]);
        while !cases.0.is_empty() {
            let size = sizes.next().unwrap().min(cases.0.len());
            index.find_many(file, &cases.0[..size], &mut records);
            for ((key, &expected), record) in cases.0.iter().zip(cases.1).zip(&records[..size]) {
                assert_eq!(index.find(file, key), expected, "{cpu:?}, single: {key:?}");
                assert_eq!(record.if_any(), expected, "{cpu:?}, pipelined: {key:?}");
            }
            cases = (&cases.0[size..], &cases.1[size..]);
        }
    }
    expected.iter().flatten().count()
}

fn near_misses(key: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    (0..key.len()).map(|at| {
        let mut miss = key.to_vec();
        miss[at] ^= 1 << (at % 8);
        miss
    })
}

#[test]
fn hits_and_near_misses_of_every_length() {
    let keys: Vec<_> =
        (1..1040).flat_map(|len| [0, 1, 2].map(|variant| key(len, variant))).collect();
    let file = build(BuildOptions::new(), &[&keys[..], &[Vec::new()]].concat());
    assert_eq!(agree(&file, &keys), keys.len());
    assert_eq!(agree(&file, &[Vec::new()]), 1);
    for key in keys.iter().step_by(3) {
        assert_eq!(agree(&file, &near_misses(key).collect::<Vec<_>>()), 0);
    }
}

/// A near miss seldom gets past its bucket. A change to the stored key always does.
#[test]
fn every_byte_of_a_key_is_compared() {
    let lens = (0..=MEDIUM_MAX + 40).chain([255, 256, 1023, 1024, 1025]);
    let mixed: Vec<_> = lens.map(|len| key(len, 0)).collect();
    for keys in [mixed, vec![key(8, 0)]] {
        let mut file = build(BuildOptions::new(), &keys);
        let index = open(&file, Cpu::detect()).unwrap();
        for key in keys.chunks(1) {
            let view = index.view(&file);
            let stored = view.folded_key(view.find(&key[0]).unwrap().unwrap()).unwrap();
            let start = stored.as_ptr().addr() - file.as_ptr().addr();
            for at in start - 1..=start + key[0].len() {
                let is_key = (start..start + key[0].len()).contains(&at);
                // Before a key in the heap lies its length.
                if is_key || key[0].len() <= MEDIUM_MAX {
                    file[at] ^= 1 << (at % 8);
                    assert_eq!(agree(&file, key), usize::from(!is_key));
                    file[at] ^= 1 << (at % 8);
                }
            }
        }
    }
}

#[test]
fn lengths_without_keys() {
    let queries: Vec<_> = (0..200).flat_map(|len| (0..40).map(move |i| key(len, i))).collect();
    for lens in [&[][..], &[0], &[8], &[7, 8], &[32], &[33], &[3, 128], &[3, 129], &[150]] {
        let keys: Vec<_> = lens.iter().map(|&len| key(len, 0)).collect();
        let found = if lens == [0] { 40 } else { keys.len() };
        assert_eq!(agree(&build(BuildOptions::new(), &keys), &queries), found, "{lens:?}");
    }
}

#[test]
fn a_key_list_of_the_empty_key_alone() {
    let mut builder = Builder::new();
    builder.insert_key("").unwrap();
    assert_eq!(agree(&builder.into_bytes().unwrap(), &[vec![], vec![0]]), 1);
}

#[test]
fn many_groups_and_a_wide_bucket() {
    let empty = build(BuildOptions::new(), &[]);
    let addend = open(&empty, Cpu::detect()).unwrap().path.hash.addends[0][0];
    for len in [8, 20] {
        let key = |low: u32, high: u32| {
            [low, high, 0, 0, 0].map(u32::to_le_bytes).as_flattened()[..len].to_vec()
        };
        let keys: Vec<_> = (0..20_000)
            .map(|i| key(if i % 1000 == 0 { addend.wrapping_neg() } else { i }, i))
            .collect();
        let file = build(BuildOptions::new(), &keys[..10_000]);
        let header = open(&file, Cpu::detect()).unwrap().parsed.header;
        assert!(header.figures.max_bucket >= 10 && header.sections[SectionKind::Slots].len > 0);
        assert_eq!(agree(&file, &keys), 10_000);
    }
}

#[test]
#[cfg(feature = "unicode")]
fn folded_keys() {
    let words = |stem: &'static str| (0..300).map(move |i| format!("{stem}{i}").into_bytes());
    let keys: Vec<_> = words("Größe").chain(words("plain")).collect();
    let queries: Vec<_> =
        ["GRÖSSE", "plain", "PLAIN", "grosse"].into_iter().flat_map(words).collect();
    assert_eq!(agree(&build(BuildOptions::new().ignore_case(true), &keys), &queries), 900);
}

/// The tests above would also pass if the assembly were always unsure.
#[test]
fn the_assembly_answers_by_itself() {
    let mixed: Vec<_> = (0..=MEDIUM_MAX).map(|len| key(len, 0)).collect();
    for keys in [mixed, vec![key(8, 0)]] {
        let file = build(BuildOptions::new(), &keys);
        for cpu in Cpu::all() {
            let path = open(&file, cpu).unwrap().path;
            // It leaves the last records of a file to the other lookups.
            let found =
                |key: &&Vec<u8>| matches!(Cpu::inline(&path, &file, key), Outcome::Found(_));
            let count = keys.iter().filter(found).count();
            assert!(if cpu.has_inline() { count >= (keys.len() - 1).max(1) } else { count == 0 });
        }
    }
}
