//! The steps that another engine runs: route, build each shard, merge and publish.

use fks::shards::{Manifest, Receipt, Router};
use fks::{BuildOptions, Builder, Duplicates, Family, Integers, TypedBuilder};
use fks_testkit::reader;
use fks_testkit::samples::values::sentence;

use crate::support::{Folder, NAME, assert_fails, keys, versioned};

/// Builds one of `shards` shards, with `add` for each of the keys that route to it.
fn build(
    folder: &Folder,
    options: &BuildOptions,
    [index, shards]: [usize; 2],
    add: impl Fn(&mut Builder, &str, u64) -> fks::Result<()>,
) -> fks::Result<Receipt> {
    let (router, keys) = (Router::new(shards, options)?, keys());
    let mut builder = Builder::with_options(options.clone())?;
    for ((number, key), shard) in (0..).zip(&keys).zip(router.route_many(&keys)) {
        if shard == index {
            add(&mut builder, key, number)?;
        }
    }
    let (receipt, _) = builder.write_shard(folder.manifest_path(), index, shards)?;
    Receipt::from_bytes(&receipt.to_bytes())
}

fn add_pair(builder: &mut Builder, key: &str, _: u64) -> fks::Result<()> {
    builder.insert(key, "0")
}

fn add_key(builder: &mut Builder, key: &str, _: u64) -> fks::Result<()> {
    builder.insert_key(key)
}

#[test]
fn shards_built_apart_are_those_of_one_builder_even_after_retries() {
    let options = BuildOptions::new().ignore_case(true).seed(7).meta("source", "test");
    let (apart, together) = (Folder::new(), Folder::new());
    let add = |builder: &mut Builder, key: &str, id| builder.insert_with_id(key, "0", id);
    for _attempt in 0..2 {
        let receipts = (0..4).rev().map(|index| build(&apart, &options, [index, 4], add).unwrap());
        Manifest::merge(receipts).unwrap().publish(apart.manifest_path()).unwrap();
    }
    versioned(options.ids(true).shards(4), 0).write_to_path(together.manifest_path()).unwrap();
    assert_eq!((apart.names(), apart.read(NAME)), (together.names(), together.read(NAME)));
}

#[test]
fn empty_shards_need_not_know_of_values_or_ids() {
    let (folder, options) = (Folder::new(), BuildOptions::new().duplicates(Duplicates::All));
    let add_one = |builder: &mut Builder, key: &str, id| match id {
        42 => builder.insert_with_id(key, "value", id),
        _ => Ok(()),
    };
    let receipts = (0..6).map(|index| build(&folder, &options, [index, 6], add_one).unwrap());
    Manifest::merge(receipts).unwrap().publish(folder.manifest_path()).unwrap();

    let reader = folder.open();
    reader.verify().unwrap();
    assert!(reader.has_values() && reader.has_ids() && reader.stats().many_values);
    assert_eq!(reader.id_many(keys()).filter_map(Result::unwrap).collect::<Vec<_>>(), [42]);
    assert_eq!(reader.iter().unwrap().count(), 1);
}

#[test]
fn each_shard_compresses_on_its_own_or_not_at_all() {
    let (folder, options) = (Folder::new(), BuildOptions::new().compress(true).share_values(true));
    // Shard 0 stays empty, and only the values of shard 1 are worth a table of tokens.
    let value = |index: usize, number: u64| {
        [sentence(number as usize).repeat(3), vec![7]][index - 1].clone()
    };
    let receipts = (0..3).map(|index| {
        let add = |builder: &mut Builder, key: &str, number| match index {
            0 => Ok(()),
            _ => builder.insert(key, value(index, number)),
        };
        build(&folder, &options, [index, 3], add).unwrap()
    });
    Manifest::merge(receipts).unwrap().publish(folder.manifest_path()).unwrap();

    let (reader, bytes) = (folder.open(), folder.read(NAME));
    reader.verify().unwrap();
    let manifest = reader::manifest::Manifest::open(&bytes);
    let has_tokens = |index: usize| {
        manifest.shard(index, &folder.read(manifest.shards[index].name)).code_width().is_some()
    };
    assert_eq!([0, 1, 2].map(has_tokens), [false, true, false]);
    for (number, key) in (0..).zip(keys()) {
        let index = manifest.route(key.as_bytes());
        let expected = (index > 0).then(|| value(index, number));
        assert_eq!(reader.get(key).unwrap().as_deref(), expected.as_deref());
    }
}

#[test]
fn shards_must_agree_on_the_kind_of_integers_and_the_type_of_values() {
    let folder = Folder::new();
    let receipt =
        |builder: Builder, index| builder.write_shard(folder.manifest_path(), index, 2).unwrap().0;
    let of_kind = |kind| Builder::with_options(BuildOptions::new().integers(kind)).unwrap();
    for other in [of_kind(Integers::Unsigned), Builder::new()] {
        let receipts = [receipt(of_kind(Integers::Signed), 0), receipt(other, 1)];
        assert_fails(Manifest::merge(receipts), "integer");
    }

    let router = Router::new(2, &BuildOptions::new()).unwrap();
    let key_of = |index| keys().into_iter().find(|key| router.route(key) == index).unwrap();
    let (mut unsigned, mut signed) = (TypedBuilder::new(), TypedBuilder::new());
    unsigned.insert(key_of(0), &1_u32).unwrap();
    signed.insert(key_of(1), &1_i32).unwrap();
    let receipts = [receipt(unsigned.into_inner(), 0), receipt(signed.into_inner(), 1)];
    assert_fails(Manifest::merge(receipts), "type of values");
}

#[test]
fn a_key_of_another_shard_is_refused() {
    let folder = Folder::new();
    for options in [BuildOptions::new(), BuildOptions::new().bloom(0.01)] {
        let right = Router::new(2, &options).unwrap().route("stray");
        let mut builder = Builder::with_options(options).unwrap();
        builder.insert_key("stray").unwrap();
        let outcome = builder.write_shard(folder.manifest_path(), 1 - right, 2);
        assert_fails(outcome, &format!("key \"stray\" belongs in shard {right} of 2"));
    }
    assert_fails(Builder::new().write_shard(folder.manifest_path(), 2, 2), "no shard 2 among 2");
    assert!(folder.names().is_empty());
}

#[test]
fn ids_must_be_given_and_distinct() {
    let (folder, options) = (Folder::new(), BuildOptions::new().ids(true));
    assert_fails(build(&folder, &options, [0, 2], add_key), "given no id");
    let some_given = |builder: &mut Builder, key: &str, id| match id {
        ..50 => builder.insert_key_with_id(key, id),
        _ => builder.insert_key(key),
    };
    assert_fails(build(&folder, &options, [0, 2], some_given), "given no id");

    // The first and the last key of each shard get the ids in `ends`.
    let merge = |ends: [[u64; 2]; 2], shared_id| {
        let router = Router::new(2, &options).unwrap();
        Manifest::merge([0, 1].map(|index| {
            let mut builder = Builder::new();
            let keys = keys().into_iter().filter(|key| router.route(key) == index);
            for (key, id) in keys.zip([ends[index][0], shared_id, ends[index][1]]) {
                builder.insert_key_with_id(key, id).unwrap();
            }
            builder.write_shard(folder.manifest_path(), index, 2).unwrap().0
        }))
    };
    assert_fails(merge([[0, 8], [0, 9]], 5), "shards 0 and 1 both have a key with id 0");
    assert_fails(merge([[0, 3], [1, 4]], 2), "6 keys have ids from 0 to 4");
    merge([[0, 8], [1, 9]], 5).unwrap().publish(folder.manifest_path()).unwrap();
    assert_fails(folder.open().verify(), "belongs to another key as well");
}

#[test]
fn receipts_must_make_one_whole_dictionary() {
    let (folder, plain) = (Folder::new(), BuildOptions::new());
    let first = build(&folder, &plain, [0, 2], add_pair).unwrap();
    assert_fails(Manifest::merge([]), "at least one");
    assert_fails(Manifest::merge([first.clone()]), "shard 1 of 2 has no receipt");
    assert_fails(Manifest::merge([first.clone(), first.clone()]), "shard 0 has two receipts");

    let with_first =
        |second: fks::Result<Receipt>| Manifest::merge([first.clone(), second.unwrap()]);
    let different = [
        (plain.clone().seed(1), "seed"),
        (plain.clone().ignore_case(true), "case folding"),
        (plain.clone().classic(Family::CarterWegman), "layout"),
        (plain.clone().duplicates(Duplicates::All), "policy for duplicates"),
        (plain.clone().meta("a", "b"), "metadata"),
        (plain.clone().share_values(true), "sharing"),
        (plain.clone().compress(true), "compression"),
        (plain.clone().align(8), "alignment"),
    ];
    for (options, option) in different {
        assert_fails(with_first(build(&folder, &options, [1, 2], add_pair)), option);
    }
    assert_fails(with_first(build(&folder, &plain, [1, 2], add_key)), "kind of values");
    assert_fails(with_first(build(&folder, &plain, [1, 3], add_pair)), "number of shards");
    let filter =
        |index, rate| build(&folder, &plain.clone().bloom(rate), [index, 2], add_key).unwrap();
    assert_fails(Manifest::merge([filter(0, 0.1), filter(1, 0.2)]), "false-positive rate");

    let manifest = with_first(build(&folder, &plain, [1, 2], add_pair)).unwrap();
    std::fs::remove_file(folder.path(first.name())).unwrap();
    assert_fails(manifest.publish(folder.manifest_path()), first.name());
    assert!(!folder.manifest_path().exists());
}

#[test]
fn a_damaged_receipt_is_refused() {
    let sound = build(&Folder::new(), &BuildOptions::new(), [1, 2], add_pair).unwrap().to_bytes();
    for at in 0..sound.len() {
        let mut bytes = sound.clone();
        bytes[at] ^= 1;
        assert!(Receipt::from_bytes(&bytes).is_err() && Receipt::from_bytes(&sound[..at]).is_err());
    }
}

#[test]
fn an_object_store_is_told_what_to_write_and_what_to_remove() {
    let [a, b, c] = [0, 1, 2].map(|version| {
        let folder = Folder::new();
        folder.publish(version, 2);
        folder.manifest()
    });
    let first = a.replacement(NAME, Some(b"not a manifest"));
    let second = b.replacement(NAME, Some(&first.bytes));
    assert!(first.obsolete.is_empty() && second.obsolete.is_empty());
    assert!(Manifest::from_bytes(&second.bytes).unwrap().retired_names().eq(a.shard_names()));

    assert!(c.replacement(NAME, Some(&second.bytes)).obsolete.iter().eq(a.shard_names()));
    // Nothing becomes obsolete by a retry, by going back, or under another manifest's name.
    assert_eq!(b.replacement(NAME, Some(&second.bytes)), second);
    assert!(a.replacement(NAME, Some(&second.bytes)).obsolete.is_empty());
    assert!(c.replacement("copy.fks", Some(&second.bytes)).obsolete.is_empty());
}
