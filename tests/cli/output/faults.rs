//! Full disks, and system calls that fail.

use super::{BUILD, Rebuild};
use crate::support::has;

#[test]
fn a_bad_input_leaves_the_old_file() {
    let rebuild = Rebuild::new(10);
    rebuild.folder.pipe("build in - -o d.fks", b"a\n\xff\n").fails(&["line 2"]);
    rebuild.assert_holds(&rebuild.old);
}

#[test]
fn a_write_that_is_cut_short_leaves_the_old_file() {
    let rebuild = Rebuild::new(5000);
    let run = rebuild.folder.shell(&format!("ulimit -f 8; fks {BUILD}"));
    run.fails(&["cannot write d.fks", "too large"]);
    rebuild.assert_holds(&rebuild.old);
}

#[test]
fn a_full_or_missing_temporary_folder_leaves_the_old_file() {
    let rebuild = Rebuild::new(100_000);
    for setting in ["ulimit -f 8", "export TMPDIR=gone"] {
        let run = rebuild.folder.shell(&format!("{setting}; fks {BUILD} --memory 1M"));
        run.fails(&["temporary file", "--temp-dir"]);
        rebuild.assert_holds(&rebuild.old);
    }
}

#[test]
fn a_full_device_is_an_error_for_every_command() {
    let folder = Rebuild::new(10).folder;
    folder.run("build in -o /dev/full").fails(&["/dev/full", "No space"]);
    let commands =
        ["build in -o -", "lookup d.fks old", "dump d.fks", "stats d.fks", "verify d.fks", "man"];
    for command in commands {
        folder.shell(&format!("fks {command} > /dev/full")).fails(&["No space"]);
    }
}

#[test]
fn a_failed_call_leaves_the_old_file() {
    if !has("strace") {
        return;
    }
    let rebuild = Rebuild::new(100);
    let faults = [
        ("write:error=ENOSPC:when=1", "cannot write d.fks"),
        ("write:retval=0:when=1", "cannot write d.fks"),
        ("fsync:error=EIO:when=1", "cannot sync d.fks"),
        ("/^rename:error=EBUSY", "cannot replace d.fks"),
    ];
    for system in [String::new(), rebuild.without_tmpfile()] {
        for (fault, message) in faults {
            rebuild.run_traced(&format!("{system} -e inject={fault}")).fails(&[message]);
            rebuild.assert_holds(&rebuild.old);
        }
    }
    for (error, cause) in [("EDQUOT", "quota"), ("ENOSPC", "No space"), ("EIO", "os error 5")] {
        for when in [1, 2] {
            let run = rebuild.run_traced(&format!("-e inject=linkat:error={error}:when={when}"));
            run.fails(&["cannot replace d.fks", cause]);
            rebuild.assert_holds(&rebuild.old);
        }
    }
}

#[test]
fn a_file_system_that_cannot_sync_is_written_all_the_same() {
    if !has("strace") {
        return;
    }
    let rebuild = Rebuild::new(100);
    for system in [String::new(), rebuild.without_tmpfile()] {
        // On Linux, ENOTSUP is another name for EOPNOTSUPP.
        for error in ["EOPNOTSUPP", "EINVAL", "ENOTTY", "ENOSYS"] {
            rebuild.folder.write("d.fks", &rebuild.old);
            rebuild.run_traced(&format!("{system} -e inject=fsync:error={error}")).succeeds();
            rebuild.assert_holds(&rebuild.new);
        }
    }
}

#[test]
fn a_refused_link_is_replaced_by_a_copy() {
    if !has("strace") {
        return;
    }
    let rebuild = Rebuild::new(20_000);
    for error in ["EPERM", "EACCES", "EXDEV", "ENOENT", "EOPNOTSUPP", "ENOSYS"] {
        let refuse_from = |call: u32| {
            rebuild.run_traced(&format!("-e inject=linkat:error={error}:when={call}+")).succeeds();
            rebuild.assert_holds(&rebuild.new);
        };
        // The first link is to the output's name, and the second to a temporary name.
        for call in [1, 2] {
            rebuild.folder.write("d.fks", &rebuild.old);
            refuse_from(call);
        }
        std::fs::remove_file(rebuild.folder.path("d.fks")).unwrap();
        refuse_from(1);
    }
}

#[test]
fn a_failed_copy_leaves_the_old_file() {
    if !has("strace") {
        return;
    }
    let rebuild = Rebuild::new(100);
    let faults =
        [("copy_file_range:error=ENOSPC", "No space"), ("fsync:error=EIO:when=2", "os error 5")];
    for (fault, cause) in faults {
        let run = rebuild.run_traced(&format!("-e inject=linkat:error=EPERM -e inject={fault}"));
        run.fails(&["cannot replace d.fks", cause]);
        rebuild.assert_holds(&rebuild.old);
    }
}

#[test]
fn an_interrupted_call_is_made_again() {
    if has("strace") {
        let rebuild = Rebuild::new(100);
        rebuild.run_traced("-e inject=write,fsync:error=EINTR:when=1").succeeds();
        rebuild.assert_holds(&rebuild.new);
    }
}

#[test]
fn a_failed_sync_of_the_folder_is_an_error_unless_folders_cannot_be_synced() {
    if has("strace") {
        let rebuild = Rebuild::new(100);
        rebuild.run_traced("-e inject=fsync:error=EIO:when=3").fails(&["folder of the new d.fks"]);
        rebuild.assert_holds(&rebuild.new);
        rebuild.run_traced("-e inject=fsync:error=EINVAL:when=3").succeeds();
    }
}

#[test]
fn the_file_is_synced_before_it_is_named_and_the_folder_after() {
    if !has("strace") {
        return;
    }
    let rebuild = Rebuild::new(100);
    let folder = format!("<{}>)", rebuild.folder.path("").canonicalize().unwrap().display());
    let steps = |options: &str| {
        rebuild.run_traced(options).succeeds();
        rebuild.assert_holds(&rebuild.new);
        let step = |line: &str| match line.split_once('(')?.0 {
            _ if line.contains(" = -1 ") => None,
            "write" => Some("write"),
            "fsync" => Some(if line.contains(&folder) { "sync folder" } else { "sync file" }),
            "linkat" => Some("link"),
            call => call.starts_with("rename").then_some("rename"),
        };
        rebuild.log().lines().filter_map(step).collect::<Vec<_>>().join(", ")
    };
    assert_eq!(steps(""), "write, sync file, link, rename, sync file, sync folder");
    assert_eq!(steps(&rebuild.without_tmpfile()), "write, sync file, rename, sync folder");
    std::fs::remove_file(rebuild.folder.path("d.fks")).unwrap();
    assert_eq!(steps(""), "write, sync file, link, sync file, sync folder");
}
