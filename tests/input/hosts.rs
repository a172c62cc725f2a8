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
        .noting(&["3 names of the machine itself (first on line 2: \"localhost\")", "punycode"]);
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
fn what_is_no_host_name_is_skipped_and_counted() {
    for line in [
        "Server is not available to you",
        "404 Not Found",
        "0 results found",
        "Sorry, try again later.",
        "*.a.example",
        "http://b.example/",
        "10.0.0.0/8",
        "192.0.2.7",
        "a..example",
        "address=/a.example/0.0.0.0",
        "a.example CNAME .",
        "@@||ok.example^",
        "||a.example^$third-party",
        "||a.example/banner^",
        "news.example##.banner",
        "news.example#@#.banner",
    ] {
        let list = hosts(&format!("0.0.0.0 ads.example\n{line}\n")).read();
        list.has_keys(&["ads.example"]).noting(&["no plain names on 1 line (line 2"]);
    }
    hosts("0.0.0.0 a.example *.b.example\n").read().has_keys(&["a.example"]).noting(&["line 1"]);
    hosts("").with(|o| o.delimiter(b' ')).fails(ErrorKind::Options, None, "hosts format");
}

#[test]
fn plain_adblock_rules_and_comments_are_read() {
    hosts("[Adblock Plus 2.0]\n! Title\n||a.example^\n||zip^ # why\n; b\nc.example d.example. // why\n")
        .read()
        .has_keys(&["a.example", "zip", "c.example", "d.example"])
        .noting(&[]);
    hosts("  % x\na.example\n").with(|o| o.comment("%")).read().noting(&[]);
}

#[test]
fn names_that_may_not_match_as_meant_get_a_note() {
    hosts("Ads.Example\n").read().has_keys(&["Ads.Example"]).noting(&["ignore_case"]);
    hosts("forbidden\n").read().has_keys(&["forbidden"]).noting(&["without a dot"]);
    hosts("0.0.0.0 a.example com\n").read().noting(&["without a dot"]);
    hosts("192.0.2.7 printer\n").read().has_keys(&["printer"]).noting(&[]);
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
        .noting(&["Format::Hosts", "\"!\""]);
}
