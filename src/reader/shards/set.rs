//! The shards of one manifest, each opened when it is first needed.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
#[cfg(feature = "mmap")]
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::order::IdOrder;
use crate::error::{Damage, Error, Result, Unsupported};
use crate::format::manifest::router::Router;
use crate::format::manifest::{Manifest, Shard};
use crate::format::section::SectionKind;
use crate::io::owned::OwnedBytes;
use crate::reader::entry::Entry;
use crate::reader::open_file::OpenFile;
use crate::value::{DataType, RecordedType};

/// Maps or reads the file at a path. It leaves no descriptor open.
pub(crate) type LoadFile = fn(&Path) -> Result<OwnedBytes>;

pub(crate) const WRONG_SHARD: &str = "the shard does not have the checksum that the manifest \
                                      records; it is damaged, or another file has taken its name";

/// Where the shard `name` is: beside the manifest, or else beside the link that was `given` for
/// it. In a cache that stores files by their hash, only the links have the right names.
#[must_use]
pub fn find_shard(manifest: &Path, given: &Path, name: &str) -> PathBuf {
    let [beside_manifest, beside_link] = [manifest, given].map(|path| path.with_file_name(name));
    if !beside_manifest.exists() && beside_link.exists() { beside_link } else { beside_manifest }
}

pub(crate) struct ShardSet {
    /// The manifest's path as the user gave it, for messages.
    pub(crate) name: String,
    /// The same path, absolute.
    pub(crate) given_path: PathBuf,
    /// The same path, absolute and without links. The shards are found beside it even after
    /// the working directory has changed, or a link has been pointed at another release.
    pub(crate) path: PathBuf,
    pub(crate) manifest: Manifest,
    pub(crate) router: Router,
    pub(crate) value_type: RecordedType,
    /// For each shard, how many keys the shards before it have.
    pub(crate) first_positions: Box<[u64]>,
    pub(crate) greatest_id: u64,
    pub(crate) id_order: IdOrder,
    missing_tables: Option<Unsupported>,
    load_file: LoadFile,
    /// A failure leaves its slot empty, so a shard that arrives later is still found.
    opened: Box<[OnceLock<Box<OpenFile>>]>,
    #[cfg(feature = "mmap")]
    is_access_random: AtomicBool,
}

impl ShardSet {
    pub(crate) fn new(
        bytes: &[u8],
        given_path: &Path,
        path: PathBuf,
        load_file: LoadFile,
    ) -> Result<Self> {
        let name = given_path.display().to_string();
        let manifest = Manifest::from_bytes(bytes).map_err(|error| error.in_file(&name))?;
        let mut keys_so_far = 0;
        let first_position = |shard: &Shard| {
            keys_so_far += shard.keys;
            keys_so_far - shard.keys
        };
        Ok(Self {
            name,
            given_path: std::path::absolute(given_path).unwrap_or_else(|_| path.clone()),
            path,
            first_positions: manifest.shards.iter().map(first_position).collect(),
            greatest_id: manifest.id_range().map_or(0, |[_, greatest]| greatest),
            router: manifest.unchecked_router(),
            value_type: DataType::of_file(&manifest.header, Ok(manifest.type_name.as_deref())),
            id_order: IdOrder::default(),
            missing_tables: manifest.header.require_unicode_tables().err(),
            load_file,
            opened: manifest.shards.iter().map(|_| OnceLock::new()).collect(),
            #[cfg(feature = "mmap")]
            is_access_random: AtomicBool::new(false),
            manifest,
        })
    }

    /// Adds the manifest's name to an error.
    #[cold]
    pub(crate) fn error(&self, error: impl Into<Error>) -> Error {
        error.into().in_file(&self.name)
    }

    /// Refuses a filter, without opening a shard.
    pub(crate) fn require_dictionary(&self) -> Result<()> {
        let is_exact = self.manifest.header.scheme.capabilities().exact;
        if is_exact { Ok(()) } else { Err(self.error(Error::NotADictionary)) }
    }

    pub(crate) fn require_unicode_tables(&self) -> Result<()> {
        self.missing_tables.map_or(Ok(()), |missing| Err(self.error(missing)))
    }

    /// The one shard that can hold `key`. Even an empty one is opened, so that a missing
    /// file never passes for an absent key.
    // It is cold so that lookups in a single file keep their registers and fall through.
    #[cold]
    #[inline(never)]
    pub(crate) fn shard_for(&self, key: &[u8]) -> Result<&OpenFile> {
        self.require_unicode_tables()?;
        self.shard(self.router.route(key))
    }

    #[inline]
    pub(crate) fn shard(&self, index: usize) -> Result<&OpenFile> {
        if let Some(file) = self.opened[index].get() {
            return Ok(file);
        }
        // Two threads may both open the file. One copy is then dropped.
        let file = self.open(index)?;
        Ok(self.opened[index].get_or_init(|| file))
    }

    pub(crate) fn path_of(&self, shard: &str) -> PathBuf {
        find_shard(&self.path, &self.given_path, shard)
    }

    /// Opens every shard.
    pub(crate) fn all(&self) -> Result<Vec<&OpenFile>> {
        (0..self.opened.len()).map(|index| self.shard(index)).collect()
    }

    /// Passes each shard to `visit` without keeping it open, so that one pass over thousands
    /// of shards takes the memory of one.
    pub(crate) fn visit_each(
        &self,
        mut visit: impl FnMut(usize, &OpenFile) -> Result<()>,
    ) -> Result<()> {
        self.opened.iter().enumerate().try_for_each(|(index, slot)| match slot.get() {
            Some(file) => visit(index, file),
            None => visit(index, &*self.open(index)?),
        })
    }

    /// Asks each shard whose range of ids holds `id`.
    pub(crate) fn find_id(&self, id: u64) -> Result<Option<Entry<'_>>> {
        self.require_dictionary()?;
        for (index, shard) in self.manifest.shards.iter().enumerate() {
            if shard.id_range.is_some_and(|[least, greatest]| (least..=greatest).contains(&id))
                && let Some(entry) = Entry::with_id(self.shard(index)?, id)?
            {
                return Ok(Some(entry));
            }
        }
        Ok(None)
    }

    /// Advises the shards that are open, and those that are opened later.
    #[cfg(feature = "mmap")]
    pub(crate) fn advise_random(&self) {
        self.is_access_random.store(true, Relaxed);
        let open_files = self.opened.iter().filter_map(OnceLock::get);
        open_files.filter_map(|file| file.map()).for_each(|map| map.advise_random());
    }

    /// Opens a shard, and makes sure that it is the file that the manifest was written for.
    #[cold]
    fn open(&self, index: usize) -> Result<Box<OpenFile>> {
        let expected = &self.manifest.shards[index];
        let path = self.path_of(&expected.name);
        let bytes = (self.load_file)(&path).map_err(|error| match error {
            Error::Io { error, .. } => Error::io("open the shard", &path)(error),
            other => other,
        })?;
        let mut file = OpenFile::new(bytes, Some(path.display().to_string()))?;
        file.count_ids_from(self.first_positions[index]);

        let header = file.header();
        if file.checksum() != expected.checksum {
            let checksums = header.sections[SectionKind::Checksums];
            return Err(file.error(Damage::at(checksums.start, WRONG_SHARD)));
        }
        if header.keys != expected.keys || self.manifest.differing_option(header).is_some() {
            return Err(file.error(Damage::at(0, "the shard's header does not fit the manifest")));
        }
        #[cfg(feature = "mmap")]
        if let Some(map) = file.map().filter(|_| self.is_access_random.load(Relaxed)) {
            map.advise_random();
        }
        Ok(Box::new(file))
    }
}
