//! Temporary files that a killed build left, and the cost of finding them.

use super::held::{held_at, let_go};
use super::{BUILD, Rebuild};
use crate::support::{Folder, Run, has};

/// Kills a build just before its rename, and returns the name that it leaves.
fn leave_one(rebuild: &Rebuild) -> String {
    rebuild.run_traced("-e inject=/^rename:signal=KILL");
    let [name] = rebuild.temporary_names().try_into().unwrap();
    name
}

/// The temporary name with another number.
fn numbered(first: &str, number: u32) -> String {
    format!("{}-{number}.tmp", first.strip_suffix("-0.tmp").unwrap())
}

#[test]
fn the_next_build_removes_a_temporary_name_that_a_kill_left() {
    if !has("strace") {
        return;
    }
    let rebuild = Rebuild::new(100);
    let fallback = rebuild.without_tmpfile();
    for (system, call) in [("", "/^rename"), (&fallback, "write"), (&fallback, "fsync")] {
        rebuild.folder.write("d.fks", &rebuild.old);
        rebuild.run_traced(&format!("{system} -e inject={call}:signal=KILL"));
        assert_eq!(rebuild.folder.names().len(), 3);
        assert_eq!(rebuild.folder.read("d.fks"), rebuild.old);
        rebuild.folder.run(BUILD).succeeds();
        rebuild.assert_holds(&rebuild.new);
    }
}

#[test]
fn a_build_of_another_file_removes_leftovers_past_unused_numbers() {
    if !has("strace") {
        return;
    }
    let rebuild = Rebuild::new(100);
    let first = leave_one(&rebuild);
    for number in [7, 30, 55] {
        rebuild.folder.write(&numbered(&first, number), "unfinished");
    }
    rebuild.folder.run("build in -o other.fks").succeeds();
    assert_eq!(rebuild.folder.names(), ["d.fks", "in", "other.fks"]);
}

#[test]
fn a_temporary_name_that_is_not_a_file_is_left_alone() {
    if !has("strace") {
        return;
    }
    let rebuild = Rebuild::new(100);
    let (fallback, first) = (rebuild.without_tmpfile(), leave_one(&rebuild));
    let [link, pipe, folder] = [0, 1, 2].map(|number| numbered(&first, number));
    let script = format!("ln -sf in {link}; mkfifo {pipe}; mkdir {folder}");
    rebuild.folder.shell(&script).succeeds();
    let (names, input) = (rebuild.folder.names(), rebuild.folder.read("in"));
    for system in ["", &fallback] {
        rebuild.folder.write("d.fks", &rebuild.old);
        rebuild.run_traced(system).succeeds();
        assert_eq!(rebuild.folder.read("d.fks"), rebuild.new);
        assert_eq!((&rebuild.folder.names(), &rebuild.folder.read("in")), (&names, &input));
    }
}

#[test]
fn the_folder_is_never_listed() {
    if !has("strace") {
        return;
    }
    let rebuild = Rebuild::new(100);
    let folder = rebuild.folder.path("").canonicalize().unwrap().display().to_string();
    for system in [String::new(), rebuild.without_tmpfile()] {
        rebuild.run_traced(&format!("-f {system}")).succeeds();
        let log = rebuild.log();
        assert!(log.contains(&folder), "the log does not show paths");
        assert!(!log.lines().any(|line| line.contains("getdents") && line.contains(&folder)));
    }
}

#[test]
fn a_build_whose_temporary_name_is_taken_away_still_publishes_its_own_file() {
    if !has("strace") {
        return;
    }
    let rebuild = Rebuild::new(100);
    let fallback = rebuild.without_tmpfile();
    for (system, call, is_reused) in [("", "rename", false), (&fallback, "write", true)] {
        rebuild.folder.write("d.fks", &rebuild.old);
        let child = held_at(&rebuild, system, call);
        let [name] = rebuild.temporary_names().try_into().unwrap();
        std::fs::remove_file(rebuild.folder.path(&name)).unwrap();
        if is_reused {
            rebuild.folder.write(&name, "another build's");
        }
        let_go(&rebuild, &child);
        Run::wait(child).succeeds();
        if is_reused {
            assert_eq!(rebuild.folder.read(&name), b"another build's");
            std::fs::remove_file(rebuild.folder.path(&name)).unwrap();
        }
        rebuild.assert_holds(&rebuild.new);
    }
}

/// Each build reuses the names of those before it, while the others look for leftovers.
#[test]
fn builds_that_share_a_folder_each_publish_their_own_file() {
    let folder = Folder::new();
    std::thread::scope(|scope| {
        for thread in 0..8 {
            let path = folder.path(&format!("{thread}.fks"));
            scope.spawn(move || {
                for round in 0..25 {
                    let key = format!("{thread} {round}");
                    let mut builder = fks::Builder::new();
                    builder.insert_key(&key).unwrap();
                    builder.write_to_path(&path).unwrap();
                    assert!(fks::Dict::read(&path).unwrap().contains(key));
                }
            });
        }
    });
    assert_eq!(folder.names().len(), 8);
}
