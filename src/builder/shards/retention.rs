//! Which shards may be deleted, in a local folder and in an object store alike.

use std::collections::BTreeSet;
use std::time::Duration;

use super::outline::Outline;
use crate::format::manifest::names::{EXTENSION, checksum_in_name, is_shard_name};

/// Those of the files `names` that may be deleted, sorted, and how many more could be if they
/// were older. [`clean`](crate::shards::clean) states the rules.
///
/// `inspect` gives the outline and the age of a file beside `manifest`, or `None` if it is
/// absent. A file that it cannot read is somebody else's, unless the error `is_fatal`.
///
/// # Errors
///
/// A fatal error, or any about `manifest`: nobody then knows which shards it needs.
pub fn removable_shards<E>(
    manifest: &str,
    names: Vec<String>,
    older_than: Duration,
    inspect: impl Fn(&str) -> Result<Option<(Outline, Duration)>, E>,
    is_fatal: impl Fn(&E) -> bool,
) -> Result<(Vec<String>, u64), E> {
    let try_inspect = |name: &str| match inspect(name) {
        Err(error) if !is_fatal(&error) => Ok(None),
        outcome => outcome,
    };
    let (mut shards, others): (BTreeSet<_>, _) =
        names.into_iter().partition(|name| is_shard_name(manifest, name));
    // Any other file may be a copy of the manifest, kept for a rollback.
    for other in &others {
        if !shards.is_empty()
            && !other.ends_with(EXTENSION)
            && let Some((Outline { manifest: Some(copy), .. }, _)) = try_inspect(other)?
        {
            copy.shard_names().for_each(|name| _ = shards.remove(name));
        }
    }
    let mut unused = Vec::new();
    for name in shards {
        if let Some((Outline { manifest: None, checksum, .. }, age)) = try_inspect(&name)?
            && checksum_in_name(manifest, &name) == Some(checksum)
        {
            unused.push((name, age));
        }
    }

    // This comes last, so that without a lock a manifest published meanwhile keeps its shards.
    if let Some((outline, manifest_age)) = inspect(manifest)? {
        let current = outline.manifest.as_ref();
        let used: BTreeSet<_> = current.iter().flat_map(|it| it.shard_names()).collect();
        let retired: BTreeSet<_> = current.iter().flat_map(|it| it.retired_names()).collect();
        unused.retain(|(name, _)| !used.contains(name.as_str()));
        for (name, age) in &mut unused {
            // Readers may have been using such a shard until that file was written.
            if current.is_none() || retired.contains(name.as_str()) {
                *age = manifest_age.min(*age);
            }
        }
    }
    let (old, recent): (Vec<_>, _) = unused.into_iter().partition(|(_, age)| *age >= older_than);
    Ok((old.into_iter().map(|(name, _)| name).collect(), recent.len() as u64))
}
