//! Replacing a sharded dictionary, and removing what is left over.

use std::fs;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, SystemTime};

use fks::shards::{clean, is_shard_name};
use fks::{BuildOptions, Error, Reader, Stage};

use crate::support::{Folder, NAME, assert_fails, keys, open, versioned};

const HOUR: Duration = Duration::from_secs(3600);

#[track_caller]
fn assert_is_version(reader: &Reader, version: &str) {
    assert!(reader.get_many(keys()).all(|value| value.unwrap().unwrap() == version.as_bytes()));
}

#[test]
fn a_reader_of_the_old_manifest_survives_one_replacement() {
    let folder = Folder::with_shards(3);
    let (first, [early, late]) = (folder.shard_names(), [folder.open(), folder.open()]);
    folder.publish(1, 2);
    let second = folder.shard_names();
    // A retry is no replacement.
    folder.publish(1, 2);
    folder.assert_holds(&[&first, &second]);
    assert_is_version(&early, "0");

    folder.publish(2, 4);
    folder.assert_holds(&[&second, &folder.shard_names()]);
    assert_is_version(&folder.open(), "2");
    assert_is_version(&early, "0");
    assert_fails(late.verify(), &first[0]);
}

#[test]
fn a_failed_build_removes_only_its_own_new_shards() {
    let folder = Folder::with_shards(8);
    let before = folder.shard_names();
    // Version 0 writes the shards that are in use again, and version 1 writes new ones.
    for (version, stop_after) in [(0, 3), (1, 3), (1, 8)] {
        let stop = Arc::new(AtomicBool::new(false));
        let stopped = Arc::clone(&stop);
        let options = BuildOptions::new().shards(8).cancel_when(move || stopped.load(Relaxed));
        let options = options.progress(move |stage, done, _| {
            stop.fetch_or(stage == Stage::WritingShards && done == stop_after, Relaxed);
        });
        let outcome = versioned(options, version).write_to_path(folder.manifest_path());
        assert!(matches!(outcome, Err(Error::Cancelled)));
        folder.assert_holds(&[&before]);
    }
}

#[test]
fn builds_at_the_same_time_leave_one_whole_dictionary() {
    let folder = &Folder::with_shards(4);
    std::thread::scope(|scope| {
        for thread in 0..3 {
            scope.spawn(move || (1..5).for_each(|round| folder.publish(10 * round + thread, 4)));
        }
    });
    folder.open().verify().unwrap();
    assert_eq!(folder.names().len(), 1 + 4 + 4);
}

#[test]
fn a_file_that_is_not_ours_is_never_removed() {
    let folder = Folder::with_shards(2);
    let taken = folder.shard_names().remove(0);
    let shard = folder.read(&taken);
    folder.publish(1, 2);
    let others = [
        (taken.clone(), &b"somebody's notes"[..]),
        (format!("{NAME}.00000-0123456789abcdef.shard"), &shard),
        (format!("{taken}.backup"), &shard),
        (format!("other-{taken}"), &shard),
    ];
    others.iter().for_each(|(name, bytes)| folder.replace(name, bytes));
    folder.publish(2, 2);
    assert_eq!(clean(folder.manifest_path(), Duration::ZERO, false).unwrap().removed.len(), 2);
    folder.assert_holds(&[&folder.shard_names(), &others.map(|(name, _)| name)]);
}

#[test]
fn only_exact_names_are_shard_names() {
    assert!(is_shard_name("a.fks", "a.fks.00012-00000000000000ff.shard"));
    let near_misses = [
        "a.fks.12-00000000000000ff.shard",
        "a.fks.+0012-00000000000000ff.shard",
        "a.fks.00012-00000000000000FF.shard",
        "a.fks.00012-ff.shard",
        "a.fks.old.00012-00000000000000ff.shard",
        "a.fks.00012-00000000000000ff.shard~",
        "a.fks",
    ];
    assert!(!near_misses.iter().any(|name| is_shard_name("a.fks", name)));
    assert!(!is_shard_name("../a", "../a.00012-00000000000000ff.shard"));
}

#[test]
fn cleaning_waits_until_a_shard_has_been_unused_for_long_enough() {
    let folder = Folder::with_shards(3);
    let backdate = |name: &str| {
        let file = fs::File::options().write(true).open(folder.path(name)).unwrap();
        file.set_modified(SystemTime::now() - 2 * HOUR).unwrap();
    };
    let retired = folder.shard_names();
    retired.iter().for_each(|name| backdate(name));
    folder.publish(1, 2);
    let orphan =
        versioned(BuildOptions::new(), 2).write_shard(folder.manifest_path(), 0, 1).unwrap().0;
    let counts = |dry_run| {
        let cleanup = clean(folder.manifest_path(), HOUR, dry_run).unwrap();
        (cleanup.removed.len(), cleanup.too_recent)
    };
    assert_eq!(counts(false), (0, 4));
    backdate(orphan.name());
    assert_eq!([counts(true), counts(false), counts(false)], [(1, 3), (1, 3), (0, 3)]);
    folder.names().iter().for_each(|name| backdate(name));
    assert_eq!(counts(false), (3, 0));
    folder.assert_holds(&[&folder.shard_names()]);
}

#[test]
fn cleaning_spares_the_shards_of_a_renamed_or_damaged_manifest() {
    let folder = Folder::with_shards(3);
    let (sound, shards) = (folder.read(NAME), folder.shard_names());
    let clean_now = || clean(folder.manifest_path(), Duration::ZERO, false);
    for at in [0, 10, sound.len() - 1] {
        let mut bytes = sound.clone();
        bytes[at] ^= 1;
        folder.replace(NAME, bytes);
        assert_fails(clean_now(), "damaged");
    }
    folder.replace("renamed.fks", &sound);
    folder.publish(1, 1);
    assert!(clean_now().unwrap().removed.is_empty());
    assert_is_version(&open(&folder.path("renamed.fks")), "0");

    fs::remove_file(folder.path("renamed.fks")).unwrap();
    assert_eq!(clean_now().unwrap().removed.len(), shards.len());
    folder.assert_holds(&[]);
}

#[test]
#[cfg(unix)]
fn links_are_followed_once_and_the_folder_can_be_moved() {
    use std::os::unix::fs::symlink;

    let folder = Folder::new();
    for (version, release) in [(0, "built"), (1, "new")] {
        fs::create_dir(folder.path(release)).unwrap();
        let path = folder.path(release).join(NAME);
        versioned(BuildOptions::new().shards(3), version).write_to_path(path).unwrap();
    }
    fs::rename(folder.path("built"), folder.path("old")).unwrap();
    symlink("old", folder.path("current")).unwrap();
    symlink("current/d.fks", folder.path("link.fks")).unwrap();
    let reader = open(&folder.path("link.fks"));
    fs::remove_file(folder.path("current")).unwrap();
    symlink("new", folder.path("current")).unwrap();
    assert_is_version(&reader, "0");

    versioned(BuildOptions::new().shards(2), 2).write_to_path(folder.path("link.fks")).unwrap();
    assert_is_version(&open(&folder.path("new/d.fks")), "2");
    assert_eq!(folder.names(), ["current", "link.fks", "new", "old"]);
}

#[test]
#[cfg(unix)]
fn new_shards_get_the_permissions_of_the_old_manifest() {
    use std::os::unix::fs::PermissionsExt;

    let folder = Folder::with_shards(2);
    fs::set_permissions(folder.manifest_path(), fs::Permissions::from_mode(0o600)).unwrap();
    folder.publish(1, 2);
    for name in folder.shard_names() {
        assert_eq!(folder.path(&name).metadata().unwrap().permissions().mode() & 0o777, 0o600);
    }
}
