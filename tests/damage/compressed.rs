//! Changed bits in files with compressed values, which only a `Reader` opens.

use std::borrow::Cow;

use fks::Reader;

use crate::answers::Tally;
use crate::flips::{assert_locates, for_each_flip};
use fks_testkit::samples::Sample;
use fks_testkit::samples::parts::{Parts, sections};
use fks_testkit::samples::values::compressed;

/// Every way to a value gives the right one or reports damage.
fn hold(reader: &Reader, sound: &Reader, sample: &Sample) -> Tally {
    let (mut tally, mut buffer) = (Tally::default(), Vec::new());
    let batch = reader.get_many(sample.entries.iter().map(|(key, _)| key));
    for ((key, values), batched) in sample.entries.iter().zip(batch) {
        let first = Some(&values[0][..]);
        tally.one(batched, first.map(Cow::from));
        tally.one(reader.get(key), first.map(Cow::from));
        tally.one(reader.get_with_buffer(key, &mut buffer), first);
        if let Ok(Some(entry)) = reader.find(key) {
            tally.all(entry.values(), values.iter().map(Cow::from));
        }
    }
    tally.all(reader.iter().unwrap(), sound.iter().unwrap().map(Result::unwrap));
    tally.one(reader.type_name(), sound.type_name().unwrap());
    tally
}

#[test]
fn every_flip_in_a_compressed_dictionary() {
    for sample in compressed() {
        let sound = Reader::from_bytes(sample.bytes.clone()).unwrap();
        assert_eq!(hold(&sound, &sound, &sample).errors, 0);
        for_each_flip(&sample.bytes, |file, at, bit| {
            let error = Reader::from_bytes(file.to_vec()).and_then(|reader| {
                // One bit of each byte is enough: its block fails either way.
                if usize::from(bit) == at % 8 {
                    hold(&reader, &sound, &sample);
                }
                reader.verify()
            });
            assert_locates(&error.unwrap_err(), &sample, at);
        });
    }
}

/// A decoder that skipped the check of the tokens or the pool would give a wrong value here.
#[test]
fn every_flip_where_each_section_has_its_own_block() {
    for sample in compressed() {
        let sound = Reader::from_bytes(sample.bytes.clone()).unwrap();
        let file = Parts::of(&sample.bytes).assemble(4096);
        let (mut right, mut errors) = (0, 0);
        for at in sections(&file).into_iter().flat_map(|[_, start, len]| start..start + len) {
            let mut file = file.clone();
            file[at as usize] ^= 1 << (at % 8);
            let tally = hold(&Reader::from_bytes(file).unwrap(), &sound, &sample);
            (right, errors) = (right + tally.right, errors + tally.errors);
        }
        assert!(right > 0 && errors > 0, "{}", sample.name);
    }
}
