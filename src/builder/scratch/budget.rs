//! The memory budget: its default, and how it is divided.
//!
//! A build promises to stay within its budget plus [`FIXED_OVERHEAD`]. Only one part of
//! that is counted while the build runs. The others are bounded by their sizes:
//!
//! | part | size | bounded by |
//! | --- | --- | --- |
//! | full buffers that were not spilled | half of the budget | the count in `BufferPool` |
//! | the buffers that the partitions are filling | an eighth | `partition_sets`, `piece_len` |
//! | each thread's items and sort keys, or its output | a third in all | `sort_bytes` |
//! | chunks, input and output buffers, the program | fixed | constants |
//!
//! A small budget raises `piece_len` and `sort_bytes` to their minimums, and the excess
//! falls within the fixed overhead.

use std::num::NonZeroUsize;

use super::free_memory::free_memory;

const MIB: u64 = 1 << 20;
pub(crate) const MIN_BUDGET: u64 = MIB;
/// What a build may take beyond its budget.
const FIXED_OVERHEAD: u64 = 32 * MIB;
/// The default where the system does not say how much memory is free.
const FALLBACK_BUDGET: u64 = 1024 * MIB;
/// A thread needs a stack, an allocator arena and room to sort.
const MIN_BYTES_PER_THREAD: u64 = 8 * MIB;

/// How many partitions the items are divided into. Each is always filling one buffer
/// in every set of partitions.
pub(crate) const PARTITIONS: usize = 256;

/// The least length of a full buffer. Shorter ones would make spilling slow.
const MIN_PIECE_LEN: u64 = 16 << 10;
/// More threads than this distribute items faster than one can read them.
const MAX_PARTITION_SETS: u64 = 4;

/// The shares of the budget.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MemoryBudget {
    pub(crate) threads: usize,
    /// How many threads distribute items, each to a set of partitions of its own.
    pub(crate) partition_sets: usize,
    /// How many bytes of full buffers may stay in memory. Further ones are spilled.
    pub(crate) pool_bytes: u64,
    /// The length at which a buffer is full.
    pub(crate) piece_len: usize,
    /// The most bytes of items that one thread sorts in memory.
    pub(crate) sort_bytes: usize,
}

impl MemoryBudget {
    pub(crate) fn new(budget: Option<u64>, threads: Option<NonZeroUsize>) -> Self {
        let budget = budget.unwrap_or_else(|| default_budget(free_memory()));
        // A quarter of the address space leaves room on 32-bit machines.
        let budget = budget.min(usize::MAX as u64 / 4);
        let threads = if cfg!(feature = "parallel") {
            let wanted = threads.or_else(|| std::thread::available_parallelism().ok());
            let affordable = (budget / MIN_BYTES_PER_THREAD) as usize;
            wanted.map_or(1, NonZeroUsize::get).min(affordable).clamp(1, PARTITIONS)
        } else {
            1
        };
        let bytes_per_thread = budget / 2 / threads as u64;
        let bytes_per_partition = budget / 8 / PARTITIONS as u64;
        let partition_sets =
            (bytes_per_partition / MIN_PIECE_LEN).min(threads as u64).clamp(1, MAX_PARTITION_SETS);
        Self {
            threads,
            partition_sets: partition_sets as usize,
            pool_bytes: budget / 2,
            // The allocator would map each larger buffer with a system call of its own.
            piece_len: (bytes_per_partition / partition_sets).clamp(MIN_PIECE_LEN, 96 << 10)
                as usize,
            // The sort keys add up to two thirds of this, and their vector grows by doubling.
            // An item's offset must fit in the 28 bits that a sort key has for it.
            sort_bytes: (bytes_per_thread / 3).clamp(2 * MIB, 255 * MIB) as usize,
        }
    }
}

/// Half of what is free beyond the fixed overhead. The other half is for other processes,
/// and for memory that is reserved but not used, which `ulimit -d` counts too: thread
/// stacks, allocator arenas and the spare capacity of vectors.
fn default_budget(free: Option<u64>) -> u64 {
    free.map_or(FALLBACK_BUDGET, |free| (free.saturating_sub(FIXED_OVERHEAD) / 2).max(MIN_BUDGET))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_default_leaves_room_for_the_fixed_buffers() {
        let budgets = [0, 33, 40, 1056].map(|free| default_budget(Some(free * MIB)) / MIB);
        assert_eq!(budgets, [1, 1, 4, 512]);
        assert_eq!(default_budget(None), 1024 * MIB);
    }
}
