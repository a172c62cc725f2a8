//! The routing vectors in format/shards.md, and the frozen sharded dictionaries.

use std::path::Path;

use fks::shards::Router;
use fks::{BuildOptions, Duplicates, Normalization, Reader};
use fks_testkit::reader::bytes::high;
use fks_testkit::reader::manifest::Manifest;
use fks_testkit::samples::numbered;

use crate::agreement::assert_second_reader_agrees;
use crate::support::{Folder, NAME, copy_of, open, sorted};

/// The cells of each row of the table under "Test vectors".
fn vectors() -> Vec<Vec<&'static str>> {
    let (_, text) = include_str!("../../format/shards.md").split_once("### Test vectors").unwrap();
    let rows = text.lines().skip_while(|line| !line.starts_with("| -")).skip(1);
    let cells = |row: &'static str| row.trim_matches('|').split('|').map(str::trim).collect();
    rows.take_while(|row| row.starts_with('|')).map(cells).collect()
}

#[test]
fn the_routing_vectors_hold_for_both_readers() {
    assert!(vectors().len() >= 10);
    for row in vectors() {
        let [seed, routing_seed, folding, key, hash, shards @ ..] = &row[..] else { panic!() };
        let hex = |cell: &str| u64::from_str_radix(cell.trim_matches('`'), 16).unwrap();
        let (text, times) = key.split_once(" × ").unwrap_or((key, "1"));
        let key = text.trim_matches(['`', '"']).repeat(times.parse().unwrap());
        let options = BuildOptions::new()
            .seed(seed.parse().unwrap())
            .ignore_case(folding.contains("case"))
            .normalize(folding.contains("NFKC").then_some(Normalization::Nfkc));

        let folder = Folder::new();
        let builder = fks::Builder::with_options(options.clone().shards(2)).unwrap();
        builder.write_to_path(folder.manifest_path()).unwrap();
        let bytes = folder.read(NAME);
        let manifest = Manifest::open(&bytes);
        assert_eq!(manifest.routing_seed, hex(routing_seed), "{row:?}");
        assert_eq!(manifest.routing_hash(key.as_bytes()), hex(hash), "{row:?}");

        assert_eq!(shards.len(), 3);
        for (count, shard) in [2, 64, 10_000].into_iter().zip(shards) {
            let shard: usize = shard.parse().unwrap();
            assert_eq!(high(hex(hash), count as u64), shard as u64, "{row:?}");
            assert_eq!(Router::new(count, &options).unwrap().route(&key), shard, "{row:?}");
        }
    }
}

/// It was made in fixtures/frozen by
/// `fks build many.fks --shards 3 --ids --ignore-case --meta source=many.tsv -o sharded/many.fks`.
#[test]
fn the_frozen_dictionary_opens_whole_and_is_still_written() {
    let frozen = Path::new("fixtures/frozen/sharded");
    let (sharded, source) =
        (open(&frozen.join("many.fks")), Reader::read("fixtures/frozen/many.fks").unwrap());
    sharded.verify().unwrap();
    assert_eq!(sharded.stats().entries, source.stats().entries);
    for (id, key) in (0..).zip(source.keys().unwrap().map(Result::unwrap)) {
        let (entry, expected) = (sharded.find(key.to_ascii_uppercase()), source.find(key));
        let [entry, expected] = [entry, expected].map(|entry| entry.unwrap().unwrap());
        assert!(entry.values().map(Result::unwrap).eq(expected.values().map(Result::unwrap)));
        assert_eq!((entry.id().unwrap(), sharded.key(id).unwrap()), (Some(id), Some(key)));
    }

    let options = BuildOptions::new().shards(3).ids(true).ignore_case(true);
    let options = options.duplicates(Duplicates::All).meta("source", "many.tsv");
    assert_writes(copy_of(&source, options), frozen, "many.fks");
}

/// It was made in fixtures/frozen by
/// `fks build shared-compressed.fks --shards 2 -o sharded-values/records.fks`.
#[test]
fn the_frozen_shards_with_pools_and_tokens_open_whole_and_are_still_written() {
    let frozen = Path::new("fixtures/frozen/sharded-values");
    let source = Reader::read("fixtures/frozen/shared-compressed.fks").unwrap();
    let sharded = open(&frozen.join("records.fks"));
    sharded.verify().unwrap();
    assert!(sharded.stats().shared_values && sharded.stats().compressed_values);
    let [found, expected] =
        [&sharded, &source].map(|reader| sorted(reader.iter().unwrap().map(Result::unwrap)));
    assert_eq!(found, expected);
    assert_writes(copy_of(&source, BuildOptions::new().shards(2)), frozen, "records.fks");
}

/// They were made in fixtures/frozen by
/// `fks build tagged.fks --shards 2 --layout compact -o sharded-compact/pairs.fks` and
/// `fks build tagged.fks --shards 3 --fingerprint 16 --unordered-ids -o sharded-fingerprints/pairs.fks`.
#[test]
fn the_frozen_compact_and_fingerprint_shards_open_whole_and_are_still_written() {
    let source = Reader::read("fixtures/frozen/tagged.fks").unwrap();
    let keys: Vec<_> = source.keys().unwrap().map(|key| key.unwrap().to_vec()).collect();
    for (folder, options) in [
        ("sharded-compact", BuildOptions::new().shards(2).compact()),
        ("sharded-fingerprints", BuildOptions::new().shards(3).fingerprint(16).unordered_ids(true)),
    ] {
        let frozen = Path::new("fixtures/frozen").join(folder);
        let path = frozen.join("pairs.fks");
        assert_second_reader_agrees(&path, &[keys.clone(), numbered(100)].concat());
        let (sharded, values) = (open(&path), source.get_many(&keys).map(Result::unwrap));
        assert!(sharded.probable_get_many(&keys).map(Result::unwrap).eq(values));
        assert_writes(copy_of(&source, options), &frozen, "pairs.fks");
    }
}

/// Checks that the builder writes the manifest `name` and the other files of the folder `frozen`.
#[track_caller]
fn assert_writes(builder: fks::Builder, frozen: &Path, name: &str) {
    let folder = Folder::new();
    builder.write_to_path(folder.path(name)).unwrap();
    assert_eq!(folder.names().len(), frozen.read_dir().unwrap().count());
    for name in folder.names() {
        assert!(folder.read(&name) == std::fs::read(frozen.join(&name)).unwrap(), "{name}");
    }
}
