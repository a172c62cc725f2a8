//! Copying a dictionary of any kind into place.
//!
//! Each file is streamed into an unpublished output and verified there. So what is checked is
//! what arrived, and a source that changes meanwhile can only make the copy fail.

use std::collections::BTreeSet;
use std::fs::{File, Permissions};
use std::io::{self, BufRead, BufReader, Cursor, ErrorKind, Read};
use std::path::Path;

use crate::builder::scratch::cancel::Cancellation;
use crate::builder::shards::folder::ManifestPath;
use crate::builder::shards::outline::is_intact;
use crate::format::header::{self, is_manifest};
use crate::format::manifest::Manifest;
use crate::io::output::{self, Output};
use crate::reader::reader::open::{canonical, unpacked, up_to_declared_end};
use crate::reader::shards::set::{WRONG_SHARD, find_shard};
use crate::{Damage, Error, Mapped, Reader, Result, Stats};

/// Checks the dictionary or filter at `source`, and replaces `target` with it in one step.
/// After a failure, a kill or a crash, `target` is the whole old dictionary or the whole new one.
///
/// Shards are named after `target`. Those that it has already are checked and not copied
/// again, and its old ones are retired as by a build. With the `input` feature, a source that is
/// compressed with gzip or zstd is unpacked.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let [next, live] = ["next.fks", "live.fks"].map(|name| folder.path().join(name));
/// fks::Builder::from_iter(["apple"]).write_to_path(&next)?;
/// assert_eq!(fks::copy(&next, &live)?.keys, 1);
/// assert!(fks::Reader::read(&live)?.contains("apple")?);
/// # Ok::<(), fks::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Io`], or whatever [`Reader::verify`] finds wrong with one of the files.
pub fn copy(source: impl AsRef<Path>, target: impl AsRef<Path>) -> Result<Stats> {
    let source = source.as_ref();
    let resolved = canonical(source).map_err(Error::io("open", source))?;
    let open = |shard: Option<&str>| match shard {
        None => SourceFile::open(source),
        Some(name) => SourceFile::open(&find_shard(&resolved, source, name)),
    };
    copy_from(open, target.as_ref(), None)
}

/// A file that is to be copied.
pub struct SourceFile {
    /// What messages call it.
    pub name: String,
    /// Its bytes.
    pub stream: Box<dyn Read + Send>,
    /// Who may read it, if that is known. A new target is open to nobody else.
    pub permissions: Option<Permissions>,
}

impl SourceFile {
    /// Opens a local file or a pipe.
    pub fn open(path: &Path) -> Result<Self> {
        let file = File::open(path).map_err(Error::io("open", path))?;
        let metadata = file.metadata().ok().filter(|metadata| metadata.is_file());
        let permissions = metadata.map(|metadata| metadata.permissions());
        Ok(Self { name: path.display().to_string(), stream: Box::new(file), permissions })
    }
}

impl std::fmt::Debug for SourceFile {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("SourceFile").field(&self.name).finish()
    }
}

/// As [`copy`], from anywhere: `open` gives the shard of that name, or else the dictionary's own
/// file. If there is a `checksum`, that file must be an ordinary one that has it.
pub fn copy_from(
    open: impl Fn(Option<&str>) -> Result<SourceFile>,
    target: &Path,
    checksum: Option<u64>,
) -> Result<Stats> {
    if output::replaced_file(target).map_err(Error::io("create", target))?.is_none() {
        let kind = if target.is_dir() { ErrorKind::IsADirectory } else { ErrorKind::InvalidInput };
        let cause =
            io::Error::new(kind, "the target must name a file, and not a folder or a stream");
        return Err(Error::io("replace", target)(cause));
    }
    let mut source = open(None)?;
    let failed = |error| Error::stream_io("read")(error).in_file(&source.name);
    let mut start = Vec::new();
    source.stream.by_ref().take(header::MAX_LEN as u64).read_to_end(&mut start).map_err(failed)?;
    if is_manifest(&start) && checksum.is_none() {
        source.stream.read_to_end(&mut start).map_err(failed)?;
        let manifest = Manifest::from_bytes(&start).map_err(|error| error.in_file(&source.name))?;
        return copy_shards(&manifest, open, &ManifestPath::new(target)?, source.permissions);
    }
    source.stream = Box::new(Cursor::new(start).chain(source.stream));
    let (output, stats) = write_verified(source, target, checksum)?;
    output.commit()?;
    Ok(stats)
}

fn copy_shards(
    manifest: &Manifest,
    open: impl Fn(Option<&str>) -> Result<SourceFile>,
    place: &ManifestPath,
    permissions: Option<Permissions>,
) -> Result<Stats> {
    let (renamed, cancellation) = (manifest.renamed(&place.name), Cancellation::default());
    // A shard is written again if the manifest's permissions have been changed since.
    let mode_of = |path: &Path| path.metadata().ok().map(|file| file.permissions());
    let has_mode = |path: &Path| mode_of(&place.path).is_none_or(|it| Some(it) == mode_of(path));
    let mut new_names = BTreeSet::new();
    let mut copy_all = || {
        for (shard, new_name) in manifest.shards.iter().zip(renamed.shard_names()) {
            let path = place.beside(new_name);
            if has_mode(&path) && is_intact(&path, shard.checksum) {
                continue;
            }
            // Starting as a replacement of the manifest gives the shard the manifest's permissions.
            let source = open(Some(&shard.name))?;
            let (mut output, _) = write_verified(source, &place.path, Some(shard.checksum))?;
            if !path.exists() {
                new_names.insert(new_name.to_owned());
            }
            output.rename_target(path);
            output.commit()?;
        }
        renamed.publish_at(place, &cancellation, |output| output.restrict(permissions.as_ref()))
    };
    copy_all().inspect_err(|_| place.remove_new_shards(new_names, &cancellation))?;
    Ok(renamed.stats())
}

/// Writes a replacement for `target` that is sound, and only has to be committed.
fn write_verified(
    source: SourceFile,
    target: &Path,
    checksum: Option<u64>,
) -> Result<(Output, Stats)> {
    let SourceFile { name, stream, permissions } = source;
    let failed = |error| Error::stream_io("read")(error).in_file(&name);
    let mut output = Output::create(target)?;
    output.restrict(permissions.as_ref())?;
    let stream = unpacked(stream).and_then(up_to_declared_end).map_err(failed)?;
    let mut stream = BufReader::with_capacity(1 << 20, stream);
    while let piece @ [_, ..] = stream.fill_buf().map_err(failed)? {
        output.write(piece)?;
        let len = piece.len();
        stream.consume(len);
    }

    let map = Mapped::of_own_file(output.file()).map_err(Error::io("map", target))?;
    let copy = Reader::named(map, Some(name.clone()))?;
    if checksum.is_some_and(|checksum| checksum != copy.checksum()) {
        return Err(Error::from(Damage::at(0, WRONG_SHARD)).in_file(&name));
    }
    copy.verify()?;
    Ok((output, copy.stats()))
}
