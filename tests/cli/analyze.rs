//! `fks analyze`, on small inputs.

use crate::support::{Folder, keys, pairs};

#[test]
fn every_scheme_is_built_and_answers_rightly() {
    let run = Folder::new().pipe("analyze - --json --trials 1 --family tabulation", keys(300));
    let report = run.succeeds().says_nothing().json();
    let schemes = report["schemes"].as_array().unwrap();
    assert_eq!(
        schemes.iter().map(|scheme| scheme["scheme"].as_str().unwrap()).collect::<Vec<_>>(),
        ["fks", "quadratic", "cuckoo", "chaining", "linear-probing", "balanced", "bloom"]
    );
    assert!(schemes.iter().all(|scheme| scheme["wrong_answers"] == 0));
}

#[test]
fn it_reads_what_build_reads() {
    let folder = Folder::with_dict("--format tsv", pairs(300));
    folder.write("a.tsv", pairs(400));
    let report = folder.run("analyze d.fks a.tsv --scheme fks --json").succeeds().json();
    assert_eq!(
        (&report["input"]["read"], &report["input"]["distinct"]),
        (&700.into(), &400.into())
    );
}

#[test]
fn the_table_follows_the_options_and_the_seed() {
    let table = |seed| {
        let options = "--scheme fks,chaining --family matrix --sample 250";
        Folder::new()
            .pipe(&format!("analyze - {options} --seed {seed}"), keys(1000))
            .succeeds()
            .text()
    };
    let text = table(1);
    assert!(text.contains("matrix") && text.contains("sample") && !text.contains("toeplitz"));
    assert_eq!(text, table(1));
    assert_ne!(text, table(2));
}

#[test]
fn a_key_that_is_no_integer_is_named_with_its_place() {
    let folder = Folder::new();
    folder.pipe("analyze - --integers", "1\n\x1bx\n").fails(&["line 2", "\"\\u{1b}x\""]);
    folder.pipe("analyze - --integers --format null", b"\xff\0").fails(&["record 1", "\"\\xff\""]);
}
