//! Hosts files and domain lists.

use fks::input::{ErrorKind, Format};

use crate::support::{Case, file, fixture};

fn hosts(text: &str) -> Case {
    file("list", text).with(|o| o.format(Format::Hosts))
}

#[test]
fn every_name_on_every_line_is_a_key() {
    hosts(&fixture("hosts.txt"))
        .read()
        .has_keys(&["ads.example", "pixel.example", "a.example", "bücher.example"])
        .on_lines(&[5, 6, 7, 7])
        .noting(&["left out 3 names of the machine itself (first on line 2: \"localhost\")"]);
    hosts("a.example\n  b.example#why\n\u{feff}c.example\u{a0}\n0 d.example\n1.2.3.4.example\n")
        .read()
        .has_keys(&["a.example", "b.example", "c.example", "d.example", "1.2.3.4.example"])
        .noting(&[]);
}

#[test]
fn the_usual_preamble_gives_no_keys() {
    let preamble = "127.0.0.1 LocalHost.localdomain local\n255.255.255.255 broadcasthost\n\
                    fe80::1%lo0 localhost\nff02::3 ip6-allhosts\n0.0.0.0 0.0.0.0\n";
    hosts(preamble).read().has_keys(&[]).noting(&["5 names of the machine", "\"0.0.0.0 0.0.0.0\""]);
}

#[test]
fn what_is_no_host_name_gets_a_note() {
    hosts("*.a.example\nhttp://b.example/\n")
        .read()
        .noting(&["2 keys that no host name can match"]);
    hosts("! Title: x\n||a.example^\nb.example##.ad\n")
        .read()
        .noting(&["2 Adblock rules", "comment(\"!\")"]);
    hosts("a.example ; why not\n").read().noting(&["inline_comment(\";\")"]);
    hosts("  ! x\na.example\n")
        .with(|o| o.comment("!"))
        .read()
        .has_keys(&["a.example"])
        .noting(&[]);
    hosts("").with(|o| o.delimiter(b' ')).fails(ErrorKind::Options, None, "hosts format");
}

#[test]
fn a_hosts_file_read_as_lines_gets_one_note() {
    for text in [
        "0.0.0.0 ads.example\n0.0.0.0 pixel.example\n",
        "127.0.0.1\tads.example",
        &fixture("hosts.txt"),
    ] {
        file("list", text).read().noting(&["Format::Hosts"]);
    }
    file("list", "[Adblock Plus 2.0]\n! Title: x\n||a.example^\n")
        .read()
        .noting(&["Adblock", "\"!\""]);
}
