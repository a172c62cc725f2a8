//! Both ways against tinycdb's `cdb`.

use crate::support::{AWKWARD, Folder, Run, cdb_text, has};

fn cdb(folder: &Folder, arguments: &str, input: impl AsRef<[u8]>) -> Run {
    Run::of(folder.command("cdb", arguments), input).succeeds()
}

#[test]
fn a_database_survives_the_way_there_and_back() {
    if !has("cdb") {
        return;
    }
    let folder = Folder::new();
    let entries = [AWKWARD, &[(b"twice", b"1"), (b"twice", b"2")]].concat();
    cdb(&folder, "-c old.cdb", cdb_text(&entries));
    let text = cdb(&folder, "-d old.cdb", "").stdout;
    folder.pipe("build - --format cdb --ids --duplicates all -o d.fks", text).succeeds();
    folder.run("lookup d.fks twice").prints(cdb(&folder, "-q -m old.cdb twice", "").stdout);

    cdb(&folder, "-c new.cdb", folder.run("dump d.fks --format cdb").succeeds().stdout);
    assert_eq!(folder.read("new.cdb"), folder.read("old.cdb"));
    assert_eq!(folder.built("old.cdb --ids --duplicates all"), folder.read("d.fks"));
}

#[test]
fn a_key_list_becomes_keys_with_empty_values() {
    let folder = Folder::with_dict("--ids", "tea\nmate\n");
    let text = folder.run("dump d.fks --format cdb").prints("+3,0:tea->\n+4,0:mate->\n\n").stdout;
    if has("cdb") {
        cdb(&folder, "-c keys.cdb", text);
        let listed = cdb(&folder, "-l keys.cdb", "").stdout;
        folder.pipe("build - --format cdb --ids -o -", listed).prints(folder.read("d.fks"));
    }
}
