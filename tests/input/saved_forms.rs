//! A file as people save it gives the same entries as the clean one.

use fks::input::{Format, Options};

use crate::support::{file, fixture, gzip, utf16, zstd};

const COLOURS: [(&str, &str); 5] = [
    ("apple", "red"),
    ("banana", "yellow"),
    ("lime", "green"),
    ("plum", "deep purple"),
    ("açaí", "almost black"),
];

#[test]
fn every_format_gives_the_same_colours() {
    for name in ["colours.tsv", "colours.csv", "colours.json", "colours.jsonl", "colours.cdbmake"] {
        file(name, fixture(name)).read().has_pairs(&COLOURS);
    }
}

#[test]
fn marks_line_ends_blank_rows_and_compression_change_nothing() {
    for name in ["words.txt", "colours.tsv", "colours.csv", "colours.json", "colours.jsonl"] {
        let clean = fixture(name);
        let marked = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
        let forms = [
            clean.replace('\n', "\r").into_bytes(),
            format!("\n{}", clean.replace('\n', "\n \n\n")).into_bytes(),
            clean.trim_end().into(),
            utf16(&marked, u16::to_le_bytes),
            zstd(utf16(&marked, u16::to_be_bytes)),
            gzip(&marked),
            marked.into_bytes(),
        ];
        let expected = file(name, &clean).read().entries;
        for (index, form) in forms.iter().enumerate() {
            assert_eq!(file(name, form).read().entries, expected, "{name}, form {index}");
        }
    }
}

#[test]
fn a_spreadsheets_habits_change_nothing() {
    let clean = fixture("colours.csv");
    let forms = [
        clean.replace(',', ";"),
        clean.replace(',', "\t"),
        clean.replace('\n', ",\n"),
        clean.replace('\n', "\n,\n"),
        format!("\"{}\"", clean.trim_end().replace(',', "\",\"").replace('\n', "\"\n\"")),
        format!("sep=|\r\n{}", clean.replace(',', "|")),
        format!("Fruit report\n{clean}"),
        format!("Fruit report,\n,\n{clean}"),
        format!("Fruit, by colour\n\n{}", clean.replace(',', ";")),
        clean.replacen("fruit,colour", " FRUIT ,Colour", 1),
    ];
    for form in forms {
        file("a.csv", &form).read().has_pairs(&COLOURS);
        let named = file("a.csv", &form).with(|o| o.key("fruit".parse().unwrap()));
        named.read().has_pairs(&COLOURS);
    }
}

#[test]
fn the_extension_is_read_in_any_case_and_through_compression() {
    for name in ["A.TSV", "a.Tab", "a.tsv.GZ", "dir.csv/a.tsv.zst"] {
        file(name, gzip("a\tb")).read().has_pairs(&[("a", "b")]);
    }
    file("a.NDJSON", "\"a\"").read().has_keys(&["a"]);
    file("dir.csv/words", "a,b").read().has_keys(&["a,b"]);
}

#[test]
fn maps_block_lists_and_vocabularies_take_every_saved_form() {
    let format = |format| Options::default().format(format);
    for (name, options) in [
        ("colours.map", format(Format::Fields)),
        ("hosts.txt", format(Format::Hosts)),
        ("vocab.txt", format(Format::Vocab)),
        ("tokenizer.json", format(Format::Vocab).pointer("/model/vocab")),
        ("hosts.txt", format(Format::Lines).inline_comment("#")),
    ] {
        let read = |bytes: &[u8], options: &Options| {
            let read = file(name, bytes).with(|_| options.clone()).read();
            (read.entries, read.ids)
        };
        let clean = fixture(name);
        let expected = read(clean.as_bytes(), &options);
        assert!(expected.0.len() > 3);
        let marked = format!("\u{feff}{}", clean.replace('\n', "\r\n"));
        for form in [
            gzip(&marked),
            zstd(utf16(&marked, u16::to_be_bytes)),
            utf16(&marked, u16::to_le_bytes),
            clean.trim_end().into(),
        ] {
            assert_eq!(read(&form, &options), expected, "{name}");
        }
        if let Ok(latin1) = clean.chars().map(u8::try_from).collect::<Result<Vec<_>, _>>() {
            assert_eq!(
                read(&latin1, &options.encoding("latin1".parse().unwrap())),
                expected,
                "{name}"
            );
        }
    }
}
