//! Small inputs that are easy to misread, each with the right result and the right notes.

use crate::support::{Folder, Run, gzip};

/// One build. The methods that check its result can be chained.
struct Case {
    folder: Folder,
    run: Run,
}

/// Builds from `input`. The first word of `arguments` is the name to save it under.
fn build(arguments: &str, input: impl AsRef<[u8]>) -> Case {
    let folder = Folder::new();
    folder.write(arguments.split(' ').next().unwrap(), input);
    let run = folder.run(&format!("build -o d.fks {arguments}"));
    Case { folder, run }
}

/// What a row of a table expects.
enum Expect {
    /// Exactly these lines in the dump, in any order.
    Entries(&'static [&'static str]),
    Id(&'static str, u64),
    Note(&'static str),
    NoNote,
    NeverSays(&'static str),
    Error(&'static str),
}

use Expect::{Entries, Error, Id, NeverSays, NoNote, Note};

impl Case {
    fn meets(&self, expectation: &Expect) -> bool {
        let said = &self.run.stderr;
        let dump = |format| self.folder.run(&format!("dump d.fks {format}"));
        match *expectation {
            Error(part) => self.run.status == Some(2) && said.contains(part),
            _ if self.run.status != Some(0) => false,
            Entries(expected) => {
                let as_line = |line: &str| {
                    let entry: serde_json::Value = serde_json::from_str(line).unwrap();
                    let parts = ["key", "value"].map(|name| entry[name].as_str());
                    parts.into_iter().flatten().collect::<Vec<_>>().join(" -> ")
                };
                let lines: Vec<_> = dump("--format jsonl").text().lines().map(as_line).collect();
                lines.len() == expected.len()
                    && lines.iter().all(|line| expected.contains(&&**line))
            }
            Id(key, id) => dump("--format vocab --keys-only").json()[key] == id,
            Note(part) => said.lines().any(|line| line.starts_with("note:") && line.contains(part)),
            NoNote => !said.contains("note:"),
            NeverSays(part) => !said.contains(part),
        }
    }
}

/// Runs every row, and reports all that fail.
fn check<I: AsRef<[u8]>>(rows: &[(&str, I, &[Expect])]) {
    let mut failures = String::new();
    for (arguments, input, expectations) in rows {
        let case = build(arguments, input);
        if let Some(index) = expectations.iter().position(|expected| !case.meets(expected)) {
            let input = &input.as_ref()[..input.as_ref().len().min(100)];
            let (said, dump) =
                (&case.run.stderr, case.folder.run("dump d.fks --format jsonl").text());
            failures += &format!(
                "\n{arguments} on {} fails check {index}:\n{said}{dump}",
                input.escape_ascii()
            );
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn vocabularies() {
    let (blank, separator) = ("[PAD]\nfig\n\nplum\n", "[PAD]\nfig\n\u{2028}\nplum\n");
    let (hashes, micro) = ("[PAD]\n#\nfig\n##s\nplum\n", "µ\nμ\nplum\n");
    let object = r#"{"fig":1,"kiwi":2,"plum":0}"#;
    let nested = r#"{"version":"1","model":{"vocab":{"fig":0}}}"#;
    let wrapped = r#"{"count":2,"results":[{"id":"a","n":1},{"id":"b","n":2}]}"#;
    check(&[
        ("v.txt --ids", blank, &[Id("plum", 2), Note("line numbers"), Note("--format vocab")]),
        ("v.txt --format vocab", blank, &[Id("plum", 3), Id("", 2), NoNote]),
        ("v.txt --ids", separator, &[Note("line numbers"), NeverSays("--trim")]),
        ("v.txt --format vocab", separator, &[Id("plum", 3), NoNote]),
        ("v.txt --ids", hashes, &[Id("plum", 4), NeverSays("--comment")]),
        ("v.txt --ids --ignore-case", micro, &[Id("plum", 1), Note("ids are shifted")]),
        (
            "v.txt --ignore-case --format vocab --duplicates first",
            micro,
            &[Id("plum", 2), NeverSays("--")],
        ),
        ("v.json --ids", object, &[Note("--format vocab")]),
        ("v.json --format vocab", object, &[Id("plum", 0), Id("kiwi", 2), NoNote]),
        ("v.txt --format vocab", "{\n\"fig\":1,\n\"plum\":0\n}\n", &[Id("plum", 0)]),
        ("v.json", nested, &[Note("--pointer")]),
        (
            "v.json --format vocab --pointer /model/vocab",
            nested,
            &[Entries(&["fig"]), Id("fig", 0)],
        ),
        ("v.json", wrapped, &[Note("--pointer")]),
        ("v.json --pointer /results", wrapped, &[Entries(&["a -> 1", "b -> 2"])]),
    ]);
}

#[test]
fn block_lists_and_maps() {
    let hosts =
        "127.0.0.1  localhost\n0.0.0.0\tpixel.example  # why\n0.0.0.0 a.example b.example\n";
    let digests = format!("{}:3\n{}:17\n", "5BAA61E4".repeat(5), "7C4A8D09".repeat(5));
    let map = "alpha one two\nbeta\tthree\ngamma   four\nlone\n";
    let commented = "pixel.example # why\n  # aside\nads.example\n";
    let names = &["pixel.example", "ads.example"];
    check(&[
        ("l.txt", "0.0.0.0 ads.example\n0.0.0.0 pixel.example\n", &[Note("--format hosts")]),
        (
            "l.txt --format hosts",
            hosts,
            &[Entries(&["pixel.example", "a.example", "b.example"]), Note("localhost")],
        ),
        ("l.txt", "fig 30\nplum 20\n", &[Note("--format fields")]),
        ("l.txt", &digests, &[Note("--delimiter ':'")]),
        ("l.txt", "0001;ONE;Lu\n0002;TWO;Lu\n", &[Note("--delimiter ';'")]),
        ("l.txt --delimiter ; --value 3,2", "0001;ONE;Lu\n", &[Entries(&["0001 -> Lu;ONE"])]),
        ("l.txt", "ice cream\nhot dog\nnew york city\n", &[NoNote]),
        ("l.txt", "https://a.example/x\nhttps://b.example/y\n", &[NoNote]),
        (
            "l.txt --format fields",
            map,
            &[Entries(&["alpha -> one two", "beta -> three", "gamma -> four", "lone -> "])],
        ),
        ("l.txt --comment #", commented, &[Note("--inline-comment"), NeverSays(" --comment")]),
        ("l.txt --inline-comment #", commented, &[Entries(names), NoNote]),
        ("l.txt", "// a list\npixel.example\nads.example\n", &[Note("--comment '//'")]),
        ("l.txt", "! a list\npixel.example\nads.example\n", &[Note("--comment '!'")]),
        (
            "l.txt --comment ! --comment //",
            "! a\n// b\npixel.example\nads.example\n",
            &[Entries(names), NoNote],
        ),
        ("l.txt", "pass\rword\nb\n", &[Note("carriage return")]),
        ("l.txt", "", &[Entries(&[]), Note("--min-keys")]),
        ("l.txt --min-keys 1", "", &[Error("0 keys")]),
    ]);
}

#[test]
fn files_of_other_kinds() {
    let page = b"<!DOCTYPE html>\n<html><head><title>404</title></head>\n</html>\n".to_vec();
    let pointer = format!(
        "version https://git-lfs.github.com/spec/v1\noid sha256:{}\nsize 12\n",
        "4d".repeat(32)
    );
    let mut tar = vec![0; 2048];
    tar[..5].copy_from_slice(b"a.txt");
    tar[257..265].copy_from_slice(b"ustar\x0000");
    check(&[
        ("l.txt", page, &[Error("HTML")]),
        ("l.txt", pointer.into(), &[Error("Git LFS")]),
        ("l.txt", tar, &[Error("tar archive")]),
        ("l.txt", b"ARROW1\0\0\xff\xff\xff\xff\x78\0\0\0".to_vec(), &[Error("Arrow")]),
        ("l.txt.gz", [gzip(b"fig\n"), vec![0; 512]].concat(), &[Entries(&["fig"])]),
    ]);
}

#[test]
fn tables() {
    let addresses = "id;adresse\nK1;\"Amt, Nord\nWeg 1, Ort\"\nK2;\"Amt, Süd\nWeg 2, Ort\"\n";
    let (types, whole) =
        ("mime\ntext/html; q=1\ntext/css; q=2\n", &["text/html; q=1", "text/css; q=2"]);
    let fruit = "word|desc\napple|red, round\npear|green, long\n";
    let quoted = "\"code\"\t\"price\"\n\"A1\"\t\"3\"\n";
    check(&[
        (
            "t.csv",
            addresses,
            &[Entries(&["K1 -> Amt, Nord\nWeg 1, Ort", "K2 -> Amt, Süd\nWeg 2, Ort"])],
        ),
        ("t.csv --key mime", types, &[Entries(whole)]),
        ("t.csv", types, &[Entries(whole)]),
        ("t.csv --no-header", "host=a;port=1\nhost=b;port=2\n", &[Note("--delimiter")]),
        ("t.csv", fruit, &[Entries(&["apple -> red, round", "pear -> green, long"])]),
        ("t.csv --header", "word,\napple,1\npear,2\n", &[Entries(&["apple -> 1", "pear -> 2"])]),
        (
            "t.csv",
            "Prices\nword,n\napple,1\npear,2\n",
            &[Entries(&["apple -> 1", "pear -> 2"]), Note("word")],
        ),
        (
            "t.csv",
            "1,first.example\n2,second.example\n",
            &[Entries(&["1 -> first.example", "2 -> second.example"]), Note("data")],
        ),
        ("t.tsv --key code", quoted, &[Entries(&["A1 -> 3"])]),
        ("t.json", r#"{"a":NaN,"b":1}"#, &[Entries(&["a -> NaN", "b -> 1"])]),
        ("t.tsv", "a\t\\N\nb\tC:\\\\dir\n", &[Note("PostgreSQL")]),
    ]);
}

#[test]
fn options_for_the_inputs_do_not_misread_the_removal_list() {
    let folder = Folder::new();
    folder.write("base.csv", "word,n\napple,1\npear,2\nplum,3\n");
    folder.write("old.tsv", "apple\t1\npear\t2\nkiwi\t9\n");
    let run = folder.run("build base.csv --header --remove old.tsv -o d.fks").succeeds();
    run.says("removed 2 keys; 1 listed key matched nothing");
    assert_eq!(folder.entries("d.fks"), ["plum\t3"]);
}

#[test]
fn a_failed_download_keeps_the_old_file_under_a_minimum() {
    let folder = Folder::with_dict("", "a\nb\n");
    folder.shell("false | fks build - --min-keys 1 -o d.fks").fails(&["0 keys", "--min-keys"]);
    assert_eq!(folder.entries("d.fks"), ["a", "b"]);
}
