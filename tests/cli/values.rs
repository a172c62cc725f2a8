//! `--share-values`, `--compress` and `--align`, and the advice of `fks stats`.

use serde_json::Value;

use crate::support::{AWKWARD, Folder, cdb_text, keys};

fn table(count: usize, value: impl Fn(usize) -> String) -> String {
    (0..count).map(|number| format!("key-{number}\t{}\n", value(number))).collect()
}

fn record(number: usize) -> String {
    format!(r#"{{"id":{number},"state":"waiting for confirmation","group":{}}}"#, number % 17)
}

fn values(folder: &Folder) -> Value {
    folder.stats("d.fks")["values"].clone()
}

#[test]
fn every_command_gives_the_values_back() {
    let text = table(2000, record) + "key-7\tsecond\n";
    let plain = Folder::with_dict("--format tsv --duplicates all", &text);
    for options in [
        "--share-values",
        "--compress",
        "--compress --share-values",
        "--align 16",
        "--compress --shards 2",
    ] {
        let folder = Folder::with_dict(&format!("--format tsv --duplicates all {options}"), &text);
        folder.run("verify d.fks").succeeds();
        assert_eq!(folder.entries("d.fks"), plain.entries("d.fks"));
        for lookup in ["lookup d.fks", "lookup d.fks --json", "lookup d.fks --key 1"] {
            folder.pipe(lookup, keys(10)).succeeds().prints(plain.pipe(lookup, keys(10)).stdout);
        }
        let unpacked = folder.built("d.fks --no-compress --no-share-values --align 1 --shards 1");
        assert!(unpacked == plain.read("d.fks"), "{options}");
    }
}

#[test]
fn awkward_entries_survive() {
    let plain =
        Folder::with_dict("--format cdb", cdb_text(AWKWARD)).run("dump d.fks --format cdb").stdout;
    let folder = Folder::with_dict("--format cdb --share-values --compress", cdb_text(AWKWARD));
    folder.run("dump d.fks --format cdb").succeeds().prints(plain);
}

#[test]
fn stats_shows_how_values_are_stored() {
    let folder = Folder::with_dict("--format tsv --share-values --align 8", "a\tb\n");
    assert!(folder.run("stats d.fks").text().contains("as bytes, shared, aligned to 8 bytes\n"));
    let values = values(&folder);
    assert_eq!(
        [&values["shared"], &values["compressed"], &values["align"]],
        [&true.into(), &false.into(), &Value::from(8)]
    );
}

#[test]
fn the_advice_is_near_the_real_saving() {
    let categories = table(30_000, |number| format!("category number {}", number % 4));
    let pairs_of_equals = table(30_000, |number| record(number / 2));
    let cases = [
        (&categories, "", "--share-values", "sharing_saves"),
        (&pairs_of_equals, "", "--share-values", "sharing_saves"),
        (&table(30_000, record), "", "--compress", "compressing_saves"),
        (&table(10_000, record), "--shards 32", "--compress", "compressing_saves"),
        (&pairs_of_equals, "--share-values", "--compress", "compressing_saves"),
    ];
    for (text, before, option, field) in cases {
        let folder = Folder::with_dict(&format!("--format tsv {before}"), text);
        folder.run(&format!("build d.fks {before} {option} -o new.fks")).succeeds();
        let size = |name| folder.stats(name)["file_bytes"].as_f64().unwrap();
        let saving = size("d.fks") - size("new.fks");
        let ratio = values(&folder)[field].as_f64().unwrap() / saving;
        assert!((0.7..1.3).contains(&ratio), "{before} {option}: {ratio}");
        assert!(folder.run("stats d.fks").text().contains(&format!("{option} would save about")));
    }
}

#[test]
fn there_is_no_advice_that_would_not_help() {
    let long_keys =
        (0..20_000).map(|number| format!("{number:064}\tcategory number {}\n", number % 200));
    let silent = [
        ("--format tsv --compress", long_keys.collect()),
        ("--format tsv", table(20_000, |number| (number * 7919 % 10_000).to_string())),
        ("--format tsv --compress", table(5000, record)),
        ("--format tsv --align 4", table(5000, record)),
        ("--format tsv --share-values", table(5000, |number| record(number % 4))),
        ("--format tsv", table(3, record)),
        ("", keys(1000)),
    ];
    for (options, text) in silent {
        let stats = Folder::with_dict(options, text).run("stats d.fks").succeeds().text();
        assert!(!stats.contains("advice"), "{options}: {stats}");
    }
}

#[test]
fn a_way_to_store_values_gets_a_note_where_there_are_none() {
    let run = Folder::new().pipe("build - --format tsv --keys-only --compress -o d.fks", "a\tb\n");
    run.succeeds().says("no values");
}

#[test]
fn options_that_do_not_go_together_are_refused_before_any_input_is_read() {
    let refused = [
        ("--compress --align 8", "both compressed and aligned"),
        ("--align 3", "power of two"),
        ("--align 0", "--align"),
        ("--bloom 0.1 --share-values", "a filter stores no values"),
    ];
    for (options, cause) in refused {
        Folder::new().run(&format!("build missing.tsv -o d.fks {options}")).fails(&[cause]);
    }
    Folder::new()
        .pipe("build - --compress -o d.fks", keys(3))
        .succeeds()
        .says("the keys have no values");
}
