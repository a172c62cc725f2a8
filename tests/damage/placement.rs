//! Where the bytes lie, and how many threads read them, changes no answer.

use fks::{Dict, Filter};

use crate::answers::{Answers, padded};
use fks_testkit::agreement::{assert_probable, assert_values};
use fks_testkit::reader::file::TABLES;
use fks_testkit::samples::{self, parts::Parts};

fn at_every_alignment(file: &[u8], test: impl Fn(&[u8])) {
    for shift in 0..64 {
        test(&[&[0xff; 64][..shift], file].concat()[shift..]);
    }
}

#[test]
fn files_at_every_alignment() {
    for sample in samples::dictionaries() {
        let answers = Answers::of(&sample);
        at_every_alignment(&sample.bytes, |file| {
            answers.assert_same(&Dict::from_bytes(file).unwrap())
        });
    }
    for sample in samples::filters() {
        at_every_alignment(&sample.bytes, |file| {
            let filter = Filter::from_bytes(file).unwrap();
            assert!(sample.entries.iter().all(|(key, _)| filter.may_contain(key)));
        });
    }
}

#[test]
fn sections_at_every_alignment_and_in_another_order() {
    for sample in samples::dictionaries() {
        let mut parts = Parts::of(&sample.bytes);
        for gap in 0..8 {
            parts.sections.rotate_left(1);
            let dict = Dict::from_bytes(parts.assemble(gap)).unwrap();
            dict.verify().unwrap();
            Answers::of(&sample).assert_same(&dict);
        }
    }
    for sample in samples::compact::fingerprints() {
        let mut parts = Parts::of(&sample.bytes);
        for gap in 0..8 {
            parts.sections.rotate_left(1);
            let file = parts.assemble(gap);
            assert_values(&sample.name, &file, &sample.entries);
            assert_probable(&sample.name, &file, &sample.queries());
        }
    }
}

#[test]
fn many_threads_on_one_reader() {
    for sample in samples::dictionaries() {
        let answers = Answers::of(&sample);
        let sound = Dict::from_bytes(padded(&sample.bytes)).unwrap();
        // The threads race to mark blocks as sound, and must never mark this one.
        let mut file = Parts::of(&sample.bytes).assemble(4096);
        let [_, start, _] = samples::parts::sections(&file)
            .into_iter()
            .find(|[kind, ..]| *kind == TABLES as u64)
            .unwrap();
        file[start as usize] ^= 1;
        let damaged = Dict::from_bytes(file).unwrap();
        let (errors, shared) = (answers.hold(&damaged.checked()).errors, damaged.checked());
        assert!(errors > 0);

        let start = std::sync::Barrier::new(8);
        std::thread::scope(|scope| {
            for _ in 0..8 {
                scope.spawn(|| {
                    start.wait();
                    assert_eq!(answers.hold(&shared).errors, errors);
                    answers.assert_same(&sound);
                });
            }
        });
    }
}
