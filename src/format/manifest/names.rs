//! The names of shards.

/// It is not `.fks`, so that `*.fks` matches a sharded dictionary only once.
pub(crate) const EXTENSION: &str = ".shard";

/// Whether `name` is a file in the manifest's own folder, on every system. Windows takes a
/// colon for a drive or a stream, and ignores dots and spaces at the end.
pub(crate) fn is_plain(name: &str) -> bool {
    !name.contains(['/', '\\', ':', '\0']) && !name.trim_end_matches(['.', ' ']).is_empty()
}

/// The name that our builder gives a shard. It follows from the contents, so writing a
/// shard twice is harmless, and a new shard never replaces a different one.
pub(crate) fn shard_name(manifest_name: &str, index: usize, checksum: u64) -> String {
    format!("{manifest_name}.{index:05}-{checksum:016x}{EXTENSION}")
}

/// The checksum in `file_name`, if that is exactly what [`shard_name`] could have made.
pub(crate) fn checksum_in_name(manifest_name: &str, file_name: &str) -> Option<u64> {
    let numbers = file_name.strip_prefix(manifest_name)?.strip_prefix('.')?;
    let (index, checksum) = numbers.strip_suffix(EXTENSION)?.split_once('-')?;
    let (index, checksum) = (index.parse().ok()?, u64::from_str_radix(checksum, 16).ok()?);
    let is_ours = is_plain(file_name) && shard_name(manifest_name, index, checksum) == file_name;
    is_ours.then_some(checksum)
}

/// Whether a file of this name could be a shard that was built for a manifest of that name,
/// in the same folder. Nothing else may be removed when old shards are cleaned up.
///
/// ```
/// assert!(fks::shards::is_shard_name("words.fks", "words.fks.00007-0123456789abcdef.shard"));
/// assert!(!fks::shards::is_shard_name("words.fks", "words.fks.backup.shard"));
/// ```
#[must_use]
pub fn is_shard_name(manifest_name: &str, file_name: &str) -> bool {
    checksum_in_name(manifest_name, file_name).is_some()
}
