//! Changed bits in files with compressed or typed values or with fingerprints, through a `Reader`.

use std::borrow::Cow;

use fks::{Error, Filter, Reader, Result};

use crate::answers::Tally;
use crate::flips::{assert_locates, for_each_flip};
use fks_testkit::samples::Sample;
use fks_testkit::samples::parts::{Parts, sections};
use fks_testkit::samples::{compact, types, values::compressed};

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

/// A false positive is the right answer too, if the sound file gives it.
#[test]
fn every_flip_in_fingerprints_where_each_section_has_its_own_block() {
    for sample in compact::fingerprints().into_iter().chain([compact::compressed_fingerprints()]) {
        let (sound, keys) = (Reader::from_bytes(sample.bytes.clone()).unwrap(), sample.queries());
        let (file, mut tally) = (Parts::of(&sample.bytes).assemble(4096), Tally::default());
        for at in sections(&file).into_iter().flat_map(|[_, start, len]| start..start + len) {
            let mut file = file.clone();
            file[at as usize] ^= 1 << (at % 8);
            if let Ok(filter) = Filter::from_bytes(&file) {
                let checked = filter.checked();
                for key in &keys {
                    tally.one(checked.may_contain(key), sound.may_contain(key).unwrap());
                }
            }
            let reader = Reader::from_bytes(file).unwrap();
            let batches = reader.probable_get_many(&keys).zip(reader.probable_id_many(&keys));
            for ((key, passes), (value, id)) in
                keys.iter().zip(reader.may_contain_many(&keys)).zip(batches)
            {
                let right = sound.probable_find(key).unwrap();
                tally.one(passes, right.is_some());
                tally.one(value, sound.probable_get(key).unwrap());
                tally.one(id, sound.probable_id(key).unwrap());
                let found = reader.probable_find(key);
                if let (Ok(Some(entry)), Some(right)) = (&found, &right) {
                    tally.one(entry.id(), right.id().unwrap());
                    tally.all(entry.values(), right.values().map(Result::unwrap));
                }
                tally.one(found.map(|entry| entry.is_some()), right.is_some());
            }
            assert!(reader.verify().is_err(), "{}, byte {at}", sample.name);
        }
        assert!(tally.right > 0 && tally.errors > 0, "{}", sample.name);
    }
}
