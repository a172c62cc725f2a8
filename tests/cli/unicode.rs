//! Files that were folded with Unicode tables which this release does not have.

use fks_testkit::samples::parts::repair;

use crate::support::Folder;

#[test]
fn everything_but_a_lookup_works_and_a_rebuild_mends_that() {
    let folder = Folder::with_dict("--ignore-case --ids", "Größe\nplum\n");
    let sound = folder.read("d.fks");
    let mut bytes = sound.clone();
    bytes[104] = 99;
    repair(&mut bytes);
    folder.write("d.fks", bytes);

    folder.run("lookup d.fks plum").fails(&["d.fks", "Unicode 99.0.0"]);
    folder.run("dump d.fks").succeeds().prints("Größe\nplum\n");
    folder.run("verify d.fks").succeeds();
    assert_eq!(folder.stats("d.fks")["case_unicode_version"], "99.0.0");
    folder.run("build d.fks -o d.fks").succeeds().says("Unicode");
    assert_eq!(folder.read("d.fks"), sound);
}
