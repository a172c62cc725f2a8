//! The shell jobs of `fks lookup`: defaults, parent domains, and tables by a column.

use crate::support::{COLOURS, Folder, cdb_text};

fn colours() -> Folder {
    Folder::with_dict("--format tsv --ids", COLOURS)
}

#[test]
fn a_blank_query_does_not_pass_an_allow_list() {
    let folder = Folder::with_dict("", "alice\n");
    for blank in ["\n", " \t\n", "\r\n\r\n", "\u{feff}\n"] {
        for flags in ["-q", "", "--any", "--json", "--trim -c", "--key 1"] {
            folder.pipe(&format!("lookup d.fks {flags}"), blank).exits(1);
        }
    }
    folder.pipe("lookup d.fks -q", "\nalice\n\n").succeeds();
}

#[test]
fn every_line_gets_one_line_with_a_default_or_as_json() {
    let (folder, queries) = (colours(), "lime\nZZ\n\napple\n");
    folder
        .pipe("lookup d.fks --default -", queries)
        .exits(1)
        .prints("green\n-\n-\nred\n")
        .says_nothing();
    folder
        .pipe("lookup d.fks --default -1 --id --with-key", queries)
        .prints("lime\t2\nZZ\t-1\n\t-1\napple\t0\n");
    folder.run("lookup d.fks --default none fig").exits(1).prints("none\n").says_nothing();
    let json = folder.pipe("lookup d.fks --json", queries).text();
    assert_eq!(
        (json.lines().count(), json.lines().nth(2)),
        (4, Some(r#"{"key":"","found":false}"#))
    );
    folder.pipe("lookup d.fks --default -", "lime\n\n").succeeds();

    let many = Folder::with_dict("--format tsv --duplicates all", "a\t1\na\t2\n");
    many.pipe("lookup d.fks --default 0", "a\nb\n").prints("1\n0\n");
}

#[test]
fn any_gives_the_status_of_grep() {
    let folder = colours();
    let cases = [("lime\nfig\n", 0, 0), ("lime\n", 0, 1), ("fig\n", 1, 0), ("", 1, 1)];
    for (queries, status, inverted) in cases {
        folder.pipe("lookup d.fks --any", queries).exits(status);
        folder.pipe("lookup d.fks --any -v -q", queries).exits(inverted);
    }
}

#[test]
fn the_longest_parent_gives_the_value() {
    let list = "test\ttop\nads.test\tads\n";
    let folder = Folder::with_dict("--format tsv --ignore-case", list);
    let queries = "IMG.ads.test\nbadads.test.\nattest\n";
    folder
        .pipe("lookup d.fks --parents --with-key", queries)
        .exits(1)
        .prints("IMG.ads.test\tads\nbadads.test.\ttop\n");
    assert_eq!(folder.run("lookup d.fks --parents --json a.ads.test").json()["match"], "ads.test");
    let filter = Folder::with_dict("--format tsv --keys-only --bloom 1e-9", list);
    filter.pipe("lookup d.fks --parents -v", queries).prints("attest\n");
}

#[test]
fn a_key_list_filters_rows_by_a_column() {
    let folder = Folder::with_dict("", "bad.test\n");
    let log = b"1\tbad.test\t\xff\r\n2\tgood.test\t\"x\n\n3\n4\twww.bad.test";
    folder
        .pipe("lookup d.fks --key 2", log)
        .exits(1)
        .prints(b"1\tbad.test\t\xff\r\n")
        .says("line 4: the row ends before");
    folder.pipe("lookup d.fks --key 2 -v --parents", log).prints("2\tgood.test\t\"x\n3\n");
    folder.pipe("lookup d.fks --key 2 -c --parents --any", log).succeeds().prints("2\n");
    folder
        .pipe("lookup d.fks --key 2 --format fields", "a   bad.test x\nb ok y\n")
        .prints("a   bad.test x\n");
}

#[test]
fn a_join_appends_a_column_and_keeps_the_rest_as_written() {
    let folder = Folder::with_dict(
        "--format tsv --ids --duplicates all",
        "fig\tgreen, \"soft\"\nplum\tred\nplum\tblue\n",
    );
    let orders = "n,Fruit\r\n\"1\n2\",\"fig\"\r\n3,kiwi\r\n4,plum\r\n";
    let join = |flags: &str| {
        folder.pipe(&format!("lookup d.fks --format csv --key fruit {flags}"), orders)
    };
    let fig = "n,Fruit,value\r\n\"1\n2\",\"fig\",\"green, \"\"soft\"\"\"\r\n";
    join("").exits(1).says_nothing().prints(format!("{fig}4,plum,red\r\n4,plum,blue\r\n"));
    join("--default ?").prints(format!("{fig}3,kiwi,?\r\n4,plum,red\r\n"));
    join("--id").prints("n,Fruit,id\r\n\"1\n2\",\"fig\",0\r\n4,plum,1\r\n");
    join("-v").prints("n,Fruit\r\n3,kiwi\r\n");
    folder
        .pipe("lookup d.fks --key 2 --delimiter ;", "a;plum\n")
        .prints("a;plum;red\na;plum;blue\n");
    folder.pipe("lookup d.fks --key kind", "n\tfruit\n").fails(&["line 1", "\"fruit\""]);
}

#[test]
fn a_query_that_is_not_text_is_answered_with_one_note() {
    let folder = colours();
    for (flags, lines) in [("--json", 4), ("--default -", 4), ("--key 1 --default -", 4)] {
        let run =
            folder.pipe(&format!("lookup d.fks {flags}"), b"lime\n\xe7\n\xff\0\napple\n").exits(1);
        assert_eq!(run.stdout.iter().filter(|&&byte| byte == b'\n').count(), lines, "{flags}");
        assert_eq!(run.says("line 2").says("--encoding").stderr.lines().count(), 1);
    }
}

#[test]
fn an_answer_that_reads_as_several_gets_one_note() {
    let folder = Folder::with_dict("--format cdb", cdb_text(&[(b"a", b"1\n2"), (b"b\tc", b"3")]));
    for queries in ["a\na\n", "b\tc\n"] {
        let run =
            folder.pipe("lookup d.fks --with-key", queries).succeeds().says("--json").says("-z");
        assert_eq!(run.stderr.lines().count(), 1);
    }
    folder.pipe("lookup d.fks --with-key -z", "b\tc\0").says("--json").never_says("-z");
    folder.pipe("lookup d.fks --with-key -z", "a\0").says_nothing();
    folder.run("lookup d.fks a").prints("1\n2\n").says_nothing();
    folder.pipe("lookup d.fks --key 1", "a\n").says("--format csv");
}
