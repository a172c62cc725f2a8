//! The memory budget: its default, and how it is shared out.

use std::num::NonZeroUsize;
use std::path::Path;

use crate::builder::sort::partition::PARTITIONS;

const MIB: u64 = 1 << 20;
pub(crate) const MIN_BUDGET: u64 = MIB;

/// Half of the budget holds data that would otherwise be spilled, and half is
/// the threads' working space. The floors here fall within the fixed 32 MiB.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MemoryBudget {
    pub(crate) threads: usize,
    /// What may be kept in memory before pieces go to disk.
    pub(crate) kept: u64,
    /// What each partition collects before it is kept or spilled.
    pub(crate) piece: usize,
    /// The most that one thread sorts in memory.
    pub(crate) sort: usize,
}

impl MemoryBudget {
    pub(crate) fn new(budget: Option<u64>, threads: Option<NonZeroUsize>) -> Self {
        // A quarter of the address space leaves room on 32-bit machines.
        let budget = budget.unwrap_or_else(default_budget).min(usize::MAX as u64 / 4);
        let threads = threads
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get);
        let threads = if cfg!(feature = "parallel") {
            threads.min((budget / (8 * MIB)) as usize).clamp(1, 256)
        } else {
            1
        };
        let each = budget / 2 / threads as u64;
        Self {
            threads,
            kept: budget / 2,
            // An eighth of the budget in all. Larger blocks the allocator maps one by one.
            piece: (budget / 8 / PARTITIONS as u64).clamp(16 << 10, 96 << 10) as usize,
            // The index of the shortest items is two thirds of their size.
            sort: (each / 3).clamp(2 * MIB, 255 * MIB) as usize,
        }
    }
}

/// Half of what is free; 1 GiB where the system does not say.
fn default_budget() -> u64 {
    let read = |path: &Path| std::fs::read_to_string(path).ok();
    free_memory(read).map_or(1024 * MIB, |free| (free / 2).max(16 * MIB))
}

/// The least of the machine's available memory, the process's address space
/// and the limits of its control groups, of either version.
fn free_memory(read: impl Fn(&Path) -> Option<String>) -> Option<u64> {
    let number_after = |path: &Path, label: &str| -> Option<u64> {
        read(path)?
            .lines()
            .find_map(|line| line.strip_prefix(label)?.split_whitespace().next()?.parse().ok())
    };
    let mut limits = vec![
        number_after("/proc/meminfo".as_ref(), "MemAvailable:").map(|kib| kib * 1024),
        // Stacks and allocators reserve far more than they use.
        number_after("/proc/self/limits".as_ref(), "Max address space").map(|bytes| bytes / 4),
    ];
    for line in read("/proc/self/cgroup".as_ref()).unwrap_or_default().lines() {
        let (root, file, group) = match line.splitn(3, ':').collect::<Vec<_>>()[..] {
            [_, "", group] => ("/sys/fs/cgroup", "memory.max", group),
            [_, "memory", group] => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
            _ => continue,
        };
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        limits
            .extend(groups.map(|group| number_after(&Path::new(root).join(group).join(file), "")));
    }
    limits.into_iter().flatten().min()
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn free_with(files: &[(&str, &str)]) -> Option<u64> {
        free_memory(|path| {
            files.iter().find(|(name, _)| path == Path::new(name)).map(|(_, text)| text.to_string())
        })
    }

    const MACHINE: (&str, &str) = ("/proc/meminfo", "MemTotal: 9000 kB\nMemAvailable:   8000 kB\n");

    #[test]
    fn a_machine_offers_what_is_available() {
        assert_eq!(free_with(&[MACHINE]), Some(8000 * 1024));
        assert_eq!(free_with(&[]), None);
    }

    #[test]
    fn the_tightest_enclosing_control_group_wins() {
        let version_2 = [
            MACHINE,
            ("/proc/self/cgroup", "0::/pod/job\n"),
            ("/sys/fs/cgroup/pod/job/memory.max", "max\n"),
            ("/sys/fs/cgroup/pod/memory.max", "4096\n"),
        ];
        assert_eq!(free_with(&version_2), Some(4096));
        let version_1 = [
            MACHINE,
            ("/proc/self/cgroup", "5:cpu:/a\n4:memory:/host/path\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "2048\n"),
        ];
        assert_eq!(free_with(&version_1), Some(2048));
    }
}
