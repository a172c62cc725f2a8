//! Two hosts that build into one folder, and do not see each other's locks.
//!
//! The second host is a build in namespaces of its own, to which strace reports that
//! every lock is free.

use super::held::{held_at, let_go};
use super::{BUILD, Rebuild};
use crate::support::{Run, has, skip};

const UNSHARE: &str = "unshare --map-root-user --uts --mount";

/// Makes the folder's file system one of an unknown kind, which may be shared.
const UNKNOWN_FILE_SYSTEM: &str = "-e inject=statfs:error=ENOSYS";

const OTHER_NAME: &str = "hostname elsewhere";

/// Returns the command that makes a build see another boot of the kernel.
fn other_boot(rebuild: &Rebuild) -> String {
    let id = rebuild.aside.write("boot_id", "another\n").path("boot_id");
    format!("mount --bind \"{}\" /proc/sys/kernel/random/boot_id", id.display())
}

fn can_act_as_another_host(rebuild: &Rebuild) -> bool {
    if !has("strace") || !has("unshare") {
        return false;
    }
    let script = format!("{UNSHARE} sh -ec '{OTHER_NAME}; {}'", other_boot(rebuild));
    let is_allowed = rebuild.aside.shell(&script).status == Some(0);
    if !is_allowed {
        skip("this user may not create namespaces");
    }
    is_allowed
}

/// Builds after the shell command `setup`, with every lock granted.
fn build_elsewhere(rebuild: &Rebuild, setup: &str, system: &str) {
    let strace = format!("strace -o /dev/null -e inject=flock:retval=0 {system}");
    let script = format!("{UNSHARE} sh -ec '{setup}; {strace} \"$FKS\" {BUILD} --seed 1'");
    rebuild.folder.shell(&script).succeeds();
}

#[test]
fn a_live_file_of_another_host_is_not_removed() {
    let rebuild = Rebuild::new(100);
    if !can_act_as_another_host(&rebuild) {
        return;
    }
    // In the second case the hosts have one name, as containers often do.
    for (setup, system) in [(OTHER_NAME, ""), (&other_boot(&rebuild), UNKNOWN_FILE_SYSTEM)] {
        let child = held_at(&rebuild, system, "rename");
        let live = rebuild.temporary_names();
        build_elsewhere(&rebuild, setup, system);
        let left = rebuild.temporary_names();
        let_go(&rebuild, &child);
        Run::wait(child).succeeds();
        assert_eq!((live.len(), &left), (1, &live), "{setup}");
        rebuild.assert_holds(&rebuild.new);
    }
}

#[test]
fn a_leftover_on_a_shared_file_system_is_removed_by_its_own_host() {
    if has("strace") {
        let rebuild = Rebuild::new(100);
        rebuild.run_traced(&format!("{UNKNOWN_FILE_SYSTEM} -e inject=/^rename:signal=KILL"));
        assert_eq!(rebuild.temporary_names().len(), 1);
        rebuild.run_traced(UNKNOWN_FILE_SYSTEM).succeeds();
        rebuild.assert_holds(&rebuild.new);
    }
}

#[test]
fn a_leftover_on_a_local_disk_is_removed_after_a_reboot() {
    let rebuild = Rebuild::new(100);
    if !can_act_as_another_host(&rebuild) {
        return;
    }
    let kind = rebuild.folder.shell("stat --file-system --format %T .").succeeds().text();
    if !["ext2/ext3", "xfs", "btrfs", "tmpfs", "overlayfs"].contains(&kind.trim()) {
        return skip("the scratch folder may not be on a local disk");
    }
    rebuild.run_traced("-e inject=/^rename:signal=KILL");
    assert_eq!(rebuild.temporary_names().len(), 1);
    build_elsewhere(&rebuild, &other_boot(&rebuild), "");
    assert_eq!(rebuild.folder.names(), ["d.fks", "in"]);
}
