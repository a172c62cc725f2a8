//! Options are parsed strictly and never ignored.

use fks::input::{Column, Encoding, ErrorKind, Format, Options};

use crate::support::{column, file};

#[test]
fn an_option_without_a_use_is_refused() {
    let utf8 = "utf-8".parse().unwrap();
    let none = Options::default;
    for (name, options, words) in [
        ("a.txt", none().key(column("1")), "`Options::key` does not apply to the lines format"),
        ("a.txt", none().format(Format::Lines).delimiter(b','), "Options::delimiter"),
        ("a.json", none().header(true), "Options::header"),
        ("a.cdb", none().trim(true), "Options::trim"),
        ("a.cdb", none().encoding(utf8), "Options::encoding"),
        ("a", none().format(Format::Null).skip(1), "Options::skip"),
        ("a.csv", none().value(column("2")).keys_only(true), "keys_only"),
        ("a.csv", none().key(column("k")).header(false), "header(false)"),
        ("a.csv", none().delimiter(b'"'), "Options::delimiter"),
        ("a.txt", none().comment(""), "Options::comment"),
    ] {
        file(name, "").with(|_| options).fails(ErrorKind::Options, None, words);
    }
}

#[test]
fn names_parse() {
    for name in ["lines", "null", "tsv", "csv", "json", "jsonl", "cdb", "fields", "hosts", "vocab"]
    {
        assert_eq!(name.parse::<Format>().unwrap().to_string(), name);
    }
    assert_eq!(column("2x"), Column::Name("2x".into()));
    assert_eq!("bytes".parse(), Ok(Encoding::BYTES));
    assert_eq!("cp1252".parse::<Encoding>().unwrap(), "windows_1252".parse().unwrap());
    assert!("xml".parse::<Format>().is_err());
    assert!("0".parse::<Column>().is_err());
    assert!("klingon".parse::<Encoding>().is_err());
}
