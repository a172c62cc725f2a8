//! Opening each kind of reader from a path.

#![allow(unsafe_code)]

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use super::{Backing, Reader};
use crate::error::{Error, Result, Unsupported};
use crate::format::header;
use crate::format::header::{Header, is_manifest};
use crate::io::magic::MAGIC;
#[cfg(feature = "mmap")]
use crate::io::mapped::Mapped;
use crate::io::owned::OwnedBytes;
use crate::reader::open_file::OpenFile;
use crate::reader::shards::set::{LoadFile, ShardSet};
use crate::reader::{Dict, Filter};

fn name_of(path: &Path) -> String {
    path.display().to_string()
}

/// Reads the fks file at `path` into memory, by way of `decode`.
fn read<R: Read>(path: &Path, decode: impl FnOnce(File) -> io::Result<R>) -> Result<Vec<u8>> {
    let read = || {
        let file = File::open(path)?;
        let len_on_disk = usize::try_from(file.metadata()?.len()).unwrap_or(usize::MAX);
        let mut stream = up_to_declared_end(decode(file)?)?;
        // Room is reserved only once the file has turned out to be more than a header.
        let mut bytes = Vec::new();
        if stream.by_ref().take(64 << 10).read_to_end(&mut bytes)? == 64 << 10 {
            let _ = bytes.try_reserve_exact(len_on_disk.saturating_sub(bytes.len()));
            stream.read_to_end(&mut bytes)?;
        }
        Ok(bytes)
    };
    read().map_err(Error::io("read", path))
}

/// Reads a manifest or a shard. Opening a pipe in its place would wait for ever.
fn read_regular_file(path: &Path) -> Result<Vec<u8>> {
    if !path.metadata().map_err(Error::io("open", path))?.is_file() {
        return Err(Error::io("read", path)(io::Error::other("not a regular file")));
    }
    read(path, Ok)
}

/// The absolute path without links, as far as the system can tell it.
pub(crate) fn canonical(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize().or_else(|_| std::path::absolute(path))
}

impl Dict<Vec<u8>> {
    /// Reads the dictionary at `path` into memory. Nothing that happens to the
    /// file afterwards matters.
    ///
    /// # Errors
    ///
    /// [`Error::Io`], or as [`Dict::from_bytes`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_bytes(read(path, Ok)?).map_err(|error| error.naming(&name_of(path)))
    }
}

impl Filter<Vec<u8>> {
    /// Reads the filter at `path` into memory.
    ///
    /// # Errors
    ///
    /// [`Error::Io`], or as [`Filter::from_bytes`].
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        Self::from_bytes(read(path, Ok)?).map_err(|error| error.naming(&name_of(path)))
    }
}

#[cfg(feature = "mmap")]
impl Dict<Mapped> {
    /// Maps the dictionary at `path`, in constant time. For a cold file,
    /// [`get_ref`](Self::get_ref) leads to [`Mapped::preload`] and
    /// [`Mapped::advise_random`].
    ///
    /// # Safety
    ///
    /// Nobody may change the file in place while it is mapped: see [`Mapped::open`].
    ///
    /// # Errors
    ///
    /// [`Error::Io`], or as [`Dict::from_bytes`].
    pub unsafe fn open(path: impl AsRef<Path>) -> Result<Self> {
        // SAFETY: the caller's promise.
        let map = unsafe { Mapped::open(&path) }?;
        Self::from_bytes(map).map_err(|error| error.naming(&name_of(path.as_ref())))
    }
}

#[cfg(feature = "mmap")]
impl Filter<Mapped> {
    /// Maps the filter at `path`, in constant time.
    ///
    /// # Safety
    ///
    /// Nobody may change the file in place while it is mapped: see [`Mapped::open`].
    ///
    /// # Errors
    ///
    /// [`Error::Io`], or as [`Filter::from_bytes`].
    pub unsafe fn open(path: impl AsRef<Path>) -> Result<Self> {
        // SAFETY: the caller's promise.
        let map = unsafe { Mapped::open(&path) }?;
        Self::from_bytes(map).map_err(|error| error.naming(&name_of(path.as_ref())))
    }
}

impl Reader {
    /// Reads the file at `path` into memory. Nothing that happens to the file afterwards
    /// matters. With the `input` feature it may be compressed with gzip or zstd.
    ///
    /// The shards of a manifest are the exception: each is read when it is first needed.
    ///
    /// # Errors
    ///
    /// [`Error::Io`], or as [`from_bytes`](Self::from_bytes).
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let read_shard =
            |path: &Path| Ok(OwnedBytes::new(AlignedBytes::new(read_regular_file(path)?)));
        let bytes = read(path, unpacked)?;
        if is_manifest(&bytes) && path.is_file() {
            return Self::sharded(path, read_shard);
        }
        Self::of_file(OwnedBytes::new(AlignedBytes::new(bytes)), path)
    }

    /// Maps the file at `path`, in constant time. With the `input` feature it may also be
    /// a pipe, or compressed with gzip or zstd; it is then first copied to a nameless file
    /// in the system's temporary folder.
    ///
    /// Of a [sharded dictionary](crate::shards) it reads only the manifest. Each shard is
    /// mapped when it is first needed.
    ///
    /// # Safety
    ///
    /// Nobody may change the file in place while it is mapped: see [`Mapped::open`].
    ///
    /// # Errors
    ///
    /// [`Error::Io`], or as [`from_bytes`](Self::from_bytes).
    #[cfg(feature = "mmap")]
    pub unsafe fn open(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        #[cfg(feature = "input")]
        if let Some(stream) = open_if_not_mappable(path).map_err(Error::io("open", path))? {
            let map = unpack(&name_of(path), stream, &crate::process::temp_dir())?;
            return Self::of_file(OwnedBytes::new(map), path);
        }
        // SAFETY: the caller's promise.
        let map = unsafe { Mapped::open(path) }?;
        // Opening reads a page or two. Without this, a cold file would be read megabytes ahead.
        map.advise_random();
        if is_manifest(map.as_ref()) {
            // SAFETY: the caller's promise, which covers the shards.
            let map_shard = |path: &Path| Ok(OwnedBytes::new(unsafe { Mapped::open(path) }?));
            return Self::sharded(path, map_shard);
        }
        let reader = Self::of_file(OwnedBytes::new(map), path)?;
        if let Backing::File(file) = &reader.0 {
            file.map().into_iter().for_each(Mapped::advise_normal);
        }
        Ok(reader)
    }

    fn of_file(bytes: OwnedBytes, path: &Path) -> Result<Self> {
        let mut file = OpenFile::new(bytes, Some(name_of(path)))?;
        file.path = std::path::absolute(path).ok().filter(|path| path.is_file());
        Ok(Self(Backing::File(file.into())))
    }

    /// Opens a path that has turned out to lead to a manifest. That is read again from its
    /// canonical path, so that a link which is switched at this moment cannot pair one
    /// release's manifest with another's folder.
    fn sharded(path: &Path, load_file: LoadFile) -> Result<Self> {
        let canonical = canonical(path).map_err(Error::io("open", path))?;
        let bytes = load_file(&canonical)?;
        if !is_manifest(bytes.as_ref()) && bytes.as_ref().starts_with(&MAGIC) {
            // An ordinary file has just taken its place.
            return Self::of_file(bytes, path);
        } else if !is_manifest(bytes.as_ref()) {
            // It is compressed, as `open` would refuse it too.
            let refusal = Unsupported::Layout(Unsupported::MANIFEST_LAYOUT);
            return Err(Error::from(refusal).in_file(&name_of(path)));
        }
        let shards = ShardSet::new(bytes.as_ref(), path, canonical, load_file)?;
        Ok(Self(Backing::Shards(shards.into())))
    }
}

/// Copies a stream, compressed or not, to a nameless file in `temp_dir` and maps that.
#[cfg(all(feature = "build", feature = "mmap", feature = "input"))]
pub fn open_stream(
    name: &str,
    stream: impl Read + Send + 'static,
    temp_dir: &Path,
) -> Result<Reader> {
    Reader::named(unpack(name, stream, temp_dir)?, Some(name.to_owned()))
}

#[cfg(all(feature = "mmap", feature = "input"))]
fn unpack(name: &str, stream: impl Read + Send + 'static, temp_dir: &Path) -> Result<Mapped> {
    let stream = unpacked(stream).and_then(up_to_declared_end).map_err(Error::stream_io("read"));
    stream.and_then(|stream| Mapped::copy_of(stream, temp_dir)).map_err(|error| error.in_file(name))
}

/// Opens a pipe, a device, or a compressed file.
/// Whatever else is wrong with `path`, mapping it will tell.
#[cfg(all(feature = "mmap", feature = "input"))]
fn open_if_not_mappable(path: &Path) -> io::Result<Option<File>> {
    use std::io::Seek;

    use crate::io::signature::Mark;

    let metadata = path.metadata()?;
    if metadata.is_dir() {
        return Ok(None);
    }
    let mut file = File::open(path)?;
    if metadata.is_file() {
        let mut start = Vec::new();
        file.by_ref().take(4).read_to_end(&mut start)?;
        if !matches!(Mark::of(&start), Some(Mark::Gzip | Mark::Zstd)) {
            return Ok(None);
        }
        file.rewind()?;
    }
    Ok(Some(file))
}

/// The part of `stream` that decides what it is. A stream may be endless, or a small
/// compressed file may unpack to gigabytes, so this ends where the header says that the
/// file does, and at once if there is no sound header.
pub(crate) fn up_to_declared_end(mut stream: impl Read) -> io::Result<impl Read> {
    let mut start = Vec::new();
    stream.by_ref().take(MAGIC.len() as u64).read_to_end(&mut start)?;
    if start == MAGIC {
        stream.by_ref().take(header::MAX_LEN as u64).read_to_end(&mut start)?;
    }
    let rest = match Header::parse(&start) {
        // One byte more lets the reader tell that something follows the file.
        Err(Error::Truncated { len, expected: Some(expected), .. }) => expected - len + 1,
        Ok(_) => 1,
        Err(_) => 0,
    };
    Ok(Cursor::new(start).chain(stream.take(rest)))
}

/// Unpacks `stream` if it is gzip or zstd.
#[cfg(feature = "input")]
pub(crate) fn unpacked(stream: impl Read + Send + 'static) -> io::Result<Box<dyn Read>> {
    use crate::io::compression;
    use crate::io::peek::Peeked;
    use crate::io::signature::Mark;

    let stream = Peeked::new(stream)?;
    Ok(match stream.mark {
        Some(Mark::Gzip) => Box::new(compression::gzip(stream)),
        Some(Mark::Zstd) => Box::new(compression::zstd(stream)?),
        _ => Box::new(stream),
    })
}

/// Without the decompressors, a compressed file is simply not an fks file.
#[cfg(not(feature = "input"))]
pub(crate) fn unpacked(stream: impl Read) -> io::Result<impl Read> {
    Ok(stream)
}

/// A vector, and where in it the file starts.
pub(crate) struct AlignedBytes {
    buffer: Vec<u8>,
    start: usize,
}

impl AlignedBytes {
    /// Moves the file within its vector, if its header asks for more than the allocator gave.
    pub(crate) fn new(mut buffer: Vec<u8>) -> Self {
        let align = Header::parse(&buffer).map_or(1, |header| header.extensions.align());
        // Growing may move the vector, so it comes before the address is looked at.
        buffer.reserve_exact(align - 1);
        let start = buffer.as_ptr().addr().wrapping_neg() % align;
        if start > 0 {
            let len = buffer.len();
            buffer.resize(start + len, 0);
            buffer.copy_within(..len, start);
        }
        Self { buffer, start }
    }
}

impl AsRef<[u8]> for AlignedBytes {
    fn as_ref(&self) -> &[u8] {
        &self.buffer[self.start..]
    }
}
