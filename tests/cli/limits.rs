//! The limits on keys, values and nesting.

use std::io::Write;

use crate::support::{Folder, Run, zstd};

const MIB: usize = 1 << 20;

#[test]
fn a_key_may_have_one_mebibyte() {
    let key = "k".repeat(MIB);
    let folder = Folder::with_dict("", &key);
    folder.pipe("lookup d.fks -c", &key).succeeds().prints("1\n");
    for command in ["build - -o x.fks", "lookup d.fks"] {
        folder.pipe(command, format!("a\n{key}k\n")).fails(&["standard input, line 2", "limit"]);
    }
}

#[test]
fn an_endless_line_is_refused() {
    let folder = Folder::with_dict("", "a\n");
    for command in
        ["build - -o x.fks", "build - --format csv -o x.fks", "lookup d.fks", "analyze -"]
    {
        let mut child = folder.spawn(command);
        while child.stdin.as_mut().unwrap().write_all(&[b'x'; 1 << 16]).is_ok() {}
        Run::wait(child).fails(&["line 1", "limit"]);
    }
}

#[test]
fn a_compressed_bomb_is_refused() {
    let bomb = zstd("x".repeat(4 * MIB)).repeat(2500);
    let folder = Folder::new();
    folder.write("bomb.zst", bomb).run("build bomb.zst -o d.fks").fails(&["bomb.zst", "limit"]);
}

#[test]
fn a_value_past_the_limit_is_refused_by_its_length() {
    let run = Folder::new().pipe("build - --format cdb -o -", format!("+1,{}:k->", 256 * MIB + 1));
    run.fails(&["record 1", "limit", "256 MiB"]);
}

#[test]
fn json_may_nest_128_levels() {
    let nested =
        |levels: usize| format!("{{\"k\":{}{}}}", "[".repeat(levels - 1), "]".repeat(levels - 1));
    let folder = Folder::new();
    folder.write("a.json", nested(128)).run("build a.json -o d.fks").succeeds();
    folder
        .write("a.json", nested(129))
        .run("build a.json -o d.fks")
        .fails(&["a.json, line 1", "limit"]);
}
