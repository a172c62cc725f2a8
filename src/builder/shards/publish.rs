//! Putting a manifest in the place of the one before it.
//!
//! A reader opens shards only when it needs them, so the shards of the old manifest cannot
//! go at once. The new manifest lists them as *retired*, and the one after it removes them.

use std::collections::BTreeSet;
use std::path::Path;

use super::folder::ManifestPath;
use crate::builder::api::update::note_own_output;
use crate::builder::scratch::cancel::Cancellation;
use crate::format::manifest::Manifest;
use crate::format::manifest::names::is_shard_name;
use crate::io::output::Output;
use crate::{Error, Result};

/// What it takes to publish a manifest where [`Manifest::publish`] cannot reach, such as in
/// an object store.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Replacement {
    /// The manifest's file. Store it in one step, once all its shards are stored.
    pub bytes: Vec<u8>,
    /// The names of the shards that may be removed after that.
    pub obsolete: Vec<String>,
}

impl Manifest {
    /// Puts the manifest at `path` in one step, synced to disk. It then removes the shards
    /// that the manifest before it had retired, unless another manifest in the folder uses them.
    ///
    /// # Errors
    ///
    /// [`Error::Io`], also if one of the shards is not beside `path`. Whatever fails,
    /// readers see the whole old dictionary or the whole new one.
    pub fn publish(&self, path: impl AsRef<Path>) -> Result<()> {
        self.publish_at(&ManifestPath::new(path.as_ref())?, &Cancellation::default(), |_| Ok(()))
    }

    /// The bytes of this manifest as the file `name`, and what they make obsolete.
    /// `previous` is the file that they replace, if there is one. It is ignored unless it is
    /// a sound manifest.
    #[must_use]
    pub fn replacement(&self, name: &str, previous: Option<&[u8]>) -> Replacement {
        self.replace(name, previous.and_then(|bytes| Self::from_bytes(bytes).ok()))
    }

    /// `prepare` sees the manifest's output under the lock, and can still call it off.
    pub(crate) fn publish_at(
        &self,
        place: &ManifestPath,
        cancellation: &Cancellation,
        prepare: impl FnOnce(&Output) -> Result<()>,
    ) -> Result<()> {
        // Without the lock, another process could remove a shard after it has been checked.
        let _lock = place.lock(cancellation)?;
        let mut output = Output::create(&place.path)?;
        prepare(&output)?;
        self.find_shards(place, "find the shard")?;
        // A damaged manifest must not block its own repair. Its shards become orphans.
        let (previous, age) = place.read_manifest().ok().flatten().unzip();
        let Replacement { bytes, obsolete } = self.replace(&place.name, previous);
        output.write(&bytes)?;
        output.commit()?;
        note_own_output(&place.path);
        // A shard that was written again after it was retired is about to be published again.
        place.remove_shards(obsolete, age.unwrap_or_default());
        // Where the file system has no locks, another publisher may have removed one of ours.
        self.find_shards(place, "find, after publishing its manifest, the shard")
    }

    fn find_shards(&self, place: &ManifestPath, action: &'static str) -> Result<()> {
        let mut paths = self.shard_names().map(|name| place.beside(name));
        paths.try_for_each(|path| path.metadata().map(drop).map_err(Error::io(action, &path)))
    }

    fn replace(&self, name: &str, previous: Option<Self>) -> Replacement {
        let (mut retired, mut obsolete) = match previous {
            None => Default::default(),
            // Publishing the same dictionary again, as a retry does, ages nothing.
            Some(previous) if previous.shards == self.shards => (previous.retired, Vec::new()),
            Some(Self { shards, retired, .. }) => {
                (shards.into_iter().map(|shard| shard.name).collect(), retired)
            }
        };
        let mut needed: BTreeSet<&str> = self.shard_names().collect();
        retired.retain(|shard| !needed.contains(shard.as_str()));
        needed.extend(retired.iter().map(String::as_str));
        obsolete.retain(|shard| !needed.contains(shard.as_str()) && is_shard_name(name, shard));
        Replacement { bytes: self.encode(&retired), obsolete }
    }
}
