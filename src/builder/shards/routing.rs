//! The router of a new dictionary.

use xxhash_rust::xxh3::xxh3_64_with_seed;

use crate::Result;
use crate::builder::api::options::{BuildOptions, check_shard_count};
use crate::format::manifest::router::Router;

impl Router {
    /// The router for so many shards that are built with `options`. Only the seed and the
    /// folding matter among those.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidOptions`](crate::Error::InvalidOptions), unless there are 1 to 50,000
    /// shards and the options go together.
    pub fn new(shards: usize, options: &BuildOptions) -> Result<Self> {
        check_shard_count(shards)?;
        options.check_extensions()?;
        // The shards draw their own hash functions from the same seed, but with another
        // generator. If routing used one of those, a shard's keys would crowd into few buckets.
        let seed = xxh3_64_with_seed(b"fks shards", options.seed);
        Ok(Self { shards, seed, folding: options.folding })
    }
}
