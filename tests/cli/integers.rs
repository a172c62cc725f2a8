//! `--integers`: keys that are read and printed as numbers.

use crate::support::Folder;

const CODES: &str = "404\tNot Found\n-1\tunknown\n12345678\teight digits\n";
const HUGE: &str = "18446744073709551615";

fn codes() -> Folder {
    Folder::with_dict("--format tsv --integers --ids", CODES)
}

#[test]
fn lookup_reads_numbers() {
    let folder = codes();
    folder
        .run("lookup d.fks 404 -1 +0404 12345678")
        .succeeds()
        .prints("Not Found\nunknown\nNot Found\neight digits\n");
    folder
        .pipe("lookup d.fks --with-key", "404\r\n5\r\n-1\r\n")
        .exits(1)
        .prints("404\tNot Found\n-1\tunknown\n");
    folder.pipe("lookup d.fks -v", "404\n5\n").exits(1).prints("5\n");
    folder.pipe("lookup d.fks -c", "404\n5\n").exits(1).prints("1\n");
    folder.run("lookup d.fks --by-id --with-key 1").succeeds().prints("-1\tunknown\n");
    folder.run("lookup d.fks --json 404 5").exits(1).prints(
        "{\"key\":404,\"found\":true,\"value\":\"Not Found\",\"id\":0}\n{\"key\":5,\"found\":false}\n",
    );
    assert_eq!(folder.run("lookup d.fks --json --by-id 1").succeeds().json()["key"], -1);
    folder.run("lookup d.fks --parents 404").fails(&["d.fks has integer keys"]);
}

#[test]
fn a_negative_key_and_a_huge_one_are_never_confused() {
    codes().run(&format!("lookup d.fks {HUGE} {HUGE}000")).exits(1).prints("");
    for options in ["", "--shards 3", "--bloom 0.5"] {
        let folder = Folder::with_dict(&format!("--integers {options}"), format!("7\n{HUGE}\n"));
        folder.run(&format!("lookup d.fks -1 7 {HUGE}")).exits(1).prints(format!("7\n{HUGE}\n"));
        assert_eq!(folder.stats("d.fks")["integers"], "unsigned");
    }
    let mixed = Folder::new().pipe("build - --integers -o d.fks", format!("1\n-5\n{HUGE}\n"));
    mixed.fails(&["-5 at standard input, line 2", &format!("{HUGE} at standard input, line 3")]);
}

#[test]
fn a_query_that_is_no_number_is_an_error_unless_every_line_is_answered() {
    let folder = codes();
    folder
        .run("lookup d.fks 404 four")
        .fails(&["\"four\" is not a decimal integer"])
        .prints("Not Found\n");
    folder
        .pipe("lookup d.fks", "404\n\n4.0\n-1\n")
        .fails(&["line 3: \"4.0\""])
        .prints("Not Found\n");
    let lenient = folder.pipe("lookup d.fks --default ?", "x\n\n404\ny\n").exits(1);
    assert_eq!(lenient.prints("?\n?\nNot Found\n?\n").says("line 1").stderr.lines().count(), 1);
    let table = folder.pipe("lookup d.fks --key code --format csv", "url,code\n/a,404\n/b,n/a\n");
    table.exits(1).prints("url,code,value\n/a,404,Not Found\n").says("line 3: \"n/a\"");
}

#[test]
fn dump_prints_numbers_that_build_reads_back() {
    let folder = codes();
    folder.run("dump d.fks").succeeds().prints(CODES);
    assert!(folder.run("dump d.fks --format jsonl").succeeds().text().starts_with("{\"key\":404,"));
    assert_eq!(folder.run("dump d.fks --format vocab --keys-only").succeeds().json()["-1"], 1);
    for format in ["tsv", "jsonl", "cdb"] {
        folder
            .write("text", folder.run(&format!("dump d.fks --format {format}")).succeeds().stdout);
        assert_eq!(
            folder.built(&format!("text --format {format} --integers --ids")),
            folder.read("d.fks")
        );
    }
}

#[test]
fn a_key_that_is_no_number_names_its_line() {
    let folder = Folder::new();
    folder.write("codes.tsv", format!("code\tname\n{CODES}"));
    folder.run("build codes.tsv --integers --no-header -o d.fks").fails(&[
        "codes.tsv, line 1",
        "\"code\" is not a decimal",
        "--skip 1",
    ]);
    folder.run("build codes.tsv --integers --skip 1 -o d.fks").succeeds();
    folder.run("build codes.tsv --integers --header -o d.fks").succeeds();
    folder
        .pipe("build - --integers --format tsv -o d.fks", "7\ta\n07\tb\n")
        .fails(&["duplicate key \"7\""]);
}

#[test]
fn an_update_inherits_integers() {
    let folder = codes();
    folder.write("new.tsv", "500\tError\n").write("old.txt", "0404\n");
    folder.run("build new.tsv d.fks --remove old.txt -o d.fks").succeeds();
    assert_eq!(folder.entries("d.fks"), ["-1\tunknown", "12345678\teight digits", "500\tError"]);
    assert_eq!(folder.stats("d.fks")["integers"], "signed");
}

#[test]
fn dictionaries_of_text_and_of_integers_mix_as_their_dumps_would() {
    let folder = codes();
    folder.pipe("build - --format tsv -o text.fks", "87654321\tdigits\n").succeeds();
    folder.run("build d.fks text.fks -o numbers.fks").succeeds();
    folder
        .run("build text.fks d.fks -o words.fks")
        .succeeds()
        .says("integer keys are now decimal text");
    assert_eq!(folder.entries("numbers.fks"), folder.entries("words.fks"));
    folder.run("lookup numbers.fks 087654321").succeeds();
    folder.run("lookup words.fks 087654321").exits(1);
}

#[test]
fn a_spelling_that_inherited_integers_lose_is_reported() {
    let folder = codes();
    for key in ["02134", "+1", "-0", "5 "] {
        folder.write("zips.tsv", format!("{key}\tAllston\n"));
        folder.run("build zips.tsv -o zips.fks").succeeds();
        for input in ["zips.tsv", "zips.fks"] {
            let build = format!("build d.fks {input} -o new.fks");
            folder.run(&build).succeeds().says(&format!("{input}: its keys lose leading zeros"));
            let asked = folder.run(&format!("{build} --integers")).succeeds();
            assert!(!asked.stderr.contains("note"));
        }
    }
}

#[test]
fn removing_a_number_outside_the_range_changes_nothing() {
    for (keys, removed) in [
        ("1\n18446744073709551615\n", "-1\n"),
        ("1\n-1\n", "18446744073709551615\n"),
        ("1\n", "18446744073709551615\n-2\n"),
    ] {
        let folder = Folder::with_dict("--integers", keys);
        folder.write("old.txt", removed);
        folder.run("build d.fks --remove old.txt -o new.fks").succeeds().says("matched nothing");
        assert_eq!(folder.read("new.fks"), folder.read("d.fks"));
    }
}

#[test]
fn folding_is_refused_before_any_input_is_read() {
    let folder = codes();
    for arguments in [
        "missing.txt --integers --ignore-case",
        "missing.txt --integers --normalize nfc",
        "d.fks --ignore-case",
    ] {
        folder.run(&format!("build {arguments} -o new.fks")).fails(&["integer keys cannot"]);
    }
}

#[test]
fn analyze_sees_the_numbers() {
    let numbers: String = (0..300).map(|number| format!("{}\n", number * 7)).collect();
    let folder = Folder::with_dict("--integers --ids", &numbers);
    let analyze = |input| format!("analyze {input} --integers --scheme fks --family matrix --json");
    folder.run(&analyze("d.fks")).succeeds().prints(folder.pipe(&analyze("-"), numbers).stdout);
}
