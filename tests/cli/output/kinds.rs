//! Outputs that are not plain files.

use std::fs;
use std::os::unix::fs::FileTypeExt;

use super::{BUILD, Rebuild};

#[test]
fn symbolic_links_are_followed_and_stay() {
    let Rebuild { folder, new, .. } = Rebuild::new(10);
    folder.shell("mkdir sub; ln -s ../d.fks sub/near; ln -s sub/near far").succeeds();
    folder.run("build in -o far").succeeds();
    assert!(folder.path("far").is_symlink() && folder.path("sub/near").is_symlink());
    assert_eq!(folder.read("d.fks"), new);
}

#[test]
fn a_dangling_link_gets_its_target_and_a_loop_is_an_error() {
    let Rebuild { folder, new, .. } = Rebuild::new(10);
    folder.shell("ln -s made.fks link; fks build in -o link").succeeds();
    assert!(folder.path("link").is_symlink());
    assert_eq!(folder.read("made.fks"), new);
    folder.shell("ln -s loop loop; fks build in -o loop").fails(&["loop", "symbolic links"]);
}

#[test]
fn another_hard_link_keeps_the_old_file() {
    let Rebuild { folder, old, new, .. } = Rebuild::new(10);
    folder.shell(&format!("ln d.fks backup; fks {BUILD}")).succeeds();
    assert_eq!((folder.read("backup"), folder.read("d.fks")), (old, new));
}

#[test]
fn a_named_pipe_and_a_device_are_written_to() {
    let Rebuild { folder, new, .. } = Rebuild::new(10_000);
    let kind = |name| fs::metadata(folder.path(name)).unwrap().file_type();
    folder.shell("mkfifo pipe; cat pipe & fks build in -o pipe").succeeds().prints(new);
    assert!(kind("pipe").is_fifo());
    folder.shell("ln -s /dev/null sink; fks build in -o sink").succeeds();
    assert!(kind("sink").is_char_device());
}

#[test]
fn standard_output_is_written_where_it_stands() {
    let Rebuild { folder, new, .. } = Rebuild::new(10);
    for name in ["-", "/dev/stdout", "/dev/fd/1"] {
        folder.run(&format!("build in -o {name}")).succeeds().prints(&new);
        folder.shell(&format!("{{ printf head; fks build in -o {name}; }} > out")).succeeds();
        assert_eq!(folder.read("out"), [b"head", &new[..]].concat(), "{name}");
    }
    assert_eq!(folder.names(), ["d.fks", "in", "out"]);
}

#[test]
fn the_longest_name_can_be_replaced() {
    let Rebuild { folder, new, .. } = Rebuild::new(10);
    let name = "n".repeat(255);
    folder.write(&name, "old").run(&format!("build in -o {name}")).succeeds();
    assert_eq!(folder.read(&name), new);
}
