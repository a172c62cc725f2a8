//! A shard that is missing, swapped or damaged is an error that names it, never an absent key.

use std::fs;

use fks::shards::Manifest;
use fks::{BuildOptions, Builder, Dict, Error, Filter, Reader, Unsupported};
use fks_testkit::samples::parts::repair;

use crate::support::{Folder, NAME, assert_fails, keys, versioned};

/// Checks that exactly the keys of shard `bad` fail, singly and in batches, and with its name.
#[track_caller]
fn assert_only_fails(folder: &Folder, bad: usize) {
    let (name, router) = (&folder.shard_names()[bad], folder.manifest().router().unwrap());
    for reader in [folder.open(), Reader::read(folder.manifest_path()).unwrap()] {
        let queries = [keys(), vec!["absent".into()]].concat();
        for (key, batched) in queries.iter().zip(reader.contains_many(&queries)) {
            for answer in [batched, reader.contains(key)] {
                match router.route(key) == bad {
                    true => assert_fails(answer, name),
                    false => assert_eq!(answer.unwrap(), key != "absent"),
                }
            }
        }
        let failures = queries.iter().filter(|key| router.route(key) == bad).count();
        assert_eq!(reader.get_many(&queries).filter(Result::is_err).count(), failures);
        assert_fails(reader.verify(), name);
        assert_fails(
            reader.keys().and_then(|mut keys| keys.try_for_each(|key| key.map(drop))),
            name,
        );
        assert_fails(Builder::new().add_reader(&reader, fks::Take::Entries), name);
    }
}

#[test]
fn a_shard_that_is_not_the_one_in_the_manifest() {
    let (folder, other) = (Folder::with_shards(3), Folder::new());
    other.publish(1, 3);
    let names = folder.shard_names();
    let sound = folder.read(&names[1]);
    let mut flipped = sound.clone();
    flipped[sound.len() / 2] ^= 1;
    let wrong_files = [
        folder.read(&names[0]),
        other.read(&other.shard_names()[1]),
        folder.read(NAME),
        sound[..sound.len() - 1].to_vec(),
        flipped,
        Vec::new(),
        b"some text".to_vec(),
    ];
    for bytes in wrong_files {
        folder.replace(&names[1], bytes);
        assert_only_fails(&folder, 1);
    }
    fs::remove_file(folder.path(&names[1])).unwrap();
    assert_only_fails(&folder, 1);
    fs::create_dir(folder.path(&names[1])).unwrap();
    assert_only_fails(&folder, 1);
}

#[test]
fn a_missing_empty_shard_is_an_error_until_it_is_back() {
    let folder = Folder::new();
    let builder = Builder::with_options(BuildOptions::new().shards(2)).unwrap();
    builder.write_to_path(folder.manifest_path()).unwrap();
    let name = &folder.shard_names()[folder.manifest().router().unwrap().route("key")];
    fs::rename(folder.path(name), folder.path("aside")).unwrap();

    let reader = folder.open();
    assert_fails(reader.contains("key"), name);
    fs::rename(folder.path("aside"), folder.path(name)).unwrap();
    assert!(!reader.contains("key").unwrap());
}

#[test]
fn the_figures_need_no_shard() {
    let folder = Folder::new();
    let builder = versioned(BuildOptions::new().shards(3).meta("source", "test"), 0);
    let stats = builder.write_to_path(folder.manifest_path()).unwrap().stats;
    let names = folder.shard_names();
    assert_eq!(
        names.iter().map(|name| folder.read(name).len() as u64).sum::<u64>(),
        stats.file_bytes
    );
    names.iter().for_each(|name| fs::remove_file(folder.path(name)).unwrap());

    let reader = folder.open();
    assert_eq!((reader.len(), reader.stats()), (100, stats));
    assert_eq!(reader.meta().next().unwrap().unwrap(), ("source", "test"));
    assert_eq!(reader.checksum(), folder.manifest().checksum());
}

#[test]
fn readers_of_bytes_refuse_a_manifest() {
    let folder = Folder::with_shards(2);
    let bytes = folder.read(NAME);
    let errors = [
        Dict::from_bytes(&bytes).unwrap_err(),
        Filter::from_bytes(&bytes).unwrap_err(),
        Reader::from_bytes(bytes.clone()).unwrap_err(),
    ];
    for error in errors {
        assert!(matches!(error, Error::Unsupported(Unsupported::Layout(4))));
        assert!(error.to_string().contains("`Reader`"));
    }
    let shard = folder.read(&folder.shard_names()[0]);
    assert!(matches!(Manifest::from_bytes(&shard), Err(Error::NotAManifest)));
}

#[test]
fn every_flipped_bit_and_every_cut_of_a_manifest_is_refused() {
    let folder = Folder::with_shards(2);
    folder.publish(1, 3);
    let sound = folder.read(NAME);
    for bit in 0..sound.len() * 8 {
        let mut bytes = sound.clone();
        bytes[bit / 8] ^= 1 << (bit % 8);
        assert!(
            Manifest::from_bytes(&bytes).is_err() && Dict::from_bytes(&bytes).is_err(),
            "{bit}"
        );
    }
    assert!((0..sound.len()).all(|len| Manifest::from_bytes(&sound[..len]).is_err()));
}

/// With its checksums repaired, a changed manifest may open. If it also verifies, it must
/// still give every answer.
#[test]
fn a_crafted_manifest_that_verifies_answers_rightly() {
    craft_manifests(BuildOptions::new().ids(true));
    craft_manifests(BuildOptions::new().compact().unordered_ids(true));
}

fn craft_manifests(options: BuildOptions) {
    let folder = Folder::new();
    versioned(options.shards(3), 0).write_to_path(folder.manifest_path()).unwrap();
    let (sound, mut keys, reader) = (folder.read(NAME), keys(), folder.open());
    keys.sort_by_key(|key| reader.id(key).unwrap());
    for (at, bit) in (0..sound.len()).flat_map(|at| [(at, 1), (at, 0x80)]) {
        let mut bytes = sound.clone();
        bytes[at] ^= bit;
        repair(&mut bytes);
        folder.replace(NAME, bytes);
        let Ok(reader) = Reader::read(folder.manifest_path()) else { continue };
        let is_sound = reader.verify().is_ok();
        for (id, key) in (0..).zip(&keys).step_by(9) {
            let by_position =
                reader.entry_at(id).and_then(|entry| entry.map(|entry| entry.key()).transpose());
            let answers = (reader.id(key).ok(), reader.key(id).ok(), by_position.ok());
            let key = Some(Some(key.as_bytes()));
            assert!(!is_sound || answers == (Some(Some(id)), key, key), "byte {at}");
        }
    }
}

#[test]
fn a_manifest_cannot_name_a_path_outside_its_folder() {
    let folder = Folder::with_shards(2);
    let (sound, name) = (folder.read(NAME), &folder.shard_names()[0]);
    let at = sound.windows(name.len()).position(|bytes| bytes == name.as_bytes()).unwrap();
    let dots = format!("..{}", " ".repeat(name.len() - 2));
    for start in [&b"../"[..], b"/", b"..\\", b"c:", b"a/", b"\0", b"\xff", dots.as_bytes()] {
        let mut bytes = sound.clone();
        bytes[at..][..start.len()].copy_from_slice(start);
        repair(&mut bytes);
        assert_fails(Manifest::from_bytes(&bytes), "not a plain file name");
    }
}
