//! After the build: `fks copy`, `lookup --reload`, and writers that race.

use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::process::{Child, ChildStdout};
use std::time::{Duration, Instant};

use crate::support::{Folder, Run, keys, pairs};

fn build(folder: &Folder, arguments: &str, input: impl AsRef<[u8]>) {
    folder.pipe(&format!("build - {arguments}"), input).succeeds();
}

fn shards_of(folder: &Folder, name: &str) -> Vec<String> {
    let is_shard = |file: &String| fks::shards::is_shard_name(name, file);
    folder.names().into_iter().filter(is_shard).collect()
}

fn damage(folder: &Folder, name: &str) {
    let mut bytes = folder.read(name);
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    fs::rename(folder.write("damaged", bytes).path("damaged"), folder.path(name)).unwrap();
}

#[test]
fn a_copy_of_any_kind_of_file_is_what_a_build_there_would_be() {
    let (folder, direct) = (Folder::new(), Folder::new());
    for options in ["", "--bloom 0.01", "--fingerprint 8", "--ids --shards 3"] {
        build(&folder, &format!("{options} -o a.fks"), keys(500));
        build(&direct, &format!("{options} -o b.fks"), keys(500));
        folder.run("copy a.fks b.fks").succeeds().says("b.fks: 500 keys");
        direct.names().iter().for_each(|name| assert_eq!(folder.read(name), direct.read(name)));
    }
    folder.pipe("copy - c.fks", folder.read("a.fks")).fails(&["manifest", "path"]);
    let bytes = folder.write("in", keys(9)).built("in");
    folder.pipe("copy - c.fks", &bytes).succeeds();
    folder.shell("gzip < c.fks > c.gz; fks copy c.gz d.fks").succeeds();
    assert_eq!([folder.read("c.fks"), folder.read("d.fks")], [bytes.clone(), bytes]);
}

#[test]
fn a_bad_source_or_target_changes_nothing() {
    let folder = Folder::new();
    build(&folder, "--shards 2 -o live.fks", "old\n");
    build(&folder, "-o one.fks", keys(5000));
    build(&folder, "--shards 3 -o next.fks", keys(5000));
    let last = shards_of(&folder, "next.fks").pop().unwrap();
    folder.write("short.fks", &folder.read("one.fks")[..9000]).write("words", "apple\n");
    let before = folder.names();

    folder.shell("ulimit -f 8; fks copy one.fks live.fks").fails(&["cannot write live.fks"]);
    folder.run("copy one.fks .").fails(&["must name a file"]);
    folder.run("copy one.fks /dev/null").fails(&["must name a file"]);
    folder.run("copy words live.fks").fails(&["words", "not an fks file"]);
    folder.run("copy short.fks live.fks").fails(&["short.fks"]);
    for (source, damaged) in [("one.fks", "one.fks"), ("next.fks", &last)] {
        damage(&folder, damaged);
        folder.run(&format!("copy {source} live.fks")).fails(&[damaged, "checksum"]);
    }
    assert_eq!((folder.names(), folder.entries("live.fks")), (before, vec!["old".into()]));
}

#[test]
fn deployments_copy_only_what_changed_and_leave_two_versions() {
    let folder = Folder::new();
    let inodes = || -> Vec<u64> {
        let names = shards_of(&folder, "live.fks");
        names.iter().map(|name| folder.path(name).metadata().unwrap().ino()).collect()
    };
    for version in 0..5 {
        build(&folder, "--shards 8 -o next.fks", format!("{}new-{version}\n", keys(300)));
        let before = inodes();
        folder.run("copy next.fks live.fks").succeeds();
        let kept = inodes().iter().filter(|inode| before.contains(inode)).count();
        assert!(version == 0 || kept >= 6, "{kept}");
        assert!(inodes().len() <= 10);
    }
    // A shard that the target has is not taken on trust.
    shards_of(&folder, "live.fks").iter().for_each(|name| damage(&folder, name));
    folder.run("copy next.fks live.fks").succeeds();
    folder.run("verify live.fks").succeeds();
}

#[test]
fn a_new_target_is_as_private_as_its_source_and_an_old_one_keeps_its_mode() {
    let folder = Folder::new();
    let mode = |name: &str| folder.path(name).metadata().unwrap().mode() & 0o777;
    let set =
        |name: &str, mode| fs::set_permissions(folder.path(name), PermissionsExt::from_mode(mode));
    set(folder.write("a.fks", "").names()[0].as_str(), 0o600).unwrap();
    build(&folder, "--shards 2 -o a.fks", keys(9));
    folder.run("copy a.fks b.fks").succeeds();
    assert!(folder.names().iter().all(|name| mode(name) == 0o600));
    set("b.fks", 0o640).unwrap();
    folder.run("copy a.fks b.fks").succeeds();
    assert_eq!([mode("b.fks"), mode(&shards_of(&folder, "b.fks")[0])], [0o640; 2]);
}

#[test]
fn shards_are_found_beside_a_link_too() {
    let (blobs, links) = (Folder::new(), Folder::new());
    build(&blobs, "--shards 3 -o d.fks", keys(50));
    for (number, name) in blobs.names().iter().enumerate() {
        fs::rename(blobs.path(name), blobs.path(&number.to_string())).unwrap();
        symlink(blobs.path(&number.to_string()), links.path(name)).unwrap();
    }
    links.run("copy d.fks copy.fks").succeeds();
    assert_eq!([links.entries("d.fks").len(), links.entries("copy.fks").len()], [50, 50]);
}

#[test]
fn rebuilds_spare_the_shards_of_a_copied_manifest() {
    let folder = Folder::new();
    build(&folder, "--shards 2 -o next.fks", keys(10));
    folder.write("live.fks", folder.read("next.fks"));
    (11..15).for_each(|count| build(&folder, "--shards 2 -o next.fks", keys(count)));
    assert_eq!(folder.entries("live.fks").len(), 10);
}

#[test]
fn of_racing_updates_each_either_fails_or_keeps_its_key() {
    for options in ["", "--shards 3"] {
        let folder = Folder::new();
        build(&folder, &format!("{options} -o d.fks"), "first\n");
        let mut expected = vec!["first".to_owned()];
        for round in 0..8 {
            let names = ["a", "b", "c"].map(|name| format!("{name}{round}"));
            names.iter().for_each(|name| _ = folder.write(name, name));
            let racers = names.map(|it| (folder.spawn(&format!("build d.fks {it} -o d.fks")), it));
            let winners = expected.len();
            for (child, name) in racers {
                match Run::wait(child) {
                    run if run.status == Some(0) => expected.push(name),
                    run => _ = run.fails(&["d.fks has been replaced", "again"]),
                }
            }
            assert!(expected.len() > winners);
        }
        expected.sort();
        assert_eq!(folder.entries("d.fks"), expected);
        assert!(!folder.path(".fks-shards.lock").exists());
    }
}

#[test]
fn an_update_fails_if_its_input_is_replaced_while_it_reads() {
    let folder = Folder::new();
    build(&folder, "-o d.fks", "old\n");
    let mut slow = folder.spawn("build d.fks - -o d.fks");
    // This is more than a pipe holds, so the update has opened its dictionary afterwards.
    slow.stdin.as_mut().unwrap().write_all(keys(100_000).as_bytes()).unwrap();
    build(&folder, "-o d.fks", "new\n");
    Run::wait(slow).fails(&["d.fks has been replaced"]);
    assert_eq!(folder.entries("d.fks"), ["new"]);
}

#[test]
fn writers_wait_for_the_lock_file_that_another_host_holds() {
    let folder = Folder::new();
    build(folder.write("in", "key\n"), "-o d.fks", "old\n");
    for command in ["build d.fks in -o d.fks", "build in --shards 2 -o d.fks", "copy d.fks e.fks"] {
        let lock = fs::File::create(folder.path(".fks-shards.lock")).unwrap();
        lock.lock().unwrap();
        let mut child = folder.spawn(command);
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(lines.next().unwrap().unwrap().contains("waiting for another process"));
        lock.unlock().unwrap();
        assert!(child.wait().unwrap().success());
    }
}

/// A running `lookup --reload`.
struct Service(Child, BufReader<ChildStdout>);

impl Service {
    fn start(folder: &Folder, options: &str) -> Self {
        let mut child = folder.spawn(&format!("lookup d.fks --reload --default none {options}"));
        let answers = BufReader::new(child.stdout.take().unwrap());
        Self(child, answers)
    }

    fn ask(&mut self, query: &str) -> String {
        writeln!(self.0.stdin.as_mut().unwrap(), "{query}").unwrap();
        let mut answer = String::new();
        self.1.read_line(&mut answer).unwrap();
        answer.trim_end().to_owned()
    }

    #[track_caller]
    fn comes_to_answer(&mut self, query: &str, expected: &str) {
        let start = Instant::now();
        while self.ask(query) != expected {
            assert!(start.elapsed() < Duration::from_secs(120));
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}

#[test]
fn a_running_lookup_follows_sound_replacements_and_reports_the_others() {
    let folder = Folder::new();
    build(&folder, "--format tsv -o d.fks", pairs(9));
    let mut service = Service::start(&folder, "");
    let mut notes = BufReader::new(service.0.stderr.take().unwrap()).lines();
    assert_eq!(service.ask("key-1"), "value-1");

    build(&folder, "--format tsv -o bad.fks", pairs(5000));
    damage(&folder, "bad.fks");
    fs::rename(folder.path("bad.fks"), folder.path("d.fks")).unwrap();
    assert!(notes.next().unwrap().unwrap().starts_with("note: keeping the old version: "));
    fs::remove_file(folder.path("d.fks")).unwrap();
    assert!(notes.next().unwrap().unwrap().contains("cannot open"));
    assert_eq!([service.ask("key-1"), service.ask("key-99")], ["value-1", "none"]);

    for (options, value) in [("--shards 3", "b"), ("--shards 3", "c"), ("--compress", "d")] {
        build(&folder, &format!("--format tsv {options} -o d.fks"), format!("key-1\t{value}\n"));
        service.comes_to_answer("key-1", value);
    }
    build(&folder, "--format tsv --integers -o d.fks", "7\tseven\n");
    service.comes_to_answer("7", "seven");
    build(&folder, "--integers -o d.fks", "7\n");
    std::thread::scope(|scope| {
        let refusal =
            scope.spawn(|| notes.any(|note| note.unwrap().contains("no values any more")));
        while !refusal.is_finished() {
            assert_eq!(service.ask("7"), "seven");
        }
    });
    Run::wait(service.0).exits(1);
}

#[test]
fn a_running_join_follows_its_file() {
    let folder = Folder::new();
    build(&folder, "--format tsv -o d.fks", "key\told\n");
    let mut service = Service::start(&folder, "--key 1 --no-header --format tsv");
    assert_eq!(service.ask("key\trest"), "key\trest\told");
    build(&folder, "--format tsv -o d.fks", "key\tnew\n");
    service.comes_to_answer("key\trest", "key\trest\tnew");
    Run::wait(service.0).succeeds();
}
