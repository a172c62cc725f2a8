//! Damage under correct checksums: nothing panics, loops or allocates by a number in the file.

use fks::{BuildOptions, Builder, Dict, Duplicates, Error, Filter};

use crate::allocation::largest_during;
use crate::answers::padded;
use crate::mutate::Mutator;
use fks_testkit::exercise::{Fate, exercise, exercise_reader};
use fks_testkit::reader::bytes::word;
use fks_testkit::reader::file::{File, GROUPS, RECORDS, SLOTS, TABLES};
use fks_testkit::samples::parts::{Parts, repair, set_word};
use fks_testkit::samples::{self, Sample, numbered, valued};

/// Returns how many files were refused, only opened, and verified.
fn fates(sample: &Sample, sound: &[u8], cases: u64) -> [usize; 3] {
    // Only a `Reader` decodes values by their type.
    let exercise =
        if File::open(&sample.bytes).value_type().is_some() { exercise_reader } else { exercise };
    fates_in(exercise, sample, sound, cases)
}

type Exercise = fn(&[u8], &[Vec<u8>]) -> Fate;

fn fates_in(exercise: Exercise, sample: &Sample, sound: &[u8], cases: u64) -> [usize; 3] {
    let queries: Vec<_> = sample.queries().into_iter().take(48).collect();
    assert_eq!(exercise(sound, &queries), Fate::Verified, "{}", sample.name);
    let mut counts = [0; 3];
    for seed in 0..cases {
        let file = Mutator(seed << 32).damage(sound);
        let outcome = std::panic::catch_unwind(|| largest_during(|| exercise(&file, &queries)));
        let (fate, largest) = outcome.unwrap_or_else(|_| panic!("{}, seed {seed}", sample.name));
        assert!(largest < 64 << 10, "{}, seed {seed}: {largest} bytes", sample.name);
        counts[fate as usize] += 1;
    }
    counts
}

fn typed() -> Sample {
    let mut builder = Builder::new();
    for key in numbered(9) {
        builder.insert_typed(key, &("borrowed", Some(-1_i128), "owned")).unwrap();
    }
    Sample {
        given_ids: Vec::new(),
        name: "typed".into(),
        bytes: builder.into_bytes().unwrap(),
        entries: samples::bare(&numbered(9)),
    }
}

#[test]
fn small_files_of_every_kind() {
    let all = [
        samples::dictionaries(),
        samples::variants(),
        samples::values::compressed(),
        samples::types::all(),
        vec![typed(), samples::compact::compressed_fingerprints()],
        samples::filters(),
    ];
    for sample in all.iter().flatten() {
        let counts = fates(sample, &sample.bytes, 500);
        assert!(counts[0] > 0 && counts[1] + counts[2] > 120, "{}: {counts:?}", sample.name);
    }
}

#[test]
fn fingerprints_through_a_reader() {
    for sample in samples::compact::fingerprints() {
        let counts = fates_in(exercise_reader, &sample, &sample.bytes, 500);
        assert!(counts[0] > 0 && counts[1] + counts[2] > 120, "{}: {counts:?}", sample.name);
    }
}

#[test]
fn files_large_enough_for_the_pipeline() {
    for sample in samples::dictionaries().into_iter().chain(samples::compact::fingerprints()) {
        let counts = fates(&sample, &padded(&sample.bytes), 40);
        assert!(counts[1] > 0, "{}: {counts:?}", sample.name);
    }
}

#[test]
fn a_typed_value_that_claims_a_huge_length() {
    for len in [1 << 20, 1 << 40, u64::MAX >> 1, u64::MAX] {
        let mut builder = Builder::new();
        builder.insert("key", [&[0xfd][..], &len.to_le_bytes(), b"text"].concat()).unwrap();
        let mut file = builder.into_bytes().unwrap();
        file[100] = 1;
        repair(&mut file);
        let dict = Dict::from_bytes(file).unwrap();
        let (text, largest) = largest_during(|| dict.get_typed::<String>("key"));
        assert!(matches!(text, Err(Error::Codec(_))) && largest < 1024);
        assert!(dict.get_typed::<&[u8]>("key").is_err());
        // serde reserves up to 1 MiB for a collection on its word.
        let (numbers, largest) = largest_during(|| dict.get_typed::<Vec<u64>>("key"));
        assert!(numbers.is_err() && largest <= 1 << 20);
    }
}

#[test]
fn records_that_share_one_long_string() {
    let keys: Vec<_> = (0..200_u8).map(|byte| vec![byte]).collect();
    let mut entries = valued(&keys, |_| [0]);
    entries[0].1[0] = vec![0; 10_000];
    let mut parts = Parts::of(&Sample::build("", BuildOptions::new(), entries).bytes);
    let stride = 1 + usize::from(parts.head[99]);
    parts.section(RECORDS).chunks_mut(stride).for_each(|record| record[1] = 0xff);

    let dict = Dict::from_bytes(parts.assemble(0)).unwrap();
    assert!(dict.iter().map(|(_, value)| value.len()).sum::<usize>() <= dict.as_bytes().len());
    assert!(dict.verify().unwrap_err().to_string().contains("share a string"));
}

#[test]
fn several_values_without_their_feature_bit() {
    let options = BuildOptions::new().duplicates(Duplicates::All);
    let mut parts = Parts::of(&Sample::build("", options, valued(&numbered(1), |_| [1, 2])).bytes);
    parts.head[12] &= !4;
    assert!(matches!(Dict::from_bytes(parts.assemble(0)), Err(Error::Damaged(_))));
}

#[test]
fn a_slot_that_no_key_hashes_to() {
    let all = samples::dictionaries();
    // In a wide bucket, 56 bytes precede the slots.
    for (name, first) in [("wide bucket", 56), ("classic", 0)] {
        let mut parts = Parts::of(&all.iter().find(|sample| sample.name == name).unwrap().bytes);
        *parts.section(SLOTS)[first..].iter_mut().find(|slot| **slot == 0).unwrap() = 200;
        let error = Dict::from_bytes(parts.assemble(0)).unwrap().verify().unwrap_err();
        assert!(error.to_string().contains("slots do not match"), "{name}: {error}");
    }
}

/// No key can be looked up to show it.
#[test]
fn a_group_of_fingerprints_that_starts_beyond_the_records() {
    let all = samples::compact::fingerprints();
    let sample = all.iter().find(|sample| sample.name == "8 bits, hash code 1").unwrap();
    let mut parts = Parts::of(&sample.bytes);
    set_word(parts.section(GROUPS), 0, 200);
    let verdict = Filter::from_bytes(parts.assemble(0)).unwrap().verify();
    assert!(matches!(verdict, Err(Error::Damaged(_))));
}

#[test]
fn two_records_of_no_bytes() {
    let keys = [Vec::new(), b"ab".to_vec()];
    let mut parts = Parts::of(&Sample::build("", BuildOptions::new(), samples::bare(&keys)).bytes);
    // Three keys, of which the first table claims two.
    [3, 4].into_iter().for_each(|field| set_word(&mut parts.head, field, 3));
    for row in parts.section(TABLES).chunks_mut(32).skip(1) {
        set_word(row, 2, word(row, 2) + 1);
    }
    let error = Dict::from_bytes(parts.assemble(0)).unwrap().verify().unwrap_err();
    assert!(error.to_string().contains("tables do not fit"), "{error}");
}
