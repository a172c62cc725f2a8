//! Building one shard.

use std::path::Path;

use super::folder::ManifestPath;
use super::receipt::Receipt;
use crate::builder::Builder;
use crate::builder::finish::Summary;
use crate::builder::pipeline::Pipeline;
use crate::builder::sort::sorted::Sorted;
use crate::builder::write::output::Output;
use crate::error::quote::Quoted;
use crate::format::manifest::router::Router;
use crate::key::int::spell_key;
use crate::{Error, Mapped, Reader, Result, Stats};

impl Builder {
    /// Writes this builder's entries as shard `index` of `shards`, beside the path that the
    /// manifest is going to have. No reader sees the shard until a manifest names it.
    ///
    /// The shard's name follows from its contents and it appears in one step, so it is
    /// harmless to build the same shard again, even at the same time. Every shard must be
    /// written, also one without keys. Ids must all be [given](Self::insert_key_with_id).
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
}

fn check_routing(
    pipeline: &Pipeline,
    sorted: &Sorted,
    router: &Router,
    index: usize,
) -> Result<()> {
    pipeline.for_each_folded_key(sorted, |key| match router.route_folded(key) {
        shard if shard == index => Ok(()),
        shard => Err(Error::InvalidShards(format!(
            "key {} belongs in shard {shard} of {}, not in shard {index}; \
             route the keys with the options that the shards are built with",
            Quoted(&spell_key(pipeline.facts.integers, key)),
            router.shards
        ))),
    })
}

/// A shard that has been written, and does not have its name yet.
pub(super) struct NewShard {
    output: Output,
    stats: Stats,
    pub(super) receipt: Receipt,
}

impl NewShard {
    pub(super) fn write(
        pipeline: &Pipeline,
        sorted: Sorted,
        manifest: &ManifestPath,
        router: &Router,
        index: usize,
    ) -> Result<Self> {
        // Starting as a replacement of the manifest gives the shard the manifest's permissions.
        let mut output = Output::create(&manifest.path)?;
        pipeline.write_sorted(sorted, &mut |bytes| output.write(bytes))?;
        let map = Mapped::of_own_file(output.file()).map_err(Error::io("map", &manifest.path))?;
        map.advise_random();
        let reader = Reader::from_bytes(map)?;
        let receipt = Receipt::of(&reader, &manifest.name, index, router)?;

        // Keys without an id are numbered after this shard's greatest, as in every other shard.
        let greatest_id = receipt.alone.id_range().map(|[_, greatest]| greatest);
        if router.shards > 1 && greatest_id > pipeline.facts.largest_given_id {
            return Err(Error::InvalidShards(format!(
                "shard {index} has keys that were given no id; \
                 shards that are built apart cannot number their keys"
            )));
        }
        Ok(Self { output, stats: reader.stats(), receipt })
    }

    /// Gives the shard its name. A file that has the name already is an earlier copy, which
    /// is replaced in case it has been damaged since.
    pub(super) fn commit(mut self, manifest: &ManifestPath) -> Result<Receipt> {
        self.output.rename_target(manifest.beside(self.receipt.name()));
        self.output.commit()?;
        Ok(self.receipt)
    }
}
