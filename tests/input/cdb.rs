//! cdb's text form, held against tinycdb.

use std::{fs, process::Command};

use fks::input::{ErrorKind, Format};

use crate::{
    round_trip::export,
    support::{file, has_tinycdb},
};

#[test]
fn lengths_decide_and_nothing_is_escaped() {
    let text = "+4,2:a->\n->\r\0\n+0,0:->\n\n";
    file("a.cdb", text).read().has_pairs(&[("a->\n", "\r\0"), ("", "")]).on_lines(&[1, 2]);
    file("a.cdb", text).with(|o| o.keys_only(true)).read().has_keys(&["a->\n", ""]);
}

#[test]
fn every_truncation_is_refused() {
    let text = "+1,2:a->bc\n+1,0:d->\n\n";
    for len in 0..text.len() {
        let record = 1 + text[..len].matches('\n').count() as u64;
        file("a.cdb", &text[..len]).fails(ErrorKind::Syntax, record, "cut off");
    }
}

#[test]
fn other_damage_is_refused() {
    file("a.cdb", "+1,1:ab->c\n\n").fails(ErrorKind::Syntax, 1, "record 1: expected '->'");
    file("a.cdb", "+1,1:a->c\r\n\r\n").fails(ErrorKind::Syntax, 1, "LF");
    file("a.cdb", "+1,1:a->c\n\n+1,1:b->d\n\n").fails(ErrorKind::Syntax, 2, "separate inputs");
    file("a.cdb", "+1,1:a->c\n+1:b\n\n").fails(ErrorKind::Ragged, 2, "mixed");
    file("a.cdb", "\0\x08\0\0").fails(ErrorKind::Syntax, 1, "cdb -d");
}

#[test]
fn tinycdb_reads_our_text_and_we_read_its() {
    if !has_tinycdb() {
        return;
    }
    let folder = tempfile::tempdir().unwrap();
    let cdb = |args: &[&str]| {
        let output = Command::new("cdb").args(args).current_dir(&folder).output().unwrap();
        assert!(output.status.success(), "{output:?}");
        output.stdout
    };
    let mut entries: Vec<_> = (0..=255)
        .map(|byte| (vec![byte; usize::from(byte % 5)], Some(vec![!byte; usize::from(byte % 7)])))
        .collect();
    entries.push((b"apple".into(), Some(b"red\n".into())));
    fs::write(folder.path().join("text"), export(&entries, Format::Cdb).unwrap()).unwrap();

    cdb(&["-c", "db", "text"]);
    assert_eq!(cdb(&["-q", "db", "apple"]), b"red\n");
    assert_eq!(file("a.cdb", cdb(&["-d", "db"])).read().entries, entries);

    let keys: Vec<_> = entries.into_iter().map(|(key, _)| (key, None)).collect();
    let listed = cdb(&["-l", "db"]);
    assert_eq!(listed, export(&keys, Format::Cdb).unwrap());
    assert_eq!(file("a.cdb", listed).read().entries, keys);
}
