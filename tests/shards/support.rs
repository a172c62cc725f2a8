//! A scratch folder with a sharded dictionary in it.

use std::fs;
use std::path::{Path, PathBuf};

use fks::shards::Manifest;
use fks::{BuildOptions, Builder, Reader, Take};
use tempfile::TempDir;

/// The name of the manifest.
pub const NAME: &str = "d.fks";

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder with version 0 of a dictionary.
    pub fn with_shards(shards: usize) -> Self {
        let folder = Self::new();
        folder.publish(0, shards);
        folder
    }

    /// Builds a dictionary in which each of the [`keys`] has `version` as its value.
    pub fn publish(&self, version: u32, shards: usize) {
        versioned(BuildOptions::new().shards(shards), version)
            .write_to_path(self.manifest_path())
            .unwrap();
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn manifest_path(&self) -> PathBuf {
        self.path(NAME)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// Replaces a file without touching the old one, which a reader may have mapped.
    pub fn replace(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let _ = fs::remove_file(self.path(name));
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn manifest(&self) -> Manifest {
        Manifest::from_bytes(&self.read(NAME)).unwrap()
    }

    pub fn shard_names(&self) -> Vec<String> {
        self.manifest().shard_names().map(String::from).collect()
    }

    pub fn open(&self) -> Reader {
        open(&self.manifest_path())
    }

    /// The names of all files, sorted.
    pub fn names(&self) -> Vec<String> {
        let files = self.0.path().read_dir().unwrap();
        sorted(files.map(|file| file.unwrap().file_name().into_string().unwrap()))
    }

    /// Checks that the folder holds the manifest, the given shards, and nothing else.
    #[track_caller]
    pub fn assert_holds(&self, groups: &[&[String]]) {
        assert_eq!(self.names(), sorted(groups.concat().into_iter().chain([NAME.into()])));
    }
}

#[allow(unsafe_code)]
pub fn open(path: &Path) -> Reader {
    // SAFETY: the tests replace files, and never change one in place.
    unsafe { Reader::open(path) }.unwrap()
}

pub fn keys() -> Vec<String> {
    (0..100).map(|number| format!("key-{number}")).collect()
}

pub fn versioned(options: BuildOptions, version: u32) -> Builder {
    let mut builder = Builder::with_options(options).unwrap();
    keys().iter().for_each(|key| builder.insert(key, version.to_string()).unwrap());
    builder
}

/// A builder that has the entries of `reader`, and inherits its options.
pub fn copy_of(reader: &Reader, options: BuildOptions) -> Builder {
    let mut builder = Builder::with_options(options).unwrap();
    builder.add_reader(reader, Take::Entries).unwrap();
    builder
}

pub fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort();
    items
}

#[track_caller]
pub fn assert_fails<T>(outcome: fks::Result<T>, part: &str) {
    let message = outcome.err().expect("an error").to_string();
    assert!(message.contains(part), "no {part:?} in: {message}");
}
