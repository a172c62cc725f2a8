//! Threads and memory never change the output.

use crate::support::{Folder, keys, pairs};

#[track_caller]
fn assert_same_bytes(input: String, options: &str) {
    let folder = Folder::new();
    let expected = folder.write("in", input).built(&format!("in {options} --threads 1"));
    for resources in ["--memory 1M --temp-dir .", "--memory 24M --threads 3"] {
        assert!(folder.built(&format!("in {options} {resources}")) == expected, "{resources}");
    }
    assert_eq!(folder.names(), ["in"]);
}

#[test]
fn a_key_list() {
    assert_same_bytes(keys(200_000), "");
}

#[test]
fn several_values_with_ids_and_folding() {
    let input = pairs(60_000) + &pairs(10_000).to_uppercase();
    assert_same_bytes(input, "--format tsv --duplicates all --ids --ignore-case");
}

#[test]
fn the_classic_layout() {
    assert_same_bytes(keys(100_000), "--layout classic");
}

#[test]
fn a_filter() {
    assert_same_bytes(keys(150_000), "--bloom 0.001");
}

#[test]
fn only_the_seed_changes_the_draws() {
    let folder = Folder::new();
    let default = folder.write("in", keys(100)).built("in");
    assert_eq!(folder.built("in --seed 0"), default);
    assert_ne!(folder.built("in --seed 1"), default);
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs Linux")]
fn the_default_budget_heeds_the_data_limit() {
    let folder = Folder::new();
    folder.write("in", keys(2_000_000));
    for (limit, options) in [(40_000, "--ids"), (90_000, "--threads 16")] {
        let run = folder.shell(&format!("ulimit -d {limit}; fks build in -o d.fks {options}"));
        run.succeeds().says("2000000 keys");
    }
}

#[test]
fn many_inputs_give_one_counted_note_of_each_kind() {
    let folder = Folder::new();
    let names: Vec<_> = (0..500).map(|number| format!("{number}.csv")).collect();
    for (number, name) in names.iter().enumerate() {
        folder.write(name, format!("name,price\nfig{number},1\n"));
    }
    let run = folder.run(&format!("build -o d.fks {}", names.join(" "))).succeeds();
    let run = run.says("note: 0.csv: ").says("(likewise in 499 more inputs)").says("500 keys");
    assert_eq!(run.stderr.lines().count(), 2, "{}", run.stderr);
}
