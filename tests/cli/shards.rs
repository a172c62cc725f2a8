//! Sharded dictionaries, through the program.

use crate::support::{COLOURS, FKS, Folder, Run, has, keys, pairs};

fn shard_names(folder: &Folder) -> Vec<String> {
    let stats = folder.stats("d.fks");
    let shards = stats["shards"].as_array().unwrap().iter();
    shards.map(|shard| shard["name"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn every_command_takes_a_manifest() {
    let folder = Folder::new();
    let build = folder.write("in.tsv", pairs(500)).run("build in.tsv --ids --shards 4 -o d.fks");
    build.succeeds().says("d.fks: 500 keys in 4 shards");
    folder.run("build in.tsv --ids -o one.fks").succeeds();

    for arguments in ["key-7 absent", "--id key-499", "--by-id 3 500"] {
        let [expected, run] =
            ["one.fks", "d.fks"].map(|file| folder.run(&format!("lookup {file} {arguments}")));
        run.exits(expected.status.unwrap()).prints(expected.stdout);
    }
    let values = keys(500).replace("key", "value");
    folder.pipe("lookup d.fks", keys(500)).succeeds().prints(values);
    folder.run("dump d.fks").succeeds().says_nothing().prints(pairs(500));
    for command in ["dump --format vocab --keys-only", "analyze --trials 2 --scheme chaining"] {
        let expected = folder.run(&format!("{command} one.fks")).succeeds().stdout;
        folder.run(&format!("{command} d.fks")).succeeds().prints(expected);
    }
    assert!(folder.run("verify d.fks").succeeds().text().contains("ok, 500 keys in 4 shards"));

    assert!(folder.run("stats d.fks").succeeds().text().contains("shards        4, with "));
    let stats = folder.stats("d.fks");
    let sum = |list: &str, field: &str| -> u64 {
        stats[list].as_array().unwrap().iter().map(|item| item[field].as_u64().unwrap()).sum()
    };
    assert_eq!(
        (sum("shards", "keys"), &sum("histogram", "buckets").into()),
        (500, &stats["buckets"])
    );
    assert!(stats["id_gaps"] == false && folder.stats("one.fks")["shards"].is_null());
}

#[test]
fn a_sharded_dictionary_is_an_input_like_any_other() {
    let folder = Folder::with_dict("--shards 3 --ids", keys(50));
    let direct = folder.write("in", keys(50)).built("in --ids");
    folder
        .run("build d.fks -o -")
        .succeeds()
        .prints(&direct)
        .says("joined into one file; --shards");
    folder.run("build d.fks --shards 1 -o -").succeeds().prints(&direct).never_says("note");
    folder.pipe("build - --remove d.fks -o rest.fks", keys(51)).succeeds();
    assert_eq!(folder.entries("rest.fks"), ["key-50"]);

    folder.pipe("build d.fks - -o ./d.fks", "new\n").succeeds().says("51 keys in 3 shards");
    folder.run("build d.fks --shards 5 -o d.fks").succeeds().says("51 keys in 5 shards");
    folder.run("dump d.fks").succeeds().prints(keys(50) + "new\n");
}

#[test]
fn a_sharded_filter() {
    let folder = Folder::with_dict("--shards 3 --bloom 0.001", keys(5000));
    folder.pipe("lookup d.fks", keys(5000)).succeeds();
    let bloom = &folder.stats("d.fks")["bloom"];
    assert!(
        bloom["rate"] == 0.001
            && (0.0005..0.0011).contains(&bloom["actual_rate"].as_f64().unwrap())
    );
    folder.run("build d.fks -o copy.fks").fails(&["d.fks", "Bloom filter"]);
}

#[test]
fn mistakes_are_explained() {
    let folder = Folder::with_dict("--shards 2 --format tsv", COLOURS);
    let before = folder.names();
    folder.run("build missing --shards 2 -o -").fails(&["standard output"]);
    folder.run("build missing --shards 0 -o d.fks").fails(&["--shards"]);
    let conflict = folder.pipe("build - --format tsv --shards 2 -o d.fks", "a\t1\nb\t2\na\t3\n");
    conflict.fails(&["line 1", "line 3"]);
    folder.pipe("lookup - apple", folder.read("d.fks")).fails(&["manifest", "by its path"]);
    assert_eq!(folder.names(), before);

    shard_names(&folder).iter().for_each(|name| std::fs::remove_file(folder.path(name)).unwrap());
    for command in ["lookup d.fks absent", "lookup d.fks -v absent", "dump d.fks", "verify d.fks"] {
        folder.run(command).fails(&["cannot open the shard", ".shard"]).prints("");
    }
}

#[test]
fn clean_removes_what_an_ordinary_file_has_replaced() {
    let folder = Folder::with_dict("--shards 2", keys(10));
    let listed = shard_names(&folder).join("\n") + "\n";
    folder.run("clean d.fks --older-than 0").succeeds().prints("").says_nothing();
    folder.pipe("build - -o d.fks", "plain\n").succeeds();
    folder.run("clean d.fks").succeeds().prints("").says("kept 2 recent shards");
    folder.run("clean d.fks --older-than 0 --dry-run").succeeds().prints(&listed);
    folder.run("clean d.fks --older-than 0").succeeds().prints(&listed);
    assert_eq!(folder.names(), ["d.fks"]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn many_shards_need_few_descriptors_and_little_memory() {
    let folder = Folder::new();
    folder.write("in", keys(20_000));
    let limits = "ulimit -n 20; ulimit -d 34000";
    folder.shell(&format!("{limits}; fks build in --shards 300 --memory 1M -o d.fks")).succeeds();
    folder.shell(&format!("{limits}; fks lookup d.fks < in")).succeeds().prints(keys(20_000));
    let join = format!("{limits}; fks build d.fks --memory 1M -o -");
    folder.shell(&join).succeeds().prints(folder.built("in"));
}

/// Builds or copies a third version over two earlier ones, with `fault` at one system call after
/// another, and passes each result to `check` with the names that the folder had before.
fn at_each_step(fault: &str, check: impl Fn(&Folder, Run, &[String])) {
    let (template, aside) = (Folder::new(), Folder::new());
    for version in ["first", "old"] {
        template.pipe("build - --shards 2 --ids -o d.fks", keys(20) + version).succeeds();
    }
    template.write("in", keys(20) + "new");
    let before = template.names();
    aside.pipe("build - --shards 2 --ids -o next.fks", keys(20) + "new").succeeds();
    let source = aside.path("next.fks");
    let build = "build in -q --shards 2 --ids --threads 1 -o d.fks".split(' ').collect();
    let commands = [build, vec!["copy", source.to_str().unwrap(), "d.fks"]];
    let calls = ["write", "fsync", "linkat", "/^rename", "/^unlink", "flock"];
    for (call, arguments) in calls.iter().flat_map(|call| commands.iter().map(move |it| (call, it)))
    {
        for nth in 1.. {
            let folder = Folder::new();
            before.iter().for_each(|name| _ = folder.write(name, template.read(name)));
            let options = format!("-qq -e trace={call} -e inject={call}:{fault}:when={nth} -o");
            let mut command = folder.command("strace", &options);
            command.arg(aside.path("log")).arg(FKS);
            command.args(arguments);
            let run = Run::of(command, "");
            let log = String::from_utf8_lossy(&aside.read("log")).into_owned();
            if !log.contains("INJECTED") && !log.contains("SIGKILL") {
                assert!(nth > 1, "the build never calls {call}");
                break;
            }
            println!("{call} number {nth}");
            check(&folder, run, &before);
        }
    }
}

/// Checks that the dictionary is whole, and says whether it is the new one.
fn is_new(folder: &Folder) -> bool {
    let dump = folder.run("dump d.fks").succeeds().text();
    assert!([keys(20) + "old\n", keys(20) + "new\n"].contains(&dump), "{dump}");
    dump.ends_with("new\n")
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn a_kill_at_any_step_leaves_a_whole_dictionary_and_only_orphans() {
    if !has("strace") {
        return;
    }
    let seen = std::cell::Cell::new([false; 2]);
    at_each_step("signal=KILL", |folder, run, _| {
        assert_ne!(run.status, Some(0));
        let mut outcomes = seen.get();
        outcomes[usize::from(is_new(folder))] = true;
        seen.set(outcomes);

        folder.run("clean d.fks --older-than 0").succeeds();
        is_new(folder);
        assert_eq!(
            folder.names(),
            [vec!["d.fks".into()], shard_names(folder), vec!["in".into()]].concat()
        );
    });
    assert_eq!(seen.get(), [true, true]);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn an_error_at_any_step_leaves_the_new_dictionary_or_the_folder_as_it_was() {
    if has("strace") {
        at_each_step("error=EIO", |folder, run, before| {
            if !is_new(folder) {
                run.fails(&["os error 5"]);
                assert_eq!(folder.names(), before);
            }
        });
    }
}

#[test]
#[cfg_attr(not(unix), ignore = "only Unix locks a folder itself")]
fn a_long_wait_for_the_folder_gets_a_note_while_it_lasts() {
    use std::io::{BufRead, BufReader};

    let folder = Folder::new();
    folder.write("in", keys(20));
    for command in ["build in --shards 2 -o d.fks", "clean d.fks"] {
        let lock = std::fs::File::open(folder.path(".")).unwrap();
        lock.lock().unwrap();
        let mut child = folder.spawn(command);
        let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
        let note = lines.next().unwrap().unwrap();
        assert_eq!(note, "note: waiting for another process to unlock the folder .");
        lock.unlock().unwrap();
        assert!(child.wait().unwrap().success());
    }
}
