//! `--value-type`, and how `lookup` and `dump` print such values.

use crate::support::Folder;

#[test]
fn values_are_printed_as_text_and_as_json() {
    let cases = [
        ("integer", "-007", "-7", "-7"),
        ("float", "1e3", "1000.0", "1000.0"),
        ("float", "inf", "inf", r#""inf""#),
        ("text", "12", "12", r#""12""#),
        ("json", r#""12""#, r#""12""#, r#""12""#),
        ("json", r#"{"base64":"/w=="}"#, r#"{"base64":"/w=="}"#, r#"{"base64":"/w=="}"#),
        ("f32[2]", "0.1 2", "[0.1,2.0]", "[0.1,2.0]"),
        ("u16[]", "", "[]", "[]"),
        ("i8[,2]", "1,2,3,4", "[[1,2],[3,4]]", "[[1,2],[3,4]]"),
        ("date", "2024-01-31", "2024-01-31", r#""2024-01-31""#),
        ("{a:text}", r#"{"a":"x\ty"}"#, r#"{"a":"x\ty"}"#, r#"{"a":"x\ty"}"#),
    ];
    for (name, given, text, json) in cases {
        let folder = Folder::with_dict(
            &format!("--format tsv --value-type {name}"),
            format!("k\t{given}\n"),
        );
        folder.run("lookup d.fks k").prints(format!("{text}\n"));
        folder
            .run("lookup d.fks --json k")
            .prints(format!("{{\"key\":\"k\",\"found\":true,\"value\":{json}}}\n"));
        folder
            .run("dump d.fks --format jsonl")
            .prints(format!("{{\"key\":\"k\",\"value\":{json}}}\n"));
        for format in ["tsv", "jsonl", "cdb"] {
            let dump = folder.run(&format!("dump d.fks --format {format}")).succeeds().text();
            folder
                .pipe(&format!("build - --format {format} --value-type {name} -o again.fks"), dump)
                .succeeds();
            assert!(folder.read("again.fks") == folder.read("d.fks"), "{name} as {format}");
        }
    }
}

#[test]
fn joins_and_several_values_print_numbers() {
    let folder =
        Folder::with_dict("--format tsv --value-type integer --duplicates all", "k\t10\nk\t-300\n");
    folder.pipe("lookup d.fks --key 2", "x\tk\n").prints("x\tk\t10\nx\tk\t-300\n");
    assert_eq!(folder.run("lookup d.fks --json k").json()["values"], serde_json::json!([10, -300]));
    assert_eq!(folder.stats("d.fks")["value_type"], "integer");
    assert!(folder.run("stats d.fks").text().contains("value type    integer"));
}

#[test]
fn a_value_that_does_not_fit_names_its_line_and_keeps_the_old_file() {
    let folder = Folder::with_dict("--format tsv --value-type integer", "a\t1\n");
    let old = folder.read("d.fks");
    folder
        .write("new.tsv", "b\t2\nc\tmany\n")
        .write("counts.tsv", "word\tcount\n")
        .write("keys.txt", "d\n");
    folder
        .run("build d.fks new.tsv -o d.fks")
        .fails(&["new.tsv, line 2", "\"many\" is no integer"]);
    folder.run("build counts.tsv d.fks -o d.fks").fails(&["counts.tsv, line 1", "--skip 1"]);
    folder
        .run("build keys.txt --value-type float -o d.fks")
        .fails(&["keys.txt, line 1", "there is none"]);
    folder.run("build new.tsv --value-type f32[2] -o d.fks").fails(&["line 1", "it has 1 number"]);
    folder
        .run("build new.tsv --value-type int -o d.fks")
        .fails(&["--value-type", "integer, float"]);
    folder.run("build keys.txt --value-type json --bloom 0.1 -o d.fks").fails(&["--value-type"]);
    assert!(folder.read("d.fks") == old);
}

#[test]
fn a_file_of_no_keys_keeps_its_type_also_in_shards_and_updates() {
    let folder = Folder::new();
    for options in ["", "--shards 2"] {
        folder.pipe(&format!("build - --value-type f32[3] -o d.fks {options}"), "").succeeds();
        folder.run("build d.fks -o again.fks").succeeds();
        assert_eq!(folder.stats("d.fks")["value_type"], "f32[3]");
        assert_eq!(folder.stats("again.fks")["value_type"], "f32[3]");
    }
}

#[test]
fn a_value_of_several_pieces_is_converted_whole() {
    let numbers: Vec<_> = (0..400_000).map(|number| number.to_string()).collect();
    let folder =
        Folder::with_dict("--format tsv --value-type u32[]", format!("k\t{}\n", numbers.join(" ")));
    folder.run("build d.fks --value-type u64[] -o d.fks").succeeds();
    folder.run("lookup d.fks k").prints(format!("[{}]\n", numbers.join(",")));
}
