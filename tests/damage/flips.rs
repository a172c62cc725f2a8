//! Every changed bit and every truncation is reported, with its place, and never answered.

use fks::{Dict, Error, Filter, Unsupported};

use crate::answers::Answers;
use fks_testkit::reader::file::ID_INDEX;
use fks_testkit::samples::parts::{Parts, sections};
use fks_testkit::samples::{self, Sample};

pub fn for_each_flip(file: &[u8], mut test: impl FnMut(&[u8], usize, u8)) {
    let mut file = file.to_vec();
    for (at, bit) in (0..file.len()).flat_map(|at| (0..8).map(move |bit| (at, bit))) {
        file[at] ^= 1 << bit;
        test(&file, at, bit);
        file[at] ^= 1 << bit;
    }
}

/// The error names the block that holds byte `at`, or whose checksum does.
pub fn assert_locates(error: &Error, sample: &Sample, at: usize) {
    let [_, checksums, _] = sections(&sample.bytes).pop().unwrap();
    let block = (at as u64).checked_sub(checksums).map_or(at as u64 / 4096, |at| at / 8);
    let located = match error {
        Error::Damaged(damage) => damage.offset() / 4096 == block,
        Error::Unsupported(Unsupported::Version(_)) => (8..10).contains(&at),
        _ => false,
    };
    assert!(located && error.to_string().contains("byte"), "{}, byte {at}: {error}", sample.name);
}

#[test]
fn every_flip_in_a_dictionary() {
    for sample in samples::dictionaries() {
        let answers = Answers::of(&sample);
        for_each_flip(&sample.bytes, |file, at, bit| {
            let error = Dict::from_bytes(file).and_then(|dict| {
                // One bit of each byte is enough in a larger file: its block fails either way.
                if file.len() < 1200 || usize::from(bit) == at % 8 {
                    answers.hold(&dict.checked());
                }
                dict.verify()
            });
            assert_locates(&error.unwrap_err(), &sample, at);
        });
    }
}

/// In a small file, reading one section checks the others by the way. Here no two share a block,
/// so a read that skipped its check would give a wrong answer.
#[test]
fn every_flip_where_each_section_has_its_own_block() {
    for sample in samples::dictionaries().iter().filter(|sample| sample.bytes.len() < 4096) {
        let answers = Answers::of(sample);
        let mut file = Parts::of(&sample.bytes).assemble(4096);
        let (mut right, mut errors) = (0, 0);
        for [kind, start, len] in sections(&file) {
            for at in start as usize..(start + len) as usize {
                file[at] ^= 1 << (at % 8);
                match Dict::from_bytes(&file) {
                    Ok(dict) => {
                        let tally = answers.hold(&dict.checked());
                        (right, errors) = (right + tally.right, errors + tally.errors);
                    }
                    // Opening a file also opens the index of ids inside it.
                    Err(error) => assert_eq!(kind, ID_INDEX as u64, "{error}"),
                }
                file[at] ^= 1 << (at % 8);
            }
        }
        assert!(right > 0 && errors > 0, "{}", sample.name);
    }
}

#[test]
fn every_flip_in_a_filter() {
    for sample in samples::filters() {
        let (sound, queries) = (Filter::from_bytes(&sample.bytes).unwrap(), sample.queries());
        let hold = |filter: &Filter<&[u8]>| {
            let checked = filter.checked();
            for key in queries.iter().take(8) {
                assert!(
                    checked
                        .may_contain(key)
                        .ok()
                        .is_none_or(|answer| answer == sound.may_contain(key))
                );
            }
        };
        for_each_flip(&sample.bytes, |file, at, _| {
            let error = Filter::from_bytes(file).inspect(hold).and_then(|filter| filter.verify());
            assert_locates(&error.unwrap_err(), &sample, at);
        });
        // The parameters in a block of their own. Fingerprints of no keys answer without them.
        if sound.stats().buckets == 0 {
            continue;
        }
        let mut file = Parts::of(&sample.bytes).assemble(4096);
        let [_, parameters, _] = sections(&file)[0];
        file[parameters as usize] ^= 1;
        assert!(Filter::from_bytes(&file).unwrap().checked().may_contain("").is_err());
    }
}

#[test]
fn every_truncation_and_extension() {
    let all = [samples::dictionaries(), samples::values::compressed(), samples::filters()];
    for Sample { name, bytes, .. } in all.into_iter().flatten() {
        let errors = |file: &[u8]| {
            [Dict::from_bytes(file).unwrap_err(), Filter::from_bytes(file).unwrap_err()]
        };
        assert!(matches!(errors(&[]), [Error::Empty, Error::Empty]));
        for cut in 1..bytes.len() {
            for error in errors(&bytes[..cut]) {
                let located = matches!(error, Error::Truncated { len, .. } if len == cut as u64);
                assert!(located, "{name}, {cut} bytes: {error}");
            }
        }
        for error in errors(&[&bytes[..], b"\0"].concat()) {
            assert!(
                matches!(error, Error::Damaged(damage) if damage.offset() == bytes.len() as u64)
            );
        }
    }
}

#[test]
fn blocks_that_change_places_with_their_checksums() {
    let mut file = Parts::of(&samples::dictionaries()[0].bytes).assemble(3 * 4096);
    let [_, checksums, _] = sections(&file).pop().unwrap();
    file[4096..3 * 4096].rotate_left(4096);
    file[checksums as usize..][8..24].rotate_left(8);
    let error = Dict::from_bytes(file).unwrap().verify().unwrap_err();
    assert!(matches!(error, Error::Damaged(damage) if damage.offset() == 4096));
}
