//! The ways to end a build that make shards.

use std::path::Path;
use std::sync::Arc;

use super::builder::Builder;
use super::finish::Summary;
use crate::builder::shards::folder::ManifestPath;
use crate::builder::shards::one::{NewShard, check_routing};
use crate::builder::shards::receipt::Receipt;
use crate::builder::shards::split::ShardedBuild;
use crate::format::manifest::router::Router;
use crate::{Error, Result};

impl Builder {
    /// Writes this builder's entries as shard `index` of `shards`, beside the path that the
    /// manifest is going to have. No reader sees the shard until a manifest names it.
    ///
    /// The shard's name follows from its contents and it appears in one step, so it is
    /// harmless to build the same shard again, even at the same time. Every shard must be
    /// written, also one without keys. Ids must all be [given](Self::insert_key_with_id),
    /// unless they are [unordered](crate::BuildOptions::unordered_ids).
    ///
    /// # Errors
    ///
    /// [`Error::InvalidShards`] if a key belongs in another shard, or lacks an id in a
    /// dictionary with ids. Otherwise as [`write_to_path`](Self::write_to_path).
    pub fn write_shard(
        mut self,
        manifest_path: impl AsRef<Path>,
        index: usize,
        shards: usize,
    ) -> Result<(Receipt, Summary)> {
        self.check_input()?;
        let router = Router::new(shards, &self.intake.context.options)?;
        if index >= shards {
            let reason = format!("there is no shard {index} among {shards}; they count from 0");
            return Err(Error::InvalidShards(reason));
        }
        let manifest = ManifestPath::new(manifest_path.as_ref())?;
        if shards > 1 {
            self.intake.typing.allow_for_other_shards();
        }
        let mut receipt = None;
        let summary = self.finish_with(|pipeline, sorted| {
            check_routing(pipeline, &sorted, &router, index)?;
            let shard = NewShard::write(pipeline, sorted, &manifest, &router, index)?;
            let stats = shard.stats.clone();
            receipt = Some(shard.commit(&manifest)?);
            Ok(stats)
        })?;
        Ok((receipt.expect("a build that succeeds has written its shard"), summary))
    }

    /// How many shards `path` is to have, unless it is to be one ordinary file. A sharded
    /// dictionary that is updated in place keeps its number.
    pub(super) fn shard_count_for(&self, path: &Path) -> Option<usize> {
        let of_replaced_input = || {
            let output = path.canonicalize().ok()?;
            let mut inputs = self.dictionaries.iter();
            inputs.find(|input| input.manifest_path.as_ref() == Some(&output))?.stats.shards
        };
        match self.intake.context.options.shards {
            Some(shards) => (shards > 1).then_some(shards),
            None => of_replaced_input(),
        }
    }

    pub(super) fn write_sharded(mut self, path: &Path, shards: usize) -> Result<Summary> {
        let build = ShardedBuild::new(Arc::clone(&self.intake.context), path, shards)?;
        let originals = std::mem::take(&mut self.originals);
        let summary =
            self.finish_with(|pipeline, sorted| build.publish(pipeline, sorted, &originals));
        summary.inspect_err(|_| build.remove_new_shards())
    }
}
