//! format/folding.md, through the public interface. src/key/fold/tests.rs covers every code point.

use fks::{BuildOptions, Builder, Dict, Normalization};
use fks_testkit::reader::fold::{CASE_VERSION, NORMALIZATION_VERSION, folded};

const SPECIFICATION: &str = include_str!("../format/folding.md");

/// The bytes of a key in the notation of the test vectors.
fn bytes(notation: &str) -> Vec<u8> {
    let bytes_of = |item: &str| match item.strip_prefix('x') {
        Some(byte) => vec![u8::from_str_radix(byte, 16).unwrap()],
        None => {
            let code_point = u32::from_str_radix(item, 16).unwrap();
            char::from_u32(code_point).unwrap().to_string().into_bytes()
        }
    };
    notation.split(' ').flat_map(bytes_of).collect()
}

fn file_of(options: BuildOptions, key: &[u8]) -> Vec<u8> {
    let mut builder = Builder::with_options(options).unwrap();
    builder.insert_key(key).unwrap();
    builder.into_bytes().unwrap()
}

#[test]
fn the_test_vectors_hold() {
    let (_, section) = SPECIFICATION.split_once("## Test vectors").unwrap();
    let rows: Vec<_> = section.lines().filter(|line| line.starts_with('|')).skip(2).collect();
    assert!(rows.len() >= 15);
    for row in rows {
        let cells: Vec<_> = row.split('|').map(str::trim).collect();
        let [case, nfc, nfkc] = ["case", "NFC", "NFKC"].map(|name| cells[1].contains(name));
        let (key, expected) = (bytes(cells[2]), bytes(cells[3]));
        assert_eq!(folded(&key, case, nfc, nfkc), expected, "{row}");

        let form = nfc.then_some(Normalization::Nfc).or(nfkc.then_some(Normalization::Nfkc));
        let file = file_of(BuildOptions::new().ignore_case(case).normalize(form), &key);
        assert!(file.windows(expected.len()).any(|stored| stored == expected), "{row}");
        let dict = Dict::from_bytes(&file).unwrap();
        assert!(dict.contains(&key) && dict.contains(&expected), "{row}");
    }
}

#[test]
fn files_name_the_frozen_versions() {
    let file = file_of(BuildOptions::new().ignore_case(true).normalize(Normalization::Nfc), b"a");
    assert_eq!(file[104..110], [CASE_VERSION, NORMALIZATION_VERSION].concat());
}

#[test]
fn a_case_pair_from_a_later_unicode_version_stays_two_keys() {
    let file = file_of(BuildOptions::new().ignore_case(true), "\u{a7ce}".as_bytes());
    let dict = Dict::from_bytes(&file).unwrap();
    assert!(dict.contains("\u{a7ce}") && !dict.contains("\u{a7cf}"));
}
