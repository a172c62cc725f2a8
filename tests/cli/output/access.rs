//! Permissions and owners.

use std::fs;
use std::os::unix::fs::{MetadataExt, chown};

use super::{BUILD, Rebuild};
use crate::support::{Folder, Run, has, skip};

fn mode(folder: &Folder) -> u32 {
    fs::metadata(folder.path("d.fks")).unwrap().mode() & 0o7777
}

/// Runs fks without root's exemption from permissions.
fn unprivileged(folder: &Folder, arguments: &str) -> Run {
    let drop = "setpriv --bounding-set=-dac_override,-dac_read_search";
    folder.shell(&format!("$([ $(id -u) = 0 ] && echo {drop}) \"$FKS\" {arguments}"))
}

#[test]
fn a_new_file_follows_the_umask_and_an_old_one_keeps_its_mode() {
    let folder = Rebuild::new(10).folder;
    for (umask, expected) in [("022", 0o644), ("077", 0o600), ("002", 0o664)] {
        folder.shell(&format!("rm d.fks; umask {umask}; fks {BUILD}")).succeeds();
        assert_eq!(mode(&folder), expected);
    }
    for old in [0o600, 0o666, 0o444] {
        folder.shell(&format!("chmod {old:o} d.fks; umask 027; fks {BUILD}")).succeeds();
        assert_eq!(mode(&folder), old);
    }
}

#[test]
fn the_owner_is_kept() {
    let folder = Rebuild::new(10).folder;
    if chown(folder.path("d.fks"), Some(1234), Some(5678)).is_err() {
        return skip("only root can give a file to another user");
    }
    folder.run(BUILD).succeeds();
    let new = fs::metadata(folder.path("d.fks")).unwrap();
    assert_eq!((new.uid(), new.gid()), (1234, 5678));
}

#[test]
fn a_file_under_a_temporary_name_is_never_more_open_than_the_old_one() {
    if has("strace") {
        let rebuild = Rebuild::new(10);
        rebuild.folder.shell("chmod 640 d.fks").succeeds();
        rebuild.run_traced(&rebuild.without_tmpfile()).succeeds();
        assert!(
            rebuild.log().lines().any(|line| line.contains("O_EXCL") && line.contains("0600)"))
        );
        assert_eq!(mode(&rebuild.folder), 0o640);
    }
}

#[test]
fn a_copy_made_for_a_refused_link_has_the_old_mode() {
    if has("strace") {
        let rebuild = Rebuild::new(10);
        rebuild.folder.shell("chmod 440 d.fks").succeeds();
        rebuild.run_traced("-e inject=linkat:error=EPERM").succeeds();
        rebuild.assert_holds(&rebuild.new);
        assert_eq!(mode(&rebuild.folder), 0o440);
    }
}

#[test]
fn a_read_only_folder_serves_lookups_and_refuses_a_build() {
    if has("setpriv") {
        let rebuild = Rebuild::new(10);
        let folder = &rebuild.folder;
        folder.shell("chmod a-w d.fks .").succeeds();
        let (lookup, build) =
            (unprivileged(folder, "lookup d.fks old"), unprivileged(folder, BUILD));
        folder.shell("chmod u+w .").succeeds();
        lookup.succeeds().prints("old\n");
        build.fails(&["d.fks", "Permission denied"]);
        rebuild.assert_holds(&rebuild.old);
    }
}

#[test]
fn an_unreadable_file_is_named_by_every_command() {
    if has("setpriv") {
        let folder = Rebuild::new(10).folder;
        folder.shell("chmod 0 d.fks").succeeds();
        for command in ["lookup", "dump", "stats", "verify", "analyze", "build -o x.fks"] {
            unprivileged(&folder, &format!("{command} d.fks"))
                .fails(&["d.fks", "Permission denied"]);
        }
    }
}
