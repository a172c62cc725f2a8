//! What every stage of one build works with.

use std::sync::Arc;

use super::options::BuildOptions;
use super::scratch::budget::MemoryBudget;
use super::scratch::pool::BufferPool;
use super::scratch::spill::SpillFile;
use super::scratch::threads::Workers;

#[derive(Debug)]
pub(crate) struct BuildContext {
    pub(crate) options: BuildOptions,
    pub(crate) shares: MemoryBudget,
    pub(crate) pool: Arc<BufferPool>,
    pub(crate) workers: Workers,
}

impl BuildContext {
    pub(crate) fn new(options: BuildOptions) -> Arc<Self> {
        let shares = MemoryBudget::new(options.memory, options.threads);
        let folder = options.temp_dir.clone().unwrap_or_else(std::env::temp_dir);
        Arc::new(Self {
            options,
            shares,
            pool: BufferPool::new(shares.kept, shares.piece, folder),
            workers: Workers::new(shares.threads),
        })
    }

    pub(crate) fn store(&self) -> Arc<SpillFile> {
        SpillFile::new(&self.pool)
    }
}
