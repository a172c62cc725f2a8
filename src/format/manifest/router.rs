//! From a key to the index of its shard.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::key::fold::Folding;
use crate::key::hash::scale;

/// Tells which shard a key belongs in. Keys that are equal once folded get the same shard.
///
/// ```
/// let router = fks::shards::Router::new(16, &fks::BuildOptions::new().ignore_case(true))?;
/// assert_eq!(router.route("Apple"), router.route("APPLE"));
/// # Ok::<(), fks::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Router {
    pub(crate) shards: usize,
    pub(crate) seed: u64,
    pub(crate) folding: Folding,
}

impl Router {
    /// The number of shards.
    #[must_use]
    pub fn shards(&self) -> usize {
        self.shards
    }

    /// The index of the shard of `key`, from 0.
    #[inline]
    #[must_use]
    pub fn route(&self, key: impl AsRef<[u8]>) -> usize {
        self.folding.with(key.as_ref(), |folded| self.route_folded(folded))
    }

    /// [`route`](Self::route) for each key, in order.
    pub fn route_many(
        &self,
        keys: impl IntoIterator<Item: AsRef<[u8]>>,
    ) -> impl Iterator<Item = usize> {
        keys.into_iter().map(|key| self.route(key))
    }

    #[inline(always)]
    pub(crate) fn route_folded(&self, key: &[u8]) -> usize {
        scale(xxh3_64_with_seed(key, self.seed), self.shards as u64) as usize
    }
}
