//! The compact and the classic layout, and filters.

use crate::support::{COLOURS, Folder, keys, pairs};

#[test]
fn the_classic_layout_works_under_every_family() {
    let families =
        ["carter-wegman", "multiply-shift", "matrix", "toeplitz", "polynomial", "tabulation"];
    for family in families {
        let options = format!("--format tsv --layout classic --family {family}");
        let folder = Folder::with_dict(&options, pairs(1000));
        folder.pipe("lookup d.fks --with-key", keys(2000)).exits(1).prints(pairs(1000));
        folder.run("verify d.fks").succeeds();
        let stats = folder.stats("d.fks");
        assert_eq!(stats["family"], family);
        assert_eq!(stats["buckets"], 1000);
        assert!(stats["sum_squares"].as_u64().unwrap() <= 3000);
    }
}

#[test]
fn a_filter_passes_its_keys_and_few_others() {
    let folder = Folder::with_dict("--bloom 0.01", keys(20_000));
    folder.pipe("lookup d.fks -c", keys(20_000)).succeeds().prints("20000\n");
    let others = keys(200_000).replace("key", "other");
    let passed: u32 =
        folder.pipe("lookup d.fks -c", others).exits(1).text().trim().parse().unwrap();
    assert!((1700..2300).contains(&passed), "{passed}");
    assert!(folder.read("d.fks").len() * 8 <= 11 * 20_000);
    assert_eq!(folder.stats("d.fks")["bloom"]["rate"], 0.01);
    folder.run("verify d.fks").succeeds();
}

#[test]
fn a_filter_folds_its_queries() {
    let folder = Folder::with_dict("--bloom 1e-9 --ignore-case", "Größe\n");
    folder.run("lookup d.fks GRÖSSE klein").exits(1).prints("GRÖSSE\n");
}

#[test]
fn a_filter_is_not_taken_for_a_dictionary() {
    for (options, kind) in [("--bloom 0.01", "Bloom filter"), ("--fingerprint 8", "fingerprints")] {
        let folder = Folder::with_dict(options, "a\n");
        for command in ["dump d.fks", "build d.fks -o x.fks", "analyze d.fks"] {
            folder.run(command).fails(&["d.fks", kind, "stores no keys"]);
        }
    }
}

#[test]
fn a_filter_takes_no_values() {
    let folder = Folder::new();
    folder.write("a.tsv", COLOURS);
    folder.run("build a.tsv --bloom 0.01 -o d.fks").fails(&["a.tsv, line 1", "--keys-only"]);
    folder.run("build a.tsv --bloom 0.01 -o d.fks --keys-only").succeeds().says("3 keys");
}

#[test]
fn a_compact_dictionary_is_dumped_and_updated() {
    let folder = Folder::with_dict("--format tsv --layout compact --ids --compress", pairs(1000));
    folder.write("more.tsv", "new\tvalue\n").run("build d.fks more.tsv -o d.fks").succeeds();
    folder.run("dump d.fks").succeeds().prints(pairs(1000) + "new\tvalue\n");
    folder.pipe("lookup d.fks --with-key", keys(2000)).exits(1).prints(pairs(1000));
    assert_eq!(folder.stats("d.fks")["layout"], "compact");
}

#[test]
fn values_from_fingerprints_are_marked_as_probable() {
    let folder = Folder::with_dict("--format tsv --fingerprint 32 --ids", "a\t1\nb\t2\n");
    folder.run("lookup d.fks --strict b c").exits(1).prints("2\n").says("about once in 2^32");
    folder.run("lookup d.fks -q b").succeeds().never_says("note");
    let found = r#"{"key":"b","found":true,"probable":true,"value":"2","id":1}"#;
    folder.run("lookup d.fks --json b").succeeds().prints(format!("{found}\n"));
    folder.run("lookup d.fks --by-id 0").fails(&["d.fks", "fingerprints"]);
    assert_eq!(folder.stats("d.fks")["fingerprint_bits"], 32);
}

#[test]
fn a_blank_line_does_not_pass_fingerprints() {
    let folder = Folder::with_dict("--fingerprint 0 --unordered-ids", "a\n");
    folder.pipe("lookup d.fks --id --default none", "a\n\n").prints("0\nnone\n");
}

#[test]
fn too_few_bits_for_the_question_are_a_doubt() {
    let folder = Folder::with_dict("--fingerprint 0 --unordered-ids", "a.test\n");
    folder.run("lookup d.fks eve").succeeds().says("finds absent keys too");
    folder.run("lookup d.fks --strict -q eve").fails(&["0 bits", "--strict"]);
    folder.run("lookup d.fks --strict --id a.test").succeeds().prints("0\n");
    let folder = Folder::with_dict("--fingerprint 8", "a.test\n");
    folder.run("lookup d.fks --strict --parents b.a.test").fails(&["every name under it"]);
}

#[test]
fn an_update_says_what_becomes_of_keys_and_unordered_ids() {
    let folder = Folder::with_dict("--unordered-ids", keys(50));
    let before = folder.run("dump d.fks --format vocab").text();
    folder.write("gone.txt", keys(1));
    folder.run("build d.fks --format vocab --remove gone.txt -o gaps.fks").succeeds();
    let after = folder.run("dump gaps.fks --format vocab").text();
    let pairs = |text: &str| serde_json::from_str::<serde_json::Map<_, _>>(text).unwrap();
    assert_eq!(pairs(&after).iter().filter(|&(key, id)| pairs(&before)[key] == *id).count(), 49);
    folder
        .run("build d.fks --fingerprint 8 -o d.fks")
        .says("--ids keeps them")
        .says("become fingerprints");
}
