//! One key a line, or a key before each NUL.

use fks::input::{Encoding, ErrorKind, Format};

use crate::support::{file, utf16};

#[test]
fn every_line_ending_counts_one_line() {
    file("a.txt", "a\nb\r\nc\r\rd e\n\n\r\nf")
        .read()
        .has_keys(&["a", "b", "c", "d e", "f"])
        .on_lines(&[1, 2, 3, 5, 8])
        .noting(&["lone carriage return"]);
}

#[test]
fn keys_of_every_length_cross_the_window() {
    let keys: Vec<_> = (1..1200).map(|len| "é".repeat(len)).collect();
    let keys: Vec<_> = keys.iter().map(String::as_str).collect();
    file("a.txt", keys.join("\r\n")).read().has_keys(&keys).on_lines(&Vec::from_iter(1..1200));
}

#[test]
fn likely_mistakes_are_kept_with_one_note_each() {
    let text = "# fruit\napple \n\u{a0}pear\n  \nfig\tgreen\n#ff0000\n";
    file("a.txt", text)
        .read()
        .has_keys(&["# fruit", "apple ", "\u{a0}pear", "fig\tgreen", "#ff0000"])
        .noting(&[
            "kept 2 keys with surrounding space (first on line 2); `Options::trim",
            "skipped 1 line of only white space (line 4)",
            "(line 5); `Options::format(Format::Tsv)",
            "(line 1); `Options::comment",
        ]);
}

#[test]
fn options_settle_the_notes() {
    file("a.txt", "title\n// fruit\nword\n apple\u{3000}\n \n\u{feff}pear")
        .with(|o| o.skip(1).comment("//").header(true).trim(true))
        .read()
        .has_keys(&["apple", "pear"])
        .on_lines(&[4, 6])
        .noting(&[]);
}

#[test]
fn another_format_is_noticed_unless_lines_were_asked_for() {
    for (text, advice) in [
        ("[\n\"a\"]", "Format::Json)"),
        ("{\"key\":\"a\"}", "Format::Jsonl"),
        ("+1,1:a->b\n\n", "Format::Cdb"),
    ] {
        file("-", text).read().noting(&[advice]);
        file("-", text).with(|o| o.format(Format::Lines)).read().noting(&[]);
    }
}

#[test]
fn a_code_page_must_be_named() {
    let legacy = || file("a.txt", b"tea\r\ncaf\xe9\r\n");
    legacy().fails(ErrorKind::Encoding, 2, "Options::encoding");
    legacy().with(|o| o.encoding("Latin-1".parse().unwrap())).read().has_keys(&["tea", "café"]);
    assert_eq!(legacy().with(|o| o.encoding(Encoding::BYTES)).read().entries[1].0, b"caf\xe9");
}

#[test]
fn half_a_character_at_the_end_is_refused() {
    file("a.txt", b"a\n\xc3").fails(ErrorKind::Encoding, 2, "UTF-8");
    file("a.txt", b"\xff\xfea\0\n\0b").fails(ErrorKind::Encoding, 2, "UTF-16LE");
}

#[test]
fn utf16_without_a_mark_must_be_named() {
    let bare = || file("a.txt", utf16("a\nb", u16::to_le_bytes));
    bare().fails(ErrorKind::Binary, 1, "utf-16le");
    bare().with(|o| o.encoding("utf-16-le".parse().unwrap())).read().has_keys(&["a", "b"]);
}

#[test]
fn binary_files_are_named() {
    file("a.csv", b"PK\x03\x04\x14\0").fails(ErrorKind::Binary, None, "workbook");
    file("a.txt", b"BZh51AY&SY").fails(ErrorKind::Binary, None, "bzip2");
    file("a.txt", b"\xff\xfe\0\0a\0\0\0").fails(ErrorKind::Encoding, None, "UTF-32");
    file("a.txt", b"\xfd7zXZ\0").with(|o| o.encoding(Encoding::BYTES)).read().noting(&["xz"]);
}

#[test]
fn nul_separated_keys_are_exact() {
    let null = |text| file("a", text).with(|o| o.format(Format::Null)).read();
    null(" a\r\n\0\0\nb\r").has_keys(&[" a\r\n", "", "\nb\r"]).on_lines(&[1, 2, 3]).noting(&[]);
    null("a\nb\n").has_keys(&["a\nb\n"]).noting(&["Format::Lines"]);
}
