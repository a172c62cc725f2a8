//! Building one shard.

use super::folder::ManifestPath;
use super::receipt::Receipt;
use crate::builder::pipeline::Pipeline;
use crate::builder::sort::sorted::Sorted;
use crate::error::quote::Quoted;
use crate::format::manifest::router::Router;
use crate::io::output::Output;
use crate::key::int::spell_key;
use crate::{Error, Mapped, Reader, Result, Stats};

pub(crate) fn check_routing(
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
            Quoted(&spell_key(pipeline.profile.integers, key)),
            router.shards
        ))),
    })
}

/// A shard that has been written, and does not have its name yet.
pub(crate) struct NewShard {
    output: Output,
    pub(crate) stats: Stats,
    pub(crate) receipt: Receipt,
}

impl NewShard {
    pub(crate) fn write(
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
        let greatest_id = receipt
            .alone
            .id_range()
            .filter(|_| !reader.header().unordered_ids)
            .map(|[_, greatest]| greatest);
        if router.shards > 1 && greatest_id > pipeline.profile.largest_given_id {
            return Err(Error::InvalidShards(format!(
                "shard {index} has keys that were given no id; \
                 shards that are built apart cannot number their keys"
            )));
        }
        Ok(Self { output, stats: reader.stats(), receipt })
    }

    /// Gives the shard its name. A file that has the name already is an earlier copy, which
    /// is replaced in case it has been damaged since.
    pub(crate) fn commit(mut self, manifest: &ManifestPath) -> Result<Receipt> {
        self.output.rename_target(manifest.beside(self.receipt.name()));
        self.output.commit()?;
        Ok(self.receipt)
    }
}
