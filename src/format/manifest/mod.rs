//! The manifest of a sharded dictionary, as `format/shards.md` specifies it.

#[cfg(all(feature = "build", feature = "mmap"))]
mod encode;
pub(crate) mod names;
mod parse;
pub(crate) mod router;

use std::collections::BTreeMap;
use std::fmt;

use xxhash_rust::xxh3::Xxh3;

use super::header::Header;
use super::stats::Stats;
use crate::error::Result;
use router::Router;

/// The small file that makes several ordinary files, its *shards*, one dictionary.
///
/// [`Reader`](crate::Reader) opens a manifest by its path. This type is for programs that
/// fetch or publish the shards themselves.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("words.fks");
/// # fks::Builder::with_options(fks::BuildOptions::new().shards(4))?.write_to_path(&path)?;
/// let manifest = fks::shards::Manifest::from_bytes(&std::fs::read(&path)?)?;
///
/// // Only this file has to be fetched to look the key up.
/// let shard = manifest.shard_names().nth(manifest.router()?.route("apple")).unwrap();
/// assert!(path.with_file_name(shard).exists());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Manifest {
    /// The options that the shards share, and the sums of their figures. The scheme is that
    /// of the shards. Its length, widths and sections describe no shard.
    pub(crate) header: Header,
    pub(crate) meta: BTreeMap<String, String>,
    pub(crate) type_name: Option<String>,
    pub(crate) routing_seed: u64,
    /// The false-positive rate that filters were built for, and otherwise 0.
    pub(crate) filter_rate: f64,
    pub(crate) totals: Totals,
    /// At least one.
    pub(crate) shards: Vec<Shard>,
    /// The shards of the manifest that this one replaced.
    pub(crate) retired: Vec<String>,
}

/// What a manifest says about one shard.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    pub(crate) name: String,
    pub(crate) keys: u64,
    pub(crate) checksum: u64,
    /// The least and the greatest id, if the shard has keys with ids.
    pub(crate) id_range: Option<[u64; 2]>,
}

/// The sums of those figures of the shards that a header has no field for, in the order of
/// [`Totals::fields`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Totals(pub(crate) [u64; 7]);

impl Totals {
    pub(crate) fn of(mut stats: Stats) -> Self {
        Self(Self::fields(&mut stats).map(|field| *field))
    }

    pub(crate) fn add(&mut self, other: Self) {
        for (total, more) in self.0.iter_mut().zip(other.0) {
            *total = total.saturating_add(more);
        }
    }

    fn fields(stats: &mut Stats) -> [&mut u64; 7] {
        [
            &mut stats.space_bound,
            &mut stats.file_bytes,
            &mut stats.index_bytes,
            &mut stats.record_bytes,
            &mut stats.heap_bytes,
            &mut stats.id_bytes,
            &mut stats.checksum_bytes,
        ]
    }
}

impl Manifest {
    /// The names of the shards, by index. Each is a file in the manifest's folder.
    pub fn shard_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.shards.iter().map(|shard| shard.name.as_str())
    }

    /// The number of keys in each shard, by index.
    pub fn keys_per_shard(&self) -> impl ExactSizeIterator<Item = u64> {
        self.shards.iter().map(|shard| shard.keys)
    }

    /// The names of the shards that only the manifest before this one used. They stay until
    /// this manifest is replaced in its turn.
    pub fn retired_names(&self) -> impl ExactSizeIterator<Item = &str> {
        self.retired.iter().map(String::as_str)
    }

    /// What tells which shard a key is in.
    ///
    /// # Errors
    ///
    /// [`Error::Unsupported`](crate::Error::Unsupported), if the keys were folded with
    /// Unicode tables that this crate lacks.
    pub fn router(&self) -> Result<Router> {
        self.header.require_unicode_tables()?;
        Ok(self.unchecked_router())
    }

    /// A router that is right for keys that are already folded, whatever our Unicode tables.
    pub(crate) fn unchecked_router(&self) -> Router {
        Router { shards: self.shards.len(), seed: self.routing_seed, folding: self.header.folding }
    }

    /// The options of the shards, and the sums of their figures.
    #[must_use]
    pub fn stats(&self) -> Stats {
        let mut stats = Stats { shards: Some(self.shards.len()), ..Stats::of(&self.header) };
        for (field, total) in Totals::fields(&mut stats).into_iter().zip(self.totals.0) {
            *field = total;
        }
        stats
    }

    /// As [`Reader::checksum`](crate::Reader::checksum). It stands for the contents of all
    /// shards, and does not depend on their names or on earlier manifests.
    #[must_use]
    pub fn checksum(&self) -> u64 {
        let mut hash = Xxh3::with_seed(self.routing_seed);
        self.shards.iter().for_each(|shard| hash.update(&shard.checksum.to_le_bytes()));
        hash.digest()
    }

    pub(crate) fn meta(&self) -> impl Iterator<Item = (&str, &str)> {
        self.meta.iter().map(|(name, value)| (name.as_str(), value.as_str()))
    }

    /// The least and the greatest id of all shards.
    pub(crate) fn id_range(&self) -> Option<[u64; 2]> {
        let ranges = self.shards.iter().filter_map(|shard| shard.id_range);
        ranges.reduce(|[least, greatest], [first, last]| [least.min(first), greatest.max(last)])
    }

    /// Records in the header whether the ids of all shards together have gaps.
    pub(crate) fn derive_id_gaps(&mut self) {
        // Distinct ids are 0 to n - 1 exactly if the greatest is n - 1.
        let has_gaps = self.id_range().is_some_and(|[_, greatest]| greatest >= self.header.keys);
        self.header.given_id_width = has_gaps.then_some(8);
    }

    /// Names an option in which a shard with this header differs from the dictionary.
    pub(crate) fn differing_option(&self, shard: &Header) -> Option<&'static str> {
        let ours = &self.header;
        let folding =
            |header: &Header| (header.folding, header.unicode.case, header.unicode.normalization);
        let values = |header: &Header| (header.has_values(), header.codec);
        let storage = |header: &Header| header.extensions.common_to_shards();
        // A builder that got no entries cannot know whether the others have values or ids.
        let have_keys = ours.keys > 0 && shard.keys > 0;
        let differences = [
            // Any one shard may have fallen back to a universal hash.
            (ours.scheme.as_asked() != shard.scheme.as_asked(), "layout"),
            (ours.seed != shard.seed, "seed"),
            (folding(ours) != folding(shard), "case folding or normal form"),
            (ours.extensions.integers != shard.extensions.integers, "kind of integer keys"),
            (have_keys && values(ours) != values(shard), "kind of values"),
            (have_keys && storage(ours) != storage(shard), "sharing, alignment or compression"),
            (have_keys && ours.many_values != shard.many_values, "policy for duplicates"),
            (have_keys && ours.ids != shard.ids, "use of ids"),
            (ours.unordered_ids != shard.unordered_ids, "use of ids"),
        ];
        differences.into_iter().find_map(|(differs, option)| differs.then_some(option))
    }
}

impl fmt::Debug for Manifest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Manifest")
            .field("keys", &self.header.keys)
            .field("shards", &self.shards.len())
            .finish_non_exhaustive()
    }
}
