//! `Reloader`.

#![allow(unsafe_code)]

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use fks::{BuildOptions, Builder, Error, Reader, Reloader};

fn publish(path: &Path, shards: usize, value: &str) {
    let mut builder = Builder::with_options(BuildOptions::new().shards(shards)).unwrap();
    (0..50).for_each(|key| builder.insert(key.to_string(), value).unwrap());
    builder.write_to_path(path).unwrap();
}

/// The one value that all keys have.
fn value(reader: &Reader) -> String {
    let [first, rest @ ..] =
        std::array::from_fn::<_, 50, _>(|key| reader.get_str(key.to_string()).unwrap().unwrap());
    assert!(rest.iter().all(|value| *value == first));
    first.into()
}

#[test]
fn readers_outlive_their_files_while_threads_look_up() {
    for shards in [1, 4] {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("d.fks");
        publish(&path, shards, "0");
        // SAFETY: the file is only replaced by rename.
        let live = unsafe { Reloader::open(&path) }.unwrap();
        let (first, is_done) = (live.reader(), AtomicBool::new(false));
        let refreshes = std::thread::scope(|scope| {
            scope.spawn(|| {
                while !is_done.load(Relaxed) {
                    value(&live.reader());
                }
            });
            let refreshes = ["0", "1", "2", "2", "3"].map(|version| {
                publish(&path, shards, version);
                (live.refresh().ok(), live.refresh().ok())
            });
            is_done.store(true, Relaxed);
            refreshes
        });
        assert_eq!(refreshes, [false, true, true, false, true].map(|it| (Some(it), Some(false))));
        assert_eq!([value(&first), value(&live.reader())], ["0", "3"]);
    }
}

#[test]
fn a_link_is_followed_anew_and_only_a_whole_exact_dictionary_is_taken() {
    let folder = tempfile::tempdir().unwrap();
    let [link, old, new] = ["link", "old.fks", "new.fks"].map(|name| folder.path().join(name));
    publish(&old, 1, "old");
    std::os::unix::fs::symlink(&old, &link).unwrap();
    // SAFETY: the files are only replaced by rename.
    let live = unsafe { Reloader::open(&link) }.unwrap();
    std::fs::remove_file(&link).unwrap();
    std::os::unix::fs::symlink(&new, &link).unwrap();
    assert!(matches!(live.refresh(), Err(Error::Io { .. })));

    let filter = Builder::with_options(BuildOptions::new().fingerprint(8)).unwrap();
    filter.write_to_path(&new).unwrap();
    assert!(matches!(live.refresh().unwrap_err().inner(), Error::NotADictionary));

    publish(&new, 2, "new");
    let reader = Reader::read(&new).unwrap();
    let name = reader.manifest().unwrap().shard_names().next().unwrap();
    let [shard, late] = [name, "late"].map(|name| folder.path().join(name));
    std::fs::rename(&shard, &late).unwrap();
    assert!(live.refresh().unwrap_err().to_string().contains(name));
    assert_eq!(value(&live.reader()), "old");
    std::fs::rename(&late, &shard).unwrap();
    assert!(live.refresh().unwrap());
    assert_eq!(value(&live.reader()), "new");
}
