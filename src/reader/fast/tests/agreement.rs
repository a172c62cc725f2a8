//! Keys of every length, in files of every variant.

use super::{agree, build, fast_layouts, key, open};
use crate::format::section::SectionKind;
use crate::key::hash::MEDIUM_MAX;
use crate::reader::fast::dispatch::{Cpu, Kernels};
use crate::reader::fast::file::{FastFile, Want};
use crate::reader::fast::path::Variant;
use crate::{BuildOptions, Builder, Family};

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
    for (options, step) in fast_layouts().into_iter().zip([3, 33, 33]) {
        let file = build(options, &[&keys[..], &[Vec::new()]].concat());
        assert_eq!(agree(&file, &keys), keys.len());
        assert_eq!(agree(&file, &[Vec::new()]), 1);
        for key in keys.iter().step_by(step) {
            assert_eq!(agree(&file, &near_misses(key).collect::<Vec<_>>()), 0);
        }
    }
}

/// A near miss seldom gets past its bucket. A change to the stored key always does.
#[test]
fn every_byte_of_a_key_is_compared() {
    let lens = (0..=MEDIUM_MAX + 40).chain([255, 256, 1023, 1024, 1025]);
    let mixed: Vec<_> = lens.map(|len| key(len, 0)).collect();
    // Three files, for three variants of the lookup.
    for keys in [mixed[..=33].to_vec(), mixed, vec![key(8, 0)]] {
        let mut file = build(BuildOptions::new(), &keys);
        let index = open(&file, Cpu::detect());
        for key in keys.chunks(1) {
            let view = index.view(&file[..]);
            let stored = view.key(view.find(&key[0]).unwrap().unwrap().number).unwrap();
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
        for options in fast_layouts() {
            assert_eq!(agree(&build(options, &keys), &queries), found, "{lens:?}");
        }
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
    let addend = open(&empty, Cpu::detect()).path.hash.addends[0][0];
    for len in [8, 20] {
        let key = |low: u32, high: u32| {
            [low, high, 0, 0, 0].map(u32::to_le_bytes).as_flattened()[..len].to_vec()
        };
        let keys: Vec<_> = (0..20_000)
            .map(|i| key(if i % 1000 == 0 { addend.wrapping_neg() } else { i }, i))
            .collect();
        let file = build(BuildOptions::new(), &keys[..10_000]);
        let header = open(&file, Cpu::detect()).parsed.header;
        assert!(header.figures.max_bucket >= 10 && header.sections[SectionKind::Slots].len > 0);
        assert_eq!(agree(&file, &keys), 10_000);
    }
}

#[test]
fn a_large_file_and_the_classic_layout() {
    let keys: Vec<_> =
        (0..70_000).map(|i| format!("{i}{}", "-".repeat(i % 40)).into_bytes()).collect();
    let large = build(BuildOptions::new().ids(true), &keys[..50_000]);
    assert!(open(&large, Cpu::detect()).path.is_large);
    assert_eq!(agree(&large, &keys[45_000..55_000]), 5000);
    let classic = build(BuildOptions::new().classic(Family::CarterWegman), &keys[..700]);
    assert_eq!(agree(&classic, &keys[..1400]), 700);
}

#[test]
fn bumped_keys_and_false_positives() {
    let keys: Vec<_> =
        (0..8000).map(|i| format!("{i}{}", "-".repeat(i % 40)).into_bytes()).collect();
    let new = BuildOptions::new;
    for (options, found) in [(new().compact(), 4000..4001), (new().fingerprint(3), 4400..4600)] {
        let file = build(options, &keys[..4000]);
        let index = open(&file, Cpu::detect());
        assert!(index.parsed.header.figures.slots > 4020 && found.contains(&agree(&file, &keys)));

        // Only the bumped keys are left to the slow path.
        let (kernels, file) =
            (Kernels::new(index.cpu, &index.path), FastFile::new(&index.path, &file));
        let is_left = |key: &&Vec<u8>| kernels.find(file.unwrap(), key, Want::Id).needs_slow_path();
        assert!(keys[..4000].iter().filter(is_left).count() < 1000);
    }
}

/// The tests above would also pass if the fast path always gave up.
#[test]
fn each_variant_answers_by_itself() {
    let of_lens = |lens: std::ops::RangeInclusive<usize>, count| -> Vec<_> {
        lens.flat_map(|len| (0..count).map(move |variant| key(len, variant))).collect()
    };
    let cases = [
        (Variant::Tiny, of_lens(1..=MEDIUM_MAX, 1)),
        (Variant::Plain, of_lens(1..=MEDIUM_MAX, 20)),
        (Variant::Words, of_lens(8..=8, 100)),
    ];
    for (variant, keys) in cases {
        // The ids keep the records away from the end of the file, where a chunk would not fit.
        let file = build(BuildOptions::new().ids(true), &keys);
        for (name, cpu) in Cpu::all() {
            let path = open(&file, cpu).path;
            assert_eq!(path.variant, variant);
            let (kernels, file) = (Kernels::new(cpu, &path), FastFile::new(&path, &file).unwrap());
            let is_decided =
                |key: &Vec<u8>| !kernels.find(file, key, Want::Presence).needs_slow_path();
            assert!(keys.iter().all(is_decided), "{name}, {variant:?}");
        }
    }
}
