//! Changed bits in files with compressed or typed values, which a `Reader` decodes.

use std::borrow::Cow;

use fks::{Error, Reader, Result};

use crate::answers::Tally;
use crate::flips::{assert_locates, for_each_flip};
use fks_testkit::samples::Sample;
use fks_testkit::samples::parts::{Parts, sections};
use fks_testkit::samples::{types, values::compressed};

fn samples() -> impl Iterator<Item = Sample> {
    compressed().into_iter().chain(types::all())
}

/// Each answer that depends on the type. Refusing a question of another type is an answer too.
fn typed_answers(reader: &Reader, key: &[u8]) -> [Result<String>; 6] {
    fn shown(answer: Result<impl std::fmt::Debug>) -> Result<String> {
        match answer {
            Err(error @ Error::Damaged(_)) => Err(error),
            _ => Ok(format!("{answer:?}")),
        }
    }
    let text = || {
        let both = reader.value_type()?.zip(reader.get(key)?);
        both.map(|(data_type, value)| data_type.to_text(&value).map(Vec::from)).transpose()
    };
    [
        shown(reader.value_type()),
        shown(reader.get_integer(key)),
        shown(reader.get_float(key)),
        shown(reader.get_slice::<u32>(key)),
        shown(reader.get_str(key)),
        shown(text()),
    ]
}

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
    if sound.value_type().unwrap().is_some() {
        for (key, _) in sample.entries.iter().take(3) {
            let both = typed_answers(reader, key).into_iter().zip(typed_answers(sound, key));
            both.for_each(|(answer, right)| tally.one(answer, right.unwrap()));
        }
    }
    tally
}

#[test]
fn every_flip_in_a_compressed_or_typed_dictionary() {
    for sample in samples() {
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

/// A decoder that skipped the check of the tokens, the pool or the type would be wrong here.
#[test]
fn every_flip_where_each_section_has_its_own_block() {
    for sample in samples() {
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
