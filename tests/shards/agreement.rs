//! Shards answer as the one file does, and join into its bytes.

use std::fs;
use std::path::Path;

use fks::{BuildOptions, Builder, Duplicates, Error, Reader};
use fks_testkit::agreement::assert_reader_finds;
use fks_testkit::reader::manifest::Manifest;
use fks_testkit::reader::record::Record;
use fks_testkit::samples::{self, Sample, numbered, valued};

use crate::support::{Folder, NAME, copy_of, keys, sorted, versioned};

/// Each sample as one file, and split into shards.
fn for_each_sample(check: impl Fn(&Sample, &Reader, &Folder)) {
    let samples = [samples::dictionaries(), samples::variants(), samples::values::compressed()];
    for (sample, shards) in samples.into_iter().flatten().zip([2, 3, 7].into_iter().cycle()) {
        println!("{} in {shards} shards", sample.name);
        let (file, folder) = (Reader::from_bytes(sample.bytes.clone()).unwrap(), Folder::new());
        let builder = copy_of(&file, BuildOptions::new().shards(shards));
        let summary = builder.write_to_path(folder.manifest_path()).unwrap();
        assert_eq!((summary.stats.shards, &summary.stats), (Some(shards), &folder.open().stats()));
        check(&sample, &file, &folder);
    }
}

fn all<T>(items: impl IntoIterator<Item = fks::Result<T>>) -> Vec<T> {
    items.into_iter().map(Result::unwrap).collect()
}

#[test]
fn lookups_agree() {
    for_each_sample(|sample, file, folder| {
        let queries = sample.queries();
        for sharded in [folder.open(), Reader::read(folder.manifest_path()).unwrap()] {
            sharded.verify().unwrap();
            let (values, ids) = (all(file.get_many(&queries)), all(file.id_many(&queries)));
            assert_eq!(all(sharded.get_many(&queries)), values);
            assert_eq!(all(queries.iter().map(|key| sharded.get(key))), values);
            let found = all(file.contains_many(&queries));
            assert_eq!(all(sharded.contains_many(&queries)), found);
            assert_eq!(all(sharded.may_contain_many(&queries)), found);
            // Unordered ids differ from the file's. The second reader checks them.
            if file.stats().unordered_ids {
                continue;
            }
            assert_eq!(all(sharded.id_many(&queries)), ids);
            assert_eq!(all(queries.iter().map(|key| sharded.id(key))), ids);
            for id in sample.ids().flat_map(|id| [id, id.wrapping_add(1)]) {
                assert_eq!(sharded.key(id).unwrap(), file.key(id).unwrap());
            }
        }
    });
}

#[test]
fn iteration_agrees_and_goes_by_id() {
    for_each_sample(|_, file, folder| {
        let sharded = folder.open();
        let [expected, pairs] = [file, &sharded].map(|reader| all(reader.iter().unwrap()));
        assert!(!file.has_ids() || file.stats().unordered_ids || pairs == expected);
        assert_eq!(sorted(pairs), sorted(expected));

        let keys = all(sharded.keys().unwrap());
        assert_eq!(keys.len() as u64, file.len());
        for position in (0..=keys.len()).chain((0..keys.len()).rev().step_by(3)) {
            let entry = sharded.entry_at(position as u64).unwrap();
            assert_eq!(entry.map(|entry| entry.key().unwrap()), keys.get(position).copied());
        }
        if file.stats().unordered_ids {
            assert!(all(sharded.id_many(&keys)).into_iter().eq((0..file.len()).map(Some)));
            assert!(
                (0..=keys.len()).all(|id| sharded.key(id as u64).unwrap() == keys.get(id).copied())
            );
        }
        let options = |reader: &Reader| {
            let stats = reader.stats();
            (reader.has_values(), reader.has_ids(), stats.id_gaps, stats.entries, stats.layout)
        };
        assert_eq!(options(&sharded), options(file));
        let storage = |reader: &Reader| {
            let stats = reader.stats();
            (stats.shared_values, stats.compressed_values, stats.value_align, stats.integers)
        };
        assert_eq!(sharded.stats().unordered_ids, file.stats().unordered_ids);
        assert_eq!(storage(&sharded), storage(file));
        assert_eq!(sharded.type_name().unwrap(), file.type_name().unwrap());
        assert_eq!(all(sharded.meta()), all(file.meta()));
    });
}

#[test]
fn joining_and_resharding_lose_nothing() {
    for_each_sample(|_, file, folder| {
        let bytes = |reader: &Reader| copy_of(reader, BuildOptions::new()).into_bytes().unwrap();
        assert!(bytes(&folder.open()) == bytes(file));

        let [direct, resharded] = [file, &folder.open()].map(|input| {
            let output = Folder::new();
            let builder = copy_of(input, BuildOptions::new().shards(4));
            builder.write_to_path(output.manifest_path()).unwrap();
            (output.names(), output.read(NAME))
        });
        assert_eq!(direct, resharded);
    });
}

/// Both readers give each query the same answer from the shards of the manifest at `path`.
pub fn assert_second_reader_agrees(path: &Path, queries: &[Vec<u8>]) {
    let (bytes, reader) = (fs::read(path).unwrap(), Reader::read(path).unwrap());
    let manifest = Manifest::open(&bytes);
    reader.verify().unwrap();
    assert_eq!(manifest.checksum(), reader.checksum());
    let read = |name| fs::read(path.with_file_name(name)).unwrap();
    let files: Vec<_> = manifest.shards.iter().map(|shard| read(shard.name)).collect();
    let shards: Vec<_> = (0..).zip(&files).map(|(i, bytes)| manifest.shard(i, bytes)).collect();
    let find = |key: &Vec<u8>| {
        let index = manifest.route(key);
        let record = shards[index].probable_find(key)?;
        Some(Record { id: record.id.map(|id| manifest.id_base(index) + id), ..record })
    };
    assert_reader_finds("", &reader, queries, &queries.iter().map(find).collect::<Vec<_>>());
}

#[test]
fn the_second_reader_agrees() {
    for_each_sample(|sample, _, folder| {
        assert_second_reader_agrees(&folder.manifest_path(), &sample.queries());
    });
}

#[test]
fn fingerprints_give_their_values_and_ids() {
    let entries = valued(&numbered(100), |i| [i % 30, 2]);
    // Most of 150 shards have one key or none.
    for (bits, shards) in [(0, 3), (7, 150), (16, 2), (59, 7), (64, 3)] {
        for is_unordered in [false, true] {
            let options = BuildOptions::new().fingerprint(bits).duplicates(Duplicates::All);
            let options =
                if is_unordered { options.unordered_ids(true) } else { options.ids(true) };
            let (mut builder, folder) =
                (Builder::with_options(options.shards(shards)).unwrap(), Folder::new());
            for (key, values) in &entries {
                values.iter().for_each(|value| builder.insert(key, value).unwrap());
            }
            builder.write_to_path(folder.manifest_path()).unwrap();
            assert_second_reader_agrees(&folder.manifest_path(), &numbered(1000));

            let (reader, mut ids) = (folder.open(), Vec::new());
            for (key, values) in &entries {
                let entry = reader.probable_find(key).unwrap().unwrap();
                assert_eq!(all(entry.values()), *values);
                ids.extend(entry.id().unwrap());
            }
            assert!(is_unordered || ids.is_sorted());
            assert!(sorted(ids).into_iter().eq(0..100));
        }
    }
}

#[test]
fn a_filter_passes_its_keys_and_keeps_its_rate() {
    let folder = Folder::new();
    let options = BuildOptions::new().bloom(0.01).ignore_case(true).shards(5);
    let mut builder = Builder::with_options(options).unwrap();
    let mut members: Vec<_> = (0..20_000).map(|number| format!("Größe-{number}")).collect();
    members.push("long".repeat(5000));
    members.iter().chain(&members).for_each(|key| builder.insert_key(key).unwrap());
    builder.write_to_path(folder.manifest_path()).unwrap();

    let filter = folder.open();
    filter.verify().unwrap();
    assert!(filter.is_filter() && filter.len() == 20_001);
    assert!(
        filter.may_contain_many(members.iter().map(|key| key.to_uppercase())).all(Result::unwrap)
    );
    assert_eq!(filter.match_domain("www.grösse-7").unwrap(), Some("grösse-7".as_bytes()));
    let others = || (0..50_000).map(|number| format!("other-{number}"));
    let passes = all(filter.may_contain_many(others()));
    assert_eq!(passes, all(others().map(|key| filter.may_contain(key))));
    assert!((300..650).contains(&passes.iter().filter(|&&passes| passes).count()));

    let errors = [
        filter.contains("a").err(),
        filter.get_many(["a"]).next().unwrap().err(),
        filter.key(0).err(),
        filter.entry_at(0).err(),
        filter.keys().err(),
    ];
    assert!(
        errors.iter().all(|error| matches!(error.as_ref().unwrap().inner(), Error::NotADictionary))
    );
}

#[test]
fn long_and_lopsided_batches_keep_their_order() {
    let keys = keys();
    for shards in [2, 200] {
        let folder = Folder::new();
        let builder = versioned(BuildOptions::new().shards(shards).ids(true), 0);
        builder.write_to_path(folder.manifest_path()).unwrap();
        let reader = folder.open();
        // The first 40,000 queries all go to one shard.
        let ids: Vec<u64> = (0..70_001).map(|at| if at < 40_000 { 7 } else { at % 101 }).collect();
        let queries = || ids.iter().map(|&id| keys.get(id as usize).cloned().unwrap_or_default());
        let expected: Vec<_> = ids.iter().map(|&id| (id < 100).then_some(id)).collect();
        assert!(all(reader.id_many(queries())) == expected);

        // `for_each` takes another path than `next`, and must go on where that stopped.
        let mut answers = reader.id_many(queries());
        let mut found = all(answers.by_ref().take(3));
        assert_eq!(answers.size_hint(), (ids.len() - 3, Some(ids.len() - 3)));
        answers.for_each(|id| found.push(id.unwrap()));
        assert!(found == expected);
    }
}

#[test]
fn threads_share_a_reader_whose_shards_are_not_open_yet() {
    let folder = Folder::with_shards(16);
    let reader = folder.open();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert!(keys().iter().all(|key| reader.contains(key).unwrap())));
        }
    });
}
