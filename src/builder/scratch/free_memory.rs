//! How much more memory this process can take, as Linux tells in `/proc` and `/sys`.

use std::path::Path;

/// The names of the memory controller's files in one version of control groups.
struct Controller {
    root: &'static str,
    /// Past `memory.max` the process is killed; past `memory.high` it is throttled.
    limits: &'static [&'static str],
    usage: &'static str,
    /// The lines of `memory.stat` that count file cache. It is part of the usage, but the
    /// kernel gives it up when memory is needed.
    file_cache: [&'static str; 2],
}

const VERSION_1: Controller = Controller {
    root: "/sys/fs/cgroup/memory",
    limits: &["memory.limit_in_bytes"],
    usage: "memory.usage_in_bytes",
    file_cache: ["total_active_file ", "total_inactive_file "],
};

const VERSION_2: Controller = Controller {
    root: "/sys/fs/cgroup",
    limits: &["memory.max", "memory.high"],
    usage: "memory.current",
    file_cache: ["active_file ", "inactive_file "],
};

/// The least that the machine, the process's resource limits and its control groups have
/// left, in bytes. It is `None` on systems that do not tell.
pub(super) fn free_memory() -> Option<u64> {
    if !cfg!(any(target_os = "linux", target_os = "android")) {
        return None;
    }
    SystemFiles(&|path| std::fs::read_to_string(path).ok()).free_memory()
}

/// Has glibc give the gaps in its heaps back to the system. From one shard to the next they would
/// grow, and they count against the budget.
#[cfg(feature = "mmap")]
pub(crate) fn return_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu", not(miri)))]
    #[expect(unsafe_code)]
    // SAFETY: it touches only memory that is free.
    unsafe {
        libc::malloc_trim(0);
    }
}

/// A function that reads a file, so that tests can supply their own files.
struct SystemFiles<'a>(&'a dyn Fn(&Path) -> Option<String>);

impl SystemFiles<'_> {
    fn free_memory(&self) -> Option<u64> {
        let available = self.number("/proc/meminfo", "MemAvailable:").map(|kib| kib * 1024);
        // Threads and allocators reserve far more address space than they use.
        let address_space =
            self.number("/proc/self/limits", "Max address space").map(|bytes| bytes / 4);
        let data = self.number("/proc/self/limits", "Max data size").map(|limit| {
            let used_kib = self.number("/proc/self/status", "VmData:").unwrap_or(0);
            limit.saturating_sub(used_kib * 1024)
        });
        let groups = (self.0)("/proc/self/cgroup".as_ref()).unwrap_or_default();
        let in_groups = groups.lines().map(|line| self.free_in_hierarchy(line));
        [available, address_space, data].into_iter().chain(in_groups).flatten().min()
    }

    /// Takes a line of `/proc/self/cgroup`. The limits of all enclosing groups apply.
    fn free_in_hierarchy(&self, line: &str) -> Option<u64> {
        let (_, rest) = line.split_once(':')?;
        let (controllers, group) = rest.split_once(':')?;
        let controller = match controllers {
            "" => VERSION_2,
            _ if controllers.split(',').any(|name| name == "memory") => VERSION_1,
            _ => return None,
        };
        let groups = Path::new(group.trim_start_matches('/')).ancestors();
        groups.filter_map(|group| self.free_in_group(&controller, group)).min()
    }

    fn free_in_group(&self, controller: &Controller, group: &Path) -> Option<u64> {
        let folder = Path::new(controller.root).join(group);
        let number = |file: &str, label: &str| self.number(folder.join(file), label);
        let limit = controller.limits.iter().filter_map(|file| number(file, "")).min()?;
        let usage = number(controller.usage, "").unwrap_or(0);
        let file_cache =
            controller.file_cache.iter().filter_map(|label| number("memory.stat", label)).sum();
        Some(limit.saturating_sub(usage.saturating_sub(file_cache)))
    }

    /// The number after `label` at the start of a line. `max` and `unlimited` give `None`.
    fn number(&self, path: impl AsRef<Path>, label: &str) -> Option<u64> {
        let text = (self.0)(path.as_ref())?;
        let rest = text.lines().find_map(|line| line.strip_prefix(label))?;
        rest.split_whitespace().next()?.parse().ok()
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    const MACHINE: (&str, &str) = ("/proc/meminfo", "MemTotal: 9000 kB\nMemAvailable:   8000 kB\n");

    fn free_with(files: &[(&str, &str)]) -> Option<u64> {
        let read = |path: &Path| {
            let file = files.iter().find(|(name, _)| path == Path::new(name));
            file.map(|(_, text)| text.to_string())
        };
        SystemFiles(&read).free_memory()
    }

    #[test]
    fn a_machine_offers_what_is_available() {
        assert_eq!(free_with(&[MACHINE]), Some(8000 * 1024));
        assert_eq!(free_with(&[]), None);
    }

    #[test]
    fn the_data_limit_counts_less_what_is_in_use() {
        let limits = "Max data size  5000  unlimited  bytes\nMax address space  unlimited\n";
        let files =
            [MACHINE, ("/proc/self/limits", limits), ("/proc/self/status", "VmData:\t 2 kB\n")];
        assert_eq!(free_with(&files), Some(5000 - 2048));
    }

    #[test]
    fn the_enclosing_group_with_the_least_left_wins() {
        let free = |high, current| {
            free_with(&[
                MACHINE,
                ("/proc/self/cgroup", "0::/pod/job\n"),
                ("/sys/fs/cgroup/pod/job/memory.max", "max\n"),
                ("/sys/fs/cgroup/pod/job/memory.high", high),
                ("/sys/fs/cgroup/pod/job/memory.current", "100\n"),
                ("/sys/fs/cgroup/pod/memory.max", "4000\n"),
                ("/sys/fs/cgroup/pod/memory.current", current),
                ("/sys/fs/cgroup/pod/memory.stat", "file 900\ninactive_file 300\nactive_file 20\n"),
            ])
        };
        assert_eq!(free("max\n", "3900\n"), Some(420));
        assert_eq!(free("250\n", "3900\n"), Some(150));
        assert_eq!(free("max\n", "5000\n"), Some(0));
    }

    #[test]
    fn version_1_has_its_own_names() {
        let files = [
            MACHINE,
            ("/proc/self/cgroup", "5:cpu:/a\n4:blkio,memory:/host/path\n"),
            ("/sys/fs/cgroup/memory/memory.limit_in_bytes", "2000\n"),
            ("/sys/fs/cgroup/memory/memory.usage_in_bytes", "1500\n"),
            ("/sys/fs/cgroup/memory/memory.stat", "inactive_file 1\ntotal_inactive_file 70\n"),
        ];
        assert_eq!(free_with(&files), Some(570));
    }
}
