//! Telling whether a path still leads to the same file, without reading it.

use std::fs::Metadata;
use std::io;
use std::path::Path;

use crate::error::{Error, Result};

/// What the file system tells about a file. It changes when the file is replaced, even by one
/// with the same length and the same time of modification, as `rsync -a` can leave.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Stamp([u64; 5]);

impl Stamp {
    /// Refuses a pipe, which a second reading would wait on for ever.
    pub(crate) fn of(path: &Path) -> Result<Self> {
        let file = path.metadata().map_err(Error::io("open", path))?;
        if !file.is_file() {
            return Err(Error::io("follow", path)(io::Error::other("not a regular file")));
        }
        Ok(Self::of_metadata(&file))
    }

    #[cfg(unix)]
    fn of_metadata(file: &Metadata) -> Self {
        use std::os::unix::fs::MetadataExt;
        Self([file.len(), file.dev(), file.ino(), file.ctime() as u64, file.ctime_nsec() as u64])
    }

    #[cfg(not(unix))]
    fn of_metadata(file: &Metadata) -> Self {
        let [created, modified] = [file.created(), file.modified()].map(|time| {
            let age = time.ok().and_then(|time| time.duration_since(std::time::UNIX_EPOCH).ok());
            age.map_or(0, |age| age.as_nanos() as u64)
        });
        Self([file.len(), created, modified, 0, 0])
    }
}
