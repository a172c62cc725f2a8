//! Building the contestants, each as its authors advise.

use std::path::Path;

use anyhow::Result;
use fks::{BuildOptions, Builder, Dict, Mapped};
use lexindex::PerfectHashIndex;
use ptr_hash::hash::NoHash;
use ptr_hash::{FastPtrHash, PtrHashParams};
use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

pub fn write_fks(keys: &[impl AsRef<[u8]>], options: BuildOptions, path: &Path) -> Result<()> {
    let mut builder = Builder::with_options(options)?;
    keys.iter().try_for_each(|key| builder.insert_key(key))?;
    builder.write_to_path(path)?;
    Ok(())
}

pub fn fks(keys: &[impl AsRef<[u8]>], options: BuildOptions, path: &Path) -> Result<Dict<Mapped>> {
    write_fks(keys, options, path)?;
    // SAFETY: the file is in a private folder, and is only ever replaced by rename.
    Ok(unsafe { Dict::open(path) }?)
}

/// Maps a new file of keys and values, whose name is gone at once.
pub fn fks_of_pairs(keys: &[&str], values: &[&str]) -> Result<Dict<Mapped>> {
    let file = tempfile::NamedTempFile::new()?;
    let mut builder = Builder::new();
    keys.iter().zip(values).try_for_each(|(key, value)| builder.insert(key, value))?;
    builder.write_to_path(&file)?;
    // SAFETY: the file is private, and nothing writes to it again.
    Ok(unsafe { Dict::open(&file) }?)
}

/// The same for keys alone.
pub fn fks_of_keys(keys: &[impl AsRef<[u8]>], options: BuildOptions) -> Result<Dict<Mapped>> {
    fks(keys, options, tempfile::NamedTempFile::new()?.path())
}

/// Runs `open` with the instruction set of that name.
pub fn limited_to<T>(level: &str, open: impl FnOnce() -> T) -> T {
    // SAFETY: no other thread is at work, so none reads the environment.
    unsafe { std::env::set_var("FKS_CPU", level) };
    let opened = open();
    // SAFETY: likewise.
    unsafe { std::env::remove_var("FKS_CPU") };
    opened
}

pub fn lexindex(keys: &[&str], fingerprints: bool, path: &Path) -> Result<PerfectHashIndex> {
    let index = if fingerprints {
        PerfectHashIndex::build_with_fingerprints(keys)
    } else {
        PerfectHashIndex::build(keys)
    };
    index?.save(path)?;
    // SAFETY: the file is in a private folder, and nothing writes to it again.
    Ok(unsafe { PerfectHashIndex::load_mmap(path) }?)
}

pub fn fst(keys: &[&str]) -> Result<fst::Set<Vec<u8>>> {
    let mut sorted = keys.to_vec();
    sorted.sort_unstable();
    Ok(fst::Set::from_iter(sorted)?)
}

pub fn cdb(keys: &[&str], path: &Path) -> Result<cdb::CDB> {
    let mut maker = cdb::CDBMake::new(std::fs::File::create(path)?)?;
    keys.iter().try_for_each(|key| maker.add(key.as_bytes(), b""))?;
    maker.finish()?;
    Ok(cdb::CDB::open(path)?)
}

/// PtrHash's fastest variant, made exact with offsets and keys. Its advised
/// string hash, gxhash, needs `target-cpu`; XXH3 is the portable one it offers.
pub struct PtrHashSet {
    function: FastPtrHash<NoHash, u64>,
    offsets: Vec<u32>,
    keys: Vec<u8>,
}

impl PtrHashSet {
    pub fn new(keys: &[&str]) -> Result<Self> {
        let hashes: Vec<u64> = keys.iter().map(|key| xxh3_64(key.as_bytes())).collect();
        let function = FastPtrHash::<NoHash, u64>::new(&hashes, PtrHashParams::default());
        let mut slots = vec![""; function.max_index()];
        for (key, hash) in keys.iter().zip(&hashes) {
            slots[function.index(hash)] = key;
        }
        let mut set = Self { function, offsets: vec![0], keys: Vec::new() };
        for key in slots {
            set.keys.extend(key.as_bytes());
            set.offsets.push(set.keys.len().try_into()?);
        }
        Ok(set)
    }

    pub fn bytes(&self) -> usize {
        let (pilots, remap) = self.function.bits_per_element();
        ((pilots + remap) * self.function.n() as f64 / 8.0) as usize
            + 4 * self.offsets.len()
            + self.keys.len()
    }

    #[inline]
    pub fn contains(&self, key: &str) -> bool {
        self.holds(self.function.index(&xxh3_64(key.as_bytes())), key)
    }

    pub fn count_many(&self, keys: &[&str]) -> usize {
        let slots =
            self.function.index_stream::<32, _>(keys.iter().map(|key| xxh3_64(key.as_bytes())));
        // The stream supports only `fold` and what builds on it.
        slots
            .fold((0, 0), |(next, found), slot| {
                (next + 1, found + usize::from(self.holds(slot, keys[next])))
            })
            .1
    }

    #[inline]
    fn holds(&self, slot: usize, key: &str) -> bool {
        &self.keys[self.offsets[slot] as usize..self.offsets[slot + 1] as usize] == key.as_bytes()
    }
}

/// XXH3 of a string in one call, for PHast. The hasher that `ph` offers streams, which is slower.
#[derive(Clone, Copy)]
pub struct Xxh3(pub u64);

impl ph::BuildSeededHasher for Xxh3 {
    type Hasher = Self;

    #[inline(always)]
    fn build_hasher(&self, seed: u64) -> Self {
        Self(seed)
    }
}

impl std::hash::Hasher for Xxh3 {
    #[inline(always)]
    fn write(&mut self, bytes: &[u8]) {
        self.0 = xxh3_64_with_seed(bytes, self.0);
    }

    /// This is only the mark at the end of the string.
    #[inline(always)]
    fn write_u8(&mut self, _: u8) {}

    #[inline(always)]
    fn finish(&self) -> u64 {
        self.0
    }
}
