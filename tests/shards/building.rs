//! `BuildOptions::shards`.

use fks::{BuildOptions, Builder, Dict, Duplicates, Error, Loss, Reader, Warning};

use crate::support::{Folder, NAME, assert_fails, copy_of, open, versioned};

#[test]
fn duplicates_removals_and_ids_are_those_of_a_direct_build() {
    for policy in [Duplicates::First, Duplicates::Last, Duplicates::All] {
        let builder = |shards| {
            let options = BuildOptions::new().ids(true).ignore_case(true).duplicates(policy);
            let mut builder =
                Builder::with_options(options.shards(shards).memory(1 << 20)).unwrap();
            for number in 0..60_000 {
                let key = format!("{}-{}", ["key", "KEY"][number % 2], number % 9001);
                builder.insert(key, number.to_string()).unwrap();
            }
            builder.exclude("Key-5").unwrap();
            builder
        };
        let (folder, mut direct) = (Folder::new(), Vec::new());
        let expected = builder(1).write_to(&mut direct).unwrap();
        let summary = builder(3).write_to_path(folder.manifest_path()).unwrap();
        assert_eq!((summary.overridden, summary.removed), (expected.overridden, 1));
        assert_eq!(summary.warnings, expected.warnings);
        assert!(copy_of(&folder.open(), BuildOptions::new()).into_bytes().unwrap() == direct);
    }
}

#[test]
fn long_keys_and_values_survive_and_resources_change_nothing() {
    let lengths = [0, 4096, 4097, 70_000, 1 << 20, (1 << 20) + 1, 3 << 20];
    let text = |len: usize| -> Vec<u8> { (0..len).map(|at| (at % 251) as u8).collect() };
    let build = |options: BuildOptions| {
        let (folder, mut builder) =
            (Folder::new(), Builder::with_options(options.shards(3)).unwrap());
        for (index, len) in lengths.into_iter().enumerate() {
            builder.insert(text(len.min((1 << 20) - index)), text(len)).unwrap();
        }
        builder.write_to_path(folder.manifest_path()).unwrap();
        folder
    };
    let folder = build(BuildOptions::new().memory(1 << 20));
    for (index, len) in lengths.into_iter().enumerate() {
        assert!(folder.open().get(text(len.min((1 << 20) - index))).unwrap().unwrap() == text(len));
    }
    assert_eq!(build(BuildOptions::new().threads(3).memory(1 << 30)).read(NAME), folder.read(NAME));
}

#[test]
fn typed_values_and_empty_dictionaries_keep_their_kind() {
    let folder = Folder::new();
    let mut builder = Builder::with_options(BuildOptions::new().shards(9)).unwrap();
    builder.insert_typed("pair", &(1_u8, "one")).unwrap();
    builder.write_to_path(folder.manifest_path()).unwrap();
    let joined =
        Dict::from_bytes(copy_of(&folder.open(), BuildOptions::new()).into_bytes().unwrap());
    assert_eq!(joined.unwrap().get_typed("pair").unwrap(), Some((1_u8, "one")));

    let mut builder = copy_of(&folder.open(), BuildOptions::new().ids(true));
    builder.exclude("pair").unwrap();
    builder.write_to_path(folder.manifest_path()).unwrap();
    let empty = folder.open();
    empty.verify().unwrap();
    assert!(empty.is_empty() && empty.has_ids() && empty.stats().typed_values);
    assert!(!empty.contains("pair").unwrap() && empty.iter().unwrap().count() == 0);
}

#[test]
fn a_refused_build_writes_nothing() {
    let (folder, options) = (Folder::new(), BuildOptions::new().shards(4));
    let mut builder = versioned(options.clone(), 0);
    builder.insert("key-3", "another").unwrap();
    assert_fails(builder.write_to_path(folder.manifest_path()), "at entry 4 and entry 101");
    let too_few = versioned(options.clone().min_keys(101), 0).write_to_path(folder.manifest_path());
    assert!(matches!(too_few, Err(Error::TooFewKeys { keys: 100, .. })));

    assert_fails(versioned(options.clone(), 0).into_bytes(), "need a path");
    assert_fails(versioned(options.clone(), 0).write_to_path(folder.path("a:b")), "colon");
    assert_fails(versioned(options, 0).write_to_path(folder.path(&"n".repeat(227))), "226 bytes");
    for shards in [0, 50_001] {
        assert_fails(Builder::with_options(BuildOptions::new().shards(shards)), "from 1 to 50,000");
    }
    assert!(folder.names().is_empty());
}

#[test]
fn only_an_input_that_is_the_output_passes_on_its_number_of_shards() {
    let folder = Folder::with_shards(4);
    let rebuild =
        |options, name| copy_of(&folder.open(), options).write_to_path(folder.path(name)).unwrap();
    let in_place = rebuild(BuildOptions::new(), NAME);
    assert_eq!((in_place.stats.shards, in_place.warnings), (Some(4), vec![]));

    let joined = rebuild(BuildOptions::new(), "joined.fks");
    assert!(matches!(joined.warnings[..], [Warning::NotKept { loss: Loss::Shards, .. }]));
    assert!(open(&folder.path("joined.fks")).as_dict().is_some());

    let on_purpose = rebuild(BuildOptions::new().shards(1), NAME);
    assert_eq!((on_purpose.stats.shards, on_purpose.warnings), (None, vec![]));
    assert_eq!(Reader::from_bytes(folder.read(NAME)).unwrap().len(), 100);
}
