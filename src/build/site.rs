//! What every stage of one build works with.

use std::sync::Arc;

use super::memory::Shares;
use super::options::BuildOptions;
use super::room::Room;
use super::store::Store;
use super::workers::Workers;

#[derive(Debug)]
pub(super) struct Site {
    pub(super) options: BuildOptions,
    pub(super) shares: Shares,
    pub(super) room: Arc<Room>,
    pub(super) workers: Workers,
}

impl Site {
    pub(super) fn new(options: BuildOptions) -> Arc<Self> {
        let shares = Shares::new(options.memory, options.threads);
        let folder = options.temp_dir.clone().unwrap_or_else(std::env::temp_dir);
        Arc::new(Self {
            options,
            shares,
            room: Room::new(shares.kept, shares.piece, folder),
            workers: Workers::new(shares.threads),
        })
    }

    pub(super) fn store(&self) -> Arc<Store> {
        Store::new(&self.room)
    }
}
