//! A dictionary as the input of a build, whether it is one file or many.

use std::path::Path;

use super::contents::{Contents, StoredEntry};
use super::shards::set::ShardSet;
use crate::error::{Damage, Result};
use crate::format::header::Header;
use crate::format::stats::Stats;
use crate::value::DataType;

/// Everything that a dictionary holds. Shards look like the one file that they would make.
pub(crate) enum JoinedContents<'a> {
    File(Contents<'a>),
    Shards(&'a ShardSet),
}

impl<'a> JoinedContents<'a> {
    /// The options and the number of keys.
    pub(crate) fn header(&self) -> &'a Header {
        match self {
            Self::File(contents) => contents.header(),
            Self::Shards(shards) => &shards.manifest.header,
        }
    }

    pub(crate) fn stats(&self) -> Stats {
        match self {
            Self::File(contents) => Stats::of(contents.header()),
            Self::Shards(shards) => shards.manifest.stats(),
        }
    }

    pub(crate) fn meta(&self) -> Result<Vec<(&'a str, &'a str)>> {
        match self {
            Self::File(contents) => contents.meta(),
            Self::Shards(shards) => Ok(shards.manifest.meta().collect()),
        }
    }

    pub(crate) fn type_name(&self) -> Result<Option<&'a str>> {
        match self {
            Self::File(contents) => contents.type_name(),
            Self::Shards(shards) => Ok(shards.manifest.type_name.as_deref()),
        }
    }

    pub(crate) fn value_type(&self) -> Result<Option<DataType>> {
        Ok(DataType::of_file(self.header(), Ok(self.type_name()?))?)
    }

    /// The canonical path of the manifest, if there is one.
    pub(crate) fn manifest_path(&self) -> Option<&'a Path> {
        match self {
            Self::File(_) => None,
            Self::Shards(shards) => Some(&shards.path),
        }
    }

    /// Checks each file's checksums, and then hands over its entries together with the file,
    /// as [`Contents::check_checksums`] and [`Contents::for_each_stored`] do.
    pub(crate) fn for_each_checked(
        &self,
        before_block: impl Fn(u64) -> Result<()>,
        mut take: impl FnMut(&Contents<'_>, StoredEntry<'_>) -> Result<()>,
    ) -> Result<()> {
        let shards = match self {
            Self::File(contents) => {
                contents.check_checksums(before_block)?;
                return contents.for_each_stored(|entry| take(contents, entry));
            }
            Self::Shards(shards) => shards,
        };
        let mut keys_before = 0;
        shards.visit_each(|_, file| {
            let contents = file.contents()?;
            let outcome = contents.check_checksums(&before_block).and_then(|()| {
                contents.for_each_stored(|entry| {
                    take(&contents, as_if_joined(entry, self.header(), keys_before)?)
                })
            });
            keys_before += contents.header().keys;
            outcome.map_err(|error| error.naming(file.name.as_deref().unwrap_or_default()))
        })
    }
}

/// Gives a shard's entry the position and id that it has in the whole dictionary. The ids of
/// one shard nearly always have gaps, even if those of all shards together have none.
fn as_if_joined<'a>(
    entry: StoredEntry<'a>,
    whole: &Header,
    keys_before: u64,
) -> Result<StoredEntry<'a>, Damage> {
    let id = (whole.ids && !whole.unordered_ids).then(|| entry.given_id.unwrap_or(entry.position));
    match id {
        Some(id) if whole.given_id_width.is_none() => (id < whole.keys)
            .then_some(StoredEntry { position: id, given_id: None, ..entry })
            .ok_or(Damage::at(0, "the manifest records another range of ids")),
        _ => Ok(StoredEntry { position: keys_before + entry.position, given_id: id, ..entry }),
    }
}
