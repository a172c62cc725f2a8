//! What a reader does not know it refuses by name, unless it may ignore it.

use fks::{BuildOptions, Dict, Error, Filter, Normalization, Unsupported};

use crate::answers::Answers;
use fks_testkit::reader::file::File;
use fks_testkit::samples::parts::{Parts, repair};
use fks_testkit::samples::{self, Sample, bare, numbered};

fn changed(options: BuildOptions, changes: &[(usize, u8)]) -> Vec<u8> {
    let mut file = Sample::build("", options, bare(&numbered(5))).bytes;
    changes.iter().for_each(|&(at, byte)| file[at] = byte);
    repair(&mut file);
    file
}

#[track_caller]
pub fn refused(file: &[u8], words: &str) -> Unsupported {
    match (Dict::from_bytes(file).unwrap_err(), Filter::from_bytes(file).unwrap_err()) {
        (Error::Unsupported(need), Error::Unsupported(same)) if need == same => {
            assert!(need.to_string().contains(words), "{need}");
            need
        }
        errors => panic!("{errors:?}"),
    }
}

#[test]
fn unknown_versions_layouts_and_hash_codes() {
    let file = |changes: &[_]| changed(BuildOptions::new(), changes);
    assert_eq!(refused(&file(&[(8, 2)]), "version 2"), Unsupported::Version(2));
    assert_eq!(refused(&file(&[(9, 1)]), "version 257"), Unsupported::Version(257));
    for code in [0, 4, 6, 63, 129, 255] {
        assert_eq!(
            refused(&file(&[(10, code)]), &format!("layout {code}")),
            Unsupported::Layout(code)
        );
    }
    for (layout, code) in [(1, 7), (2, 0), (2, 7), (3, 1), (1, 255), (5, 7), (64, 7), (128, 7)] {
        let file = file(&[(10, layout), (11, code)]);
        assert_eq!(refused(&file, &format!("hash {code}")), Unsupported::Hash(code));
    }
}

#[test]
fn a_later_layout_is_named_even_if_it_uses_the_widths_otherwise() {
    let file = changed(BuildOptions::new(), &[(10, 4), (97, 0), (99, 9)]);
    assert_eq!(refused(&file, "layout 4"), Unsupported::Layout(4));
}

#[test]
fn unknown_feature_bits() {
    for bit in 7..32 {
        let file = changed(BuildOptions::new(), &[(12 + bit / 8, 1 << (bit % 8))]);
        assert_eq!(
            refused(&file, &format!("{:#x}", 1_u32 << bit)),
            Unsupported::Features(1 << bit)
        );
    }
}

#[test]
fn unordered_ids_with_gaps() {
    let file = changed(BuildOptions::new().unordered_ids(true), &[(12, 1 << 3 | 1 << 7), (101, 1)]);
    assert_eq!(refused(&file, "0x800"), Unsupported::Features(1 << 11));
}

#[test]
fn other_unicode_versions() {
    for base in [BuildOptions::new(), BuildOptions::new().bloom(0.1)] {
        let forms = base.clone().normalize(Normalization::Nfc);
        for (options, at) in [(base.ignore_case(true), 104), (forms, 107)] {
            for part in 0..3 {
                let file = changed(options.clone(), &[(at + part, 9)]);
                let [major, minor, update] = [0, 1, 2].map(|part| file[at + part]);
                refused(&file, &format!("Unicode {major}.{minor}.{update}"));
            }
        }
    }
}

#[test]
fn unknown_sections_reserved_bytes_and_codecs_change_no_answer() {
    for sample in samples::dictionaries() {
        let mut parts = Parts::of(&sample.bytes);
        parts.sections.insert(0, (99, b"first".to_vec()));
        parts.sections.insert(2, (1 << 32 | 5, vec![0xff; 99]));
        parts.sections.push((u64::MAX, b"last".to_vec()));
        parts.head[100] = 0xaa;
        // Each of these bytes is reserved only in a file without its feature bit.
        for (at, bit) in [(101, 7), (102, 8), (103, 9), (110, 9), (111, 10)] {
            if !File::open(&sample.bytes).has(bit) {
                parts.head[at] = 0xaa;
            }
        }
        let dict = Dict::from_bytes(parts.assemble(0)).unwrap();
        dict.verify().unwrap();
        Answers::of(&sample).assert_same(&dict);
        assert!(matches!(dict.decode::<u8>(b"\x01"), Err(Error::Codec(_))));
    }
}

/// Readers could differ on which of the two they take.
#[test]
fn a_section_that_comes_twice() {
    let mut parts = Parts::of(&changed(BuildOptions::new(), &[]));
    parts.sections.push(parts.sections[0].clone());
    assert!(Dict::from_bytes(parts.assemble(0)).unwrap_err().to_string().contains("twice"));
}

#[test]
fn line_ends_that_were_converted() {
    let file = changed(BuildOptions::new(), &[]);
    let starts: [&[u8]; 3] = [b"\x89FKS\n\x1a\n", b"\x89FKS\r\r\n\x1a\r\n", b"\x89FKS\r\n\x1a\r\n"];
    for start in starts {
        let error = Dict::from_bytes([start, &file[8..]].concat()).unwrap_err();
        assert!(error.to_string().contains("text mode"), "{error}");
    }
}
