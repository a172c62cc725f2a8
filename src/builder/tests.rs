//! The paths that ordinary keys never take: degenerate functions, and keys crafted against
//! the default seed.

use super::draw::Draw;
use super::{BuildOptions, Builder, Summary};
use crate::format::section::SectionKind;
use crate::{Dict, Family, Filter, Layout};

type Key = Vec<u8>;

fn build_once(options: BuildOptions, keys: &[Key]) -> (Vec<u8>, Summary) {
    let mut builder = Builder::with_options(options.ids(true)).unwrap();
    for (index, key) in keys.iter().enumerate() {
        builder.insert(key, index.to_string()).unwrap();
    }
    let mut bytes = Vec::new();
    let summary = builder.write_to(&mut bytes).unwrap();
    (bytes, summary)
}

/// Builds on several threads, and on one with the least budget, and checks every answer.
fn build(options: BuildOptions, keys: &[Key]) -> Dict<Vec<u8>> {
    let (bytes, _) = build_once(options.clone().threads(3), keys);
    assert!(bytes == build_once(options.memory(1 << 20), keys).0, "the budget changed the bytes");
    let dict = Dict::from_bytes(bytes).unwrap();
    dict.verify().unwrap();
    for ((index, key), batched) in keys.iter().enumerate().zip(dict.get_many(keys)) {
        assert_eq!(dict.get(key), Some(index.to_string().as_bytes()));
        assert_eq!(batched, dict.get(key));
        assert_eq!(dict.id(key), Some(index as u64));
    }
    let stats = dict.stats();
    assert!(stats.sum_squares <= stats.space_bound);
    dict
}

fn degenerate(draws: u64) -> BuildOptions {
    BuildOptions { degenerate_draws: draws, ..BuildOptions::new() }
}

/// Under a degenerate draw every one of these hashes to 0.
fn short_keys(count: u32) -> Vec<Key> {
    (0..count).map(|number| number.to_le_bytes().to_vec()).collect()
}

fn ordinary_keys(count: u32) -> impl Iterator<Item = Key> {
    (0..count).map(|number| format!("key-{number:08}").into_bytes())
}

/// Keys of 12 bytes with one hash under the stored function: the first factor
/// of NH is 0, so the second does not count. Each `group` has another hash.
fn colliding(stored: &[u8], group: u32, count: u32) -> impl Iterator<Item = Key> {
    let zero = u32::from_le_bytes(stored[..4].try_into().unwrap()).wrapping_neg();
    (0..count).map(move |number| [zero, number, group].map(u32::to_le_bytes).concat())
}

/// Keys of 12 bytes whose hashes start with so many zero bits.
fn crowded(draw: &Draw, bits: u32, count: usize) -> impl Iterator<Item = Key> {
    let keys = (0_u64..).map(|number| [&b"many"[..], &number.to_le_bytes()].concat());
    keys.filter(move |key| draw.hash(key).leading_zeros() >= bits).take(count)
}

fn default_draw() -> Draw {
    Draw::first(&BuildOptions::new())
}

fn wide_bytes(dict: &Dict<Vec<u8>>) -> u64 {
    dict.header().sections[SectionKind::Slots].len
}

#[test]
fn a_failed_first_level_is_redrawn() {
    for failures in 0..3 {
        let stats = build(degenerate(failures), &short_keys(5000)).stats();
        assert_eq!((stats.first_level_draws, stats.family), (failures + 1, None));
    }
}

#[test]
fn three_failures_bring_the_universal_hash() {
    for failures in [3, 6] {
        let dict = build(degenerate(failures), &short_keys(5000));
        assert!(dict.stats().first_level_draws > failures);
        assert_eq!(dict.stats().family, Some(Family::CarterWegman));
        assert!(!dict.contains(5000_u32.to_le_bytes()));
    }
}

#[test]
fn the_classic_layout_redraws_within_its_family() {
    for &family in Family::ALL {
        let stats = build(degenerate(2).classic(family), &short_keys(300)).stats();
        assert!(stats.first_level_draws >= 3);
        assert_eq!(stats.family, Some(family));
    }
}

#[test]
fn a_few_keys_that_all_hash_to_zero_share_a_wide_bucket() {
    let dict = build(degenerate(1), &short_keys(4));
    assert_eq!((dict.stats().first_level_draws, dict.stats().slots), (1, 16));
    assert!((4..500_u32).all(|absent| !dict.contains(absent.to_le_bytes())));
}

#[test]
fn long_keys_and_values_survive_a_redraw() {
    let mut keys = short_keys(3000);
    keys.extend([200, 1023, 1024, 70_000].map(|len| vec![b'x'; len]));
    assert_eq!(build(degenerate(1), &keys).stats().first_level_draws, 2);
}

#[test]
fn pairs_with_equal_hashes_do_not_restart_the_build() {
    let draw = default_draw();
    let pairs: Vec<Key> = (0..20).flat_map(|group| colliding(&draw.stored, group, 2)).collect();
    assert!(pairs.chunks(2).all(|pair| draw.hash(&pair[0]) == draw.hash(&pair[1])));
    let keys: Vec<Key> = ordinary_keys(30_000).chain(pairs).collect();
    let dict = build(BuildOptions::new(), &keys);
    assert_eq!(dict.stats().first_level_draws, 1);
    assert!(wide_bytes(&dict) >= 20 * 64);
    assert!(colliding(&draw.stored, 0, 200).skip(2).all(|absent| !dict.contains(absent)));
}

#[test]
fn the_allowance_for_wide_buckets_holds_for_all_spans_together() {
    // 100,000 keys make several spans, and allow about 220 wide buckets of 128 bytes.
    for (groups, draws) in [(170, 1), (260, 2)] {
        let draw = default_draw();
        let pairs = (0..groups).flat_map(|group| colliding(&draw.stored, group, 2));
        let keys: Vec<Key> = ordinary_keys(100_000).chain(pairs).collect();
        assert_eq!(build(BuildOptions::new(), &keys).stats().first_level_draws, draws);
    }
}

#[test]
fn a_bucket_of_hundreds_is_wide_while_the_bound_holds() {
    let keys: Vec<Key> =
        ordinary_keys(200_000).chain(colliding(&default_draw().stored, 0, 200)).collect();
    let stats = build(BuildOptions::new(), &keys).stats();
    assert_eq!(stats.first_level_draws, 1);
    assert!(stats.max_bucket >= 200);
}

#[test]
fn a_crowded_group_makes_its_last_buckets_wide() {
    // A thirty-second of the hashes is one group here, and it gets over 1,023 keys.
    let keys: Vec<Key> = ordinary_keys(15_800).chain(crowded(&default_draw(), 5, 580)).collect();
    let dict = build(BuildOptions::new(), &keys);
    assert_eq!(dict.stats().first_level_draws, 1);
    assert!(wide_bytes(&dict) >= 3 * 64);
}

#[test]
fn too_many_colliding_pairs_cost_a_redraw_and_not_space() {
    let draw = default_draw();
    let keys: Vec<Key> = (0..5000).flat_map(|group| colliding(&draw.stored, group, 2)).collect();
    let dict = build(BuildOptions::new(), &keys);
    assert_eq!(dict.stats().first_level_draws, 2);
    assert!(dict.stats().index_bytes < 3 * keys.len() as u64);
}

#[test]
fn one_hash_for_all_keys_builds_also_when_it_spills() {
    let keys: Vec<Key> = colliding(&default_draw().stored, 0, 200_000).collect();
    assert!(build_once(BuildOptions::new().memory(1 << 20), &keys).1.spilled_bytes > 0);
    assert_eq!(build(BuildOptions::new(), &keys).stats().first_level_draws, 2);
}

#[test]
fn one_partition_for_all_keys_builds() {
    let keys: Vec<Key> = crowded(&default_draw(), 8, 20_000).collect();
    assert_eq!(build(BuildOptions::new(), &keys).stats().first_level_draws, 2);
}

#[test]
fn keys_crafted_against_a_later_draw_change_that_draw() {
    let mut keys: Vec<Key> = colliding(&default_draw().stored, 0, 2000).collect();
    for group in 1..6 {
        let dict = build(BuildOptions::new(), &keys);
        assert_eq!(dict.stats().first_level_draws, 2);
        let stored = dict.header().sections[SectionKind::Hash].read_all(dict.as_bytes()).unwrap();
        keys.extend(colliding(stored, group, 2000));
    }
}

/// No input is known that defeats three draws, so this frozen file has no recipe but this.
#[test]
fn the_frozen_fallback_file_opens_and_is_still_written() {
    let frozen = std::fs::read("fixtures/frozen/fallback.fks").unwrap();
    assert!(build(degenerate(3), &short_keys(100)).as_bytes() == frozen);
    assert_eq!(Dict::from_bytes(frozen).unwrap().stats().family, Some(Family::CarterWegman));
}

/// As [`build`], with fingerprints.
fn build_filter(options: BuildOptions, keys: &[Key]) -> Filter<Vec<u8>> {
    let options = options.fingerprint(16);
    let (bytes, _) = build_once(options.clone().threads(3), keys);
    assert!(bytes == build_once(options.memory(1 << 20), keys).0, "the budget changed the bytes");
    let filter = Filter::from_bytes(bytes).unwrap();
    filter.verify().unwrap();
    for ((index, key), batched) in keys.iter().enumerate().zip(filter.probable_get_many(keys)) {
        assert_eq!(batched, Some(index.to_string().as_bytes()));
        assert_eq!(filter.probable_id(key), Some(index as u64));
    }
    filter
}

/// Builds the compact layout with keys and without, and returns the draws that each took.
fn compact_draws(options: BuildOptions, keys: &[Key]) -> [u64; 2] {
    let both =
        [build(options.clone().compact(), keys).stats(), build_filter(options, keys).stats()];
    assert!(both.iter().all(|stats| stats.layout == Layout::Compact));
    both.map(|stats| stats.first_level_draws)
}

#[test]
fn compact_keys_with_equal_hashes_part_on_a_later_level() {
    let draw = default_draw();
    let pairs = (0..500).flat_map(|group| colliding(&draw.stored, group, 2));
    let crowd = colliding(&draw.stored, 500, 1000);
    let keys: Vec<Key> = ordinary_keys(30_000).chain(pairs).chain(crowd).collect();
    assert_eq!(compact_draws(BuildOptions::new(), &keys), [1, 1]);

    // Sharing a key's first hash does not help a query past the fingerprints.
    let filter = build_filter(BuildOptions::new(), &keys);
    let queries = colliding(&draw.stored, 500, 3000).skip(1000);
    assert!(filter.may_contain_many(queries).filter(|&passes| passes).count() <= 1);
}

#[test]
fn crafted_keys_cost_the_compact_layout_one_redraw() {
    // The first set would be bumped whole, and the second would not fit a chunk's memory.
    for count in [20_000, 270_000] {
        let keys: Vec<Key> = colliding(&default_draw().stored, 0, count).collect();
        assert_eq!(compact_draws(BuildOptions::new(), &keys), [2, 2]);
    }
    let keys: Vec<Key> = crowded(&default_draw(), 4, 20_000).collect();
    assert_eq!(compact_draws(BuildOptions::new(), &keys), [2, 2]);
}

#[test]
fn three_failures_give_a_compact_file_packed_buckets() {
    let mut keys = short_keys(7000);
    keys.extend([200, 1023, 1024, 70_000].map(|len| vec![b'x'; len]));
    assert_eq!(compact_draws(degenerate(3), &keys), [4, 4]);
    assert_eq!(build_filter(degenerate(3), &keys).stats().family, Some(Family::CarterWegman));
}

#[test]
fn the_frozen_compact_fallback_files_are_still_written() {
    let frozen = |name| std::fs::read(format!("fixtures/frozen/fallback-{name}.fks")).unwrap();
    // Fewer keys could all be bumped, and would need no fallback.
    let (options, keys) = (degenerate(3), short_keys(5500));
    assert!(build(options.clone().compact(), &keys).as_bytes() == frozen("compact"));
    assert!(build_filter(options, &keys).as_bytes() == frozen("fingerprints"));
}
