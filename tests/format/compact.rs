//! Both readers on bumped keys, fingerprints and unordered ids.

use std::collections::BTreeSet;

use fks::{BuildOptions, Filter};
use fks_testkit::agreement::{assert_probable, assert_values};
use fks_testkit::reader::bytes::high;
use fks_testkit::reader::compact::{slot, window};
use fks_testkit::reader::file::{BUCKETS, File};
use fks_testkit::samples::compact::{compressed_fingerprints, fingerprints};
use fks_testkit::samples::parts::Parts;
use fks_testkit::samples::{self, Sample, bare, colliding, numbered, valued};

use crate::agreement::agree;
use crate::examples::{hex, vectors};

const PAGE: &str = include_str!("../../format/compact.md");

/// The levels that place any of the keys, with `None` for a key that all of them bump.
fn levels<'a>(
    bytes: &[u8],
    keys: impl IntoIterator<Item = &'a Vec<u8>>,
) -> BTreeSet<Option<usize>> {
    let file = File::open(bytes);
    keys.into_iter().map(|key| file.place(key).map(|(level, _)| level)).collect()
}

/// Returns how many of the `others` pass.
fn agree_on_fingerprints(sample: &Sample, others: &[Vec<u8>]) -> usize {
    let Sample { name, bytes, entries, .. } = sample;
    let file = File::open(bytes);
    assert_values(name, bytes, entries);
    assert_probable(name, bytes, &sample.queries());
    let ids = entries.iter().map(|(key, _)| file.probable_find(key).unwrap().id);
    assert!(ids.eq(sample.ids().map(|id| file.has(3).then_some(id))), "{name}");
    assert_eq!(sample.ids().collect::<BTreeSet<_>>().len(), entries.len(), "{name}");
    assert_probable(name, bytes, others)
}

fn strangers(count: usize) -> Vec<Vec<u8>> {
    (0..count).map(|i| format!("x{i}").into_bytes()).collect()
}

#[test]
fn on_small_files_of_fingerprints() {
    for sample in fingerprints().into_iter().chain([compressed_fingerprints()]) {
        let passes = agree_on_fingerprints(&sample, &strangers(2000));
        let bits = File::open(&sample.bytes).fingerprint_bits().unwrap();
        assert!(passes > 0 || bits >= 8, "{} has no false positive to agree on", sample.name);
    }
}

#[test]
fn the_samples_have_bumped_keys() {
    let all = [samples::dictionaries(), fingerprints()].into_iter().flatten();
    let named = ["compact key list", "compact, ids", "0 bits", "16 bits, ids", "64 bits, pool"];
    let all: Vec<_> = all.filter(|sample| named.contains(&&*sample.name)).collect();
    assert_eq!(all.len(), named.len());
    for Sample { name, bytes, entries, .. } in all {
        let levels = levels(&bytes, entries.iter().map(|(key, _)| key));
        assert!(levels.contains(&Some(0)) && levels.contains(&Some(1)), "{name}: {levels:?}");
    }
}

#[test]
fn on_fingerprints_of_every_width() {
    let (entries, others) = (valued(&numbered(67), |_| [1]), strangers(300));
    for bits in 0..=64 {
        let sample =
            Sample::build("widths", BuildOptions::new().fingerprint(bits), entries.clone());
        let passes = agree_on_fingerprints(&sample, &others);
        assert!(passes <= 3 + 2 * 300_usize.checked_shr(bits).unwrap_or(0), "{bits}: {passes}");
        assert_eq!(u32::from(sample.bytes[10]), 64 + bits);
        let rate = Filter::from_bytes(&sample.bytes).unwrap().rate();
        assert_eq!(rate, 1.0 / (1_u128 << bits) as f64);
    }
}

/// The window and the width of the later slots both change at powers of two.
#[test]
fn on_tables_of_every_small_size_and_around_powers_of_two() {
    let key = |i: u32| i.to_le_bytes().to_vec();
    for count in (1..=33).chain((6..=12).flat_map(|k| [(1 << k) - 1, 1 << k])) {
        let entries = bare(&(0..count).map(key).collect::<Vec<_>>());
        let options = BuildOptions::new().seed(count.into()).unordered_ids(true);
        agree(&Sample::build("sizes", options.clone().compact(), entries.clone()));
        let function = Sample::build("sizes", options.fingerprint(0), entries);
        agree_on_fingerprints(&function, &strangers(50));
    }
}

/// Few absent keys get so far, so the second reader picks them.
#[test]
fn on_keys_of_the_second_later_level() {
    let (keys, others, mut seen) = (numbered(1000), strangers(30_000), 0);
    for seed in 0..8 {
        let options = BuildOptions::new().seed(seed).unordered_ids(true);
        for options in [options.clone().compact(), options.fingerprint(0)] {
            let bytes = Sample::build("", options, bare(&keys)).bytes;
            let file = File::open(&bytes);
            let [present, absent] = [&keys, &others].map(|keys| {
                let is_far = |key: &&Vec<u8>| file.place(key).is_none_or(|(level, _)| level > 1);
                keys.iter().filter(is_far).cloned().collect::<Vec<_>>()
            });
            assert_eq!(assert_probable("present", &bytes, &present), present.len());
            assert!(assert_probable("absent", &bytes, &absent) == 0 || file.layout == 64);
            seen += usize::from(!present.is_empty() && levels(&bytes, &absent).contains(&Some(2)));
        }
    }
    assert!(seen >= 2);
}

/// The builder's last level bumps none of its keys, so here every draw is set to 0.
#[test]
fn on_keys_that_every_level_bumps() {
    for options in [BuildOptions::new().compact(), BuildOptions::new().fingerprint(0)] {
        let keys = [colliding(3), numbered(9)].concat();
        let mut parts = Parts::of(&Sample::build("", options, bare(&keys)).bytes);
        parts.section(BUCKETS).fill(0);
        assert_eq!(assert_probable("bumped", &parts.assemble(0), &keys), 0);
    }
}

/// So many keys have the widest window, and two runs of buckets.
#[test]
fn on_keys_of_later_levels_and_absent_keys_that_are_bumped() {
    let keys = [colliding(1000), numbered(270_000)].concat();
    for options in [BuildOptions::new().compact(), BuildOptions::new().fingerprint(3)] {
        let bytes = Sample::build("", options.unordered_ids(true), bare(&keys)).bytes;
        let file = File::open(&bytes);
        let is_asked =
            |&(i, key): &(usize, &Vec<u8>)| i % 50 == 0 || file.place(key).unwrap().0 > 0;
        let present: Vec<_> =
            keys.iter().enumerate().filter(is_asked).map(|(_, key)| key.clone()).collect();
        let absent = [&colliding(9000)[1000..], &strangers(9000)].concat();
        for keys in [&present, &absent] {
            let levels = levels(&bytes, keys);
            assert!(levels.is_superset(&[0, 1].map(Some).into()), "{levels:?}");
        }
        assert_eq!(assert_probable("present", &bytes, &present), present.len());
        assert!(assert_probable("absent", &bytes, &absent) < absent.len() / 6);
    }
}

#[test]
fn the_vectors_of_a_level_hold() {
    let rows = vectors::<7>(PAGE);
    assert_eq!(rows.len(), 7);
    for [h, numbers @ ..] in rows {
        let [buckets, slots, draw, expected @ ..]: [u64; 6] =
            numbers.map(|cell| cell.parse().unwrap());
        let h = hex(h);
        assert_eq!([high(h, buckets), window(slots), slot(h, buckets, slots, draw)], expected);
    }
}
