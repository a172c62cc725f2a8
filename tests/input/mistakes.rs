//! Inputs that are not what they were given as, and ordinary lists that must get no note.

use std::error::Error;

use fks::input::{Encoding, ErrorKind, Format, Options};

use crate::support::{file, gzip, read_in_steps, utf16};

#[test]
fn lines_that_split_alike_get_a_note() {
    let hash = "7C4A8D09CA3762AF61E59520943DC26494F8941B";
    for (text, advice) in [
        ("fig 30\nplum 20\n", "Format::Fields"),
        ("the 0.4 -1e-3\nof 0.1 0.2\n", "Format::Fields"),
        ("# ports\nssh\t\t22/tcp\nhttp-alt\t8080/tcp\twebcache\n", "Format::Fields"),
        (&format!("{hash}  a.txt\n"), "Format::Fields"),
        (&format!("{hash}:37359195\r\n"), "delimiter(b':')"),
        ("fig:30\nplum:20\n", "delimiter(b':')"),
        ("0001;ONE;Lu\n", "delimiter(b';')"),
        ("1,first.example\n2,second.example\n", "(Format::Csv)` with `Options::header(false)"),
        ("word,count\nfig,1\nplum,2\n", "(Format::Csv)` with `Options::header(true)"),
        ("fig;\"a;b\";1\nplum;\"c;d\";2\n", "Format::Csv"),
        ("spam.example REJECT\n", "Format::Fields"),
        ("ann@spam.example OK\n", "Format::Fields"),
        ("/old /new;\n", "Format::Fields"),
        ("a.b=one\n", "delimiter(b'=')"),
        ("a.example\n*.ads.example\n", "no patterns or ranges"),
        ("192.0.2.7\n10.0.0.0/8\n", "no patterns or ranges"),
        (".ads.example\n", "no patterns or ranges"),
        ("2001:db8::/32\n", "no patterns or ranges"),
        ("10.0.0.1-10.0.0.9\n", "no patterns or ranges"),
        ("fig|green\nplum|purple\n", "delimiter(b'|')"),
        ("fig=green\nplum=purple\n", "delimiter(b'=')"),
        ("{\"a\":1}\n{\"a\":2}\n", "Format::Jsonl"),
    ] {
        let comments = text.starts_with('#').then_some("comment");
        file("list", text).read().noting(&Vec::from_iter([advice].into_iter().chain(comments)));
    }
    file("a.csv", format!("{hash}:1\n")).with(|o| o.header(false)).read().noting(&["b':'"]);
    file("list", "fig 30\nplum 20\n").with(|o| o.format(Format::Lines)).read().noting(&[]);
}

#[test]
fn a_delimiter_alone_makes_a_table_without_a_header() {
    file("data.txt", "0001;ONE;Lu\n0002;\"TWO;Ll\n")
        .with(|o| o.delimiter(b';'))
        .read()
        .has_pairs(&[("0001", "ONE;Lu"), ("0002", "\"TWO;Ll")])
        .noting(&[]);
    file("-", "word,n\nfig,1\nplum,2\n")
        .with(|o| o.delimiter(b','))
        .read()
        .noting(&["looks like a header"]);
}

#[test]
fn ordinary_lists_get_no_note() {
    for text in [
        "ice cream\nhot dog\nfig roll\n",
        "Ada Lovelace\nAlan Turing\n",
        "Lovelace, Ada\nTuring, Alan\n",
        "Alien: Covenant\nRocky: The Return\nSong #1\n",
        "Chapter 1\nChapter 2\nChapter 3\n",
        "Category:Fruit\nCategory:Trees\n",
        "https://a.example/x?q=1;r=2,3#top\nhttp://b.example:80/y?q=2;r=3,4\n",
        "a.example/x?q=1\nb.example/y?q=2\n",
        "a.example:80\nb.example:443\n",
        "/usr/share/a,b\n/etc/c,d\n",
        "C:\\Users\\a\nD:\\Data\\b\n",
        "ada@a.example\nalan@b.example\n",
        "mailto:ada@a.example\ntel:+1555\n",
        "2001:db8::1\nfe80::1\n2001:db8:0:0:0:0:0:2/64\n",
        "00:1a:2b:3c:4d:5e\nf0:1a:2b:3c:4d:5f\n",
        "9:30\n12:45\n",
        "2024-01-01T12:30:00Z\n2024-01-02T13:30:00Z\n",
        "2024-01-01 12:30\n2024-01-02 13:30\n",
        "+44 20 7946\n+1 555 0100\n",
        "1,000\n25,000\n",
        "std::vec\ncore::mem\n",
        "YQ==\nYWI=\n",
        "text/html; q=1\ntext/css; q=2\n",
    ] {
        let notes = file("list", text).read().report;
        assert_eq!(notes.notes(), [], "{text}");
    }
}

#[test]
fn a_lone_cr_gets_a_note_only_among_lfs() {
    file("a", "a\npass\rword\nb\n").read().noting(&["(CR), although others end in LF (line 2)"]);
    file("a.tsv", "a\t1\rb\t2\r\n").read().noting(&["(line 1)"]);
    for text in ["a\rb\r", "a\r\nb\r\n", "a\r\r\nb\r\r\n"] {
        file("a", text).read().has_keys(&["a", "b"]).noting(&[]);
    }
}

#[test]
fn failed_downloads_and_archives_are_named() {
    let page = "\n<!DOCTYPE html>\n<html>\n<head><title>404 Not Found</title></head>\n</html>\n";
    let pointer = "version https://git-lfs.github.com/spec/v1\noid sha256:4d7a\nsize 12345\n";
    let mut tar = vec![0; 1024];
    tar[..5].copy_from_slice(b"a.txt");
    tar[257..265].copy_from_slice(b"ustar\x0000");
    for (bytes, words) in [
        (page.into(), "an HTML page"),
        (utf16(&format!("\u{feff}{page}"), u16::to_le_bytes), "an HTML page"),
        (b"<html><body>Gateway d\xe9faillante</body></html>".to_vec(), "an HTML page"),
        (
            "<?xml version=\"1.0\"?>\n<Error><Code>NoSuchKey</Code></Error>".into(),
            "an XML document",
        ),
        ("404: Not Found".into(), "error message"),
        (pointer.into(), "a Git LFS pointer"),
        (gzip(&tar), "a tar archive"),
        (b"ARROW1\0\0\xff\xff\xff\xff".to_vec(), "an Arrow"),
        (b"\xff\xff\xff\xff\x78\0\0\0\x10".to_vec(), "an Arrow stream"),
    ] {
        for name in ["a", "a.csv", "a.tsv", "a.json"] {
            file(name, &bytes).fails(ErrorKind::Binary, None, words);
        }
        for format in [Format::Hosts, Format::Fields, Format::Vocab] {
            file("a", &bytes).with(|o| o.format(format)).fails(ErrorKind::Binary, None, words);
        }
        let raw = file("a", &bytes).with(|o| o.encoding(Encoding::BYTES)).read();
        assert!(raw.report.notes()[0].to_string().contains(words));
    }
    file("a", page).with(|o| o.format(Format::Lines)).read().noting(&["an HTML page"]);
    file("a", "<html>\n<body>\n</body>\n</html>\n").read().noting(&[]);
}

#[test]
fn zeros_may_pad_a_gzip_file() {
    let padded = [gzip("a\n"), gzip("b\n"), vec![0; 512]].concat();
    file("a.gz", &padded).read().has_keys(&["a", "b"]);
    file("a.gz", [padded, gzip("c\n")].concat()).fails(
        ErrorKind::Compression,
        3,
        "follows the padding",
    );
    file("a.gz", [gzip("a\n"), b"some other text".into()].concat()).fails(
        ErrorKind::Compression,
        2,
        "damaged",
    );
}

#[test]
fn an_error_leads_to_its_source() {
    let mut stream = gzip("apple\n");
    *stream.last_mut().unwrap() ^= 1;
    let error = read_in_steps("a.gz", &stream, &Options::default(), 99).unwrap_err();
    let from_decoder = error.source().unwrap().source().unwrap();
    assert!(error.to_string().ends_with(&from_decoder.to_string()), "{error}");
}

#[test]
fn a_database_export_gets_a_note() {
    for text in ["a\t\\N\n", "a\tC:\\\\x\n", "a\\\\b\t1\n", "a\tone\\ntwo\n"] {
        file("a.tsv", text).read().noting(&["FORMAT csv"]);
    }
    file("a.tsv", "a\tC:\\temp\\new\nb\t\\\\server\\share\n").read().noting(&[]);
}
