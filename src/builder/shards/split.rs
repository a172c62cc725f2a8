//! Splits the entries of one builder into shards, and publishes them.
//!
//! Duplicates, removals and ids concern the whole input, so the ordinary stages settle them
//! first, into a temporary file. Its entries are then distributed, and each shard is built from
//! its share, with the ids that the keys have in that file.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, PoisonError};

use super::distribute::Streams;
use super::folder::ManifestPath;
use super::one::NewShard;
use super::receipt::Merger;
use crate::builder::api::options::BuildOptions;
use crate::builder::api::progress::{Progress, Stage};
use crate::builder::api::update::Originals;
use crate::builder::context::BuildContext;
use crate::builder::ingest::intake::{Ingested, Intake};
use crate::builder::pipeline::Pipeline;
use crate::builder::scratch::budget::MIN_BUDGET;
use crate::builder::scratch::free_memory::return_freed_memory;
use crate::builder::scratch::spill::temp_folder;
use crate::builder::sort::sorted::Sorted;
use crate::format::manifest::Manifest;
use crate::format::manifest::router::Router;
use crate::io::output::Output;
use crate::io::temp::temp_file;
use crate::{Dict, Error, Mapped, Result, Stats};

/// One sharded build.
pub(crate) struct ShardedBuild {
    context: Arc<BuildContext>,
    router: Router,
    place: ManifestPath,
    written: Mutex<Written>,
}

/// The shards so far.
#[derive(Default)]
struct Written {
    merger: Merger,
    count: u64,
    /// The names that no file had before this build.
    new_names: BTreeSet<String>,
}

impl ShardedBuild {
    pub(crate) fn new(context: Arc<BuildContext>, path: &Path, shards: usize) -> Result<Self> {
        let (router, place) = (Router::new(shards, &context.options)?, ManifestPath::new(path)?);
        // A path that cannot be written should fail before the shards are built.
        drop(Output::create(&place.path)?);
        Ok(Self { context, router, place, written: Mutex::default() })
    }

    /// Writes the shards, and then puts their manifest in place.
    pub(crate) fn publish(
        &self,
        pipeline: &Pipeline,
        sorted: Sorted,
        originals: &Originals,
    ) -> Result<Stats> {
        let manifest = self.write_shards(pipeline, sorted)?;
        self.context.options.cancellation.check()?;
        let is_current = |_: &Output| originals.check(&self.place.path);
        manifest.publish_at(&self.place, &self.context.options.cancellation, is_current)?;
        Ok(manifest.stats())
    }

    fn write_shards(&self, pipeline: &Pipeline, sorted: Sorted) -> Result<Manifest> {
        let streams = self.distribute(pipeline, sorted)?;
        let (context, budget) = (&self.context, self.context.budget);
        let options = BuildOptions { progress: Progress(None), ..context.options.clone() };
        let options = options.integers(pipeline.profile.integers);
        let write_shard = |index: usize, context: Arc<BuildContext>| {
            let mut intake = Intake::in_context(context);
            streams.read(index, pipeline.profile.content, &mut intake)?;
            // The values have been converted already, so every shard has the type of the whole.
            let mut ingested = intake.finish()?;
            ingested.profile.type_name.clone_from(&pipeline.profile.type_name);
            ingested.profile.value_type.clone_from(&pipeline.profile.value_type);
            self.write_shard(index, ingested)
        };

        // Small shards are built side by side, each on one thread with its share of the half
        // of the budget that the pool does not hold. A large one gets all threads in its turn.
        let share = (budget.pool_bytes / budget.threads as u64).max(MIN_BUDGET);
        let (small, large): (Vec<_>, Vec<_>) =
            (0..self.router.shards).partition(|&index| streams.build_bytes(index) <= share / 6);
        let small_options = options.clone().threads(1).memory(share);
        context.workers.map(small, u64::MAX, |index| {
            write_shard(index, BuildContext::new(small_options.clone()))
        })?;
        for index in large {
            return_freed_memory();
            write_shard(index, context.nested(options.clone()))?;
        }
        std::mem::take(&mut self.written().merger).finish()
    }

    fn distribute(&self, pipeline: &Pipeline, sorted: Sorted) -> Result<Streams> {
        let mut streams = Streams::new(&self.context, self.router.shards);
        if !self.context.options.capabilities().keys
            && !self.context.options.ids
            && !pipeline.has_values()
        {
            // Such a filter needs only the folded keys.
            pipeline.for_each_folded_key(&sorted, |key| {
                streams.add(self.router.route_folded(key), [key, &[]], 0, drop)
            })?;
        } else {
            let unsharded = self.write_temporary_file(pipeline, sorted)?;
            let contents = unsharded.contents();
            contents.for_each_stored(|entry| {
                let (shard, id) = (self.router.route(entry.key), entry.given_id);
                let id = if self.context.options.ids { id.unwrap_or(entry.position) } else { 0 };
                streams.add(shard, [entry.key, entry.value], id, |len| contents.count_read(len))
            })?;
        }
        streams.finish()?;
        Ok(streams)
    }

    /// Writes the file that a build without shards would, but with its values as they are.
    fn write_temporary_file(&self, pipeline: &Pipeline, sorted: Sorted) -> Result<Dict<Mapped>> {
        let folder = temp_folder(self.context.options.temp_dir.as_deref())?;
        let mut file = temp_file(&folder)?;
        let header = pipeline.write_plain(sorted, &mut |bytes| {
            file.write_all(bytes).map_err(Error::temporary_io("write a temporary file in", &folder))
        })?;
        self.context.pool.spilled.fetch_add(header.file_len, Relaxed);
        let map = Mapped::of_own_file(&file);
        Dict::from_bytes(map.map_err(Error::temporary_io("map a temporary file in", &folder))?)
    }

    fn write_shard(&self, index: usize, ingested: Ingested) -> Result<()> {
        let (pipeline, sorted) = Pipeline::start(ingested)?;
        let shard = NewShard::write(&pipeline, sorted, &self.place, &self.router, index)?;
        // The name is noted first, because a commit may fail after the file has appeared.
        if !self.place.beside(shard.receipt.name()).exists() {
            self.written().new_names.insert(shard.receipt.name().to_owned());
        }
        let receipt = shard.commit(&self.place)?;

        let mut written = self.written();
        written.count += 1;
        let total = self.router.shards as u64;
        self.context.options.progress.report(Stage::WritingShards, written.count, total);
        written.merger.add(receipt)
    }

    /// Undoes a failed build.
    pub(crate) fn remove_new_shards(&self) {
        let names = std::mem::take(&mut self.written().new_names);
        self.place.remove_new_shards(names, &self.context.options.cancellation);
    }

    fn written(&self) -> std::sync::MutexGuard<'_, Written> {
        self.written.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
