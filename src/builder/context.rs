//! What every stage of one build works with.

use std::sync::Arc;

use super::api::options::BuildOptions;
use super::scratch::budget::MemoryBudget;
use super::scratch::pool::BufferPool;
use super::scratch::spill::SpillFile;
use super::scratch::threads::Workers;

/// The options and resources of one build, shared between its threads.
#[derive(Debug)]
pub(crate) struct BuildContext {
    pub(crate) options: BuildOptions,
    pub(crate) budget: MemoryBudget,
    pub(crate) pool: Arc<BufferPool>,
    pub(crate) workers: Arc<Workers>,
}

impl BuildContext {
    pub(crate) fn new(options: BuildOptions) -> Arc<Self> {
        let budget = MemoryBudget::new(options.memory, options.threads);
        let temp_dir = options.temp_dir.clone();
        let cancellation = options.cancellation.clone();
        Arc::new(Self {
            options,
            budget,
            pool: BufferPool::new(budget.pool_bytes, budget.piece_len, temp_dir, cancellation),
            workers: Workers::new(budget.threads).into(),
        })
    }

    /// The context for a file inside this one, which shares its memory and threads.
    pub(crate) fn nested(&self, mut options: BuildOptions) -> Arc<Self> {
        options.cancellation = self.options.cancellation.clone();
        let (pool, workers) = (Arc::clone(&self.pool), Arc::clone(&self.workers));
        Arc::new(Self { options, budget: self.budget, pool, workers })
    }

    /// A spill file for one stage. Nothing is created on disk until something is spilled.
    pub(crate) fn new_spill_file(&self) -> Arc<SpillFile> {
        SpillFile::new(&self.pool)
    }
}
