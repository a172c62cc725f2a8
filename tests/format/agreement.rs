//! Both readers give the answers that went into a file.

use fks::{BuildOptions, Dict, Duplicates, Family, Filter, Normalization};

use fks_testkit::agreement::values_of;
use fks_testkit::reader::file::{BUCKETS, File, HASH, HEAP, NOTES, RECORDS, SLOTS};
use fks_testkit::samples::{self, Sample, bare, colliding, numbered, valued};

pub fn agree(sample: &Sample) {
    let Sample { name, bytes, entries, .. } = sample;
    let (file, dict) = (File::open(bytes), Dict::from_bytes(bytes).unwrap());
    dict.verify().unwrap_or_else(|error| panic!("{name}: {error}"));
    assert_eq!(file.n, entries.len() as u64, "{name}");
    for ((key, values), id) in entries.iter().zip(sample.ids()) {
        let record = file.find(key).unwrap_or_else(|| panic!("{name}: {key:?} is absent"));
        assert_eq!((record.key, record.id), (&key[..], file.has(3).then_some(id)), "{name}");
        assert_eq!(record.values, *values, "{name}");
        assert_eq!(file.by_id(id), file.has(3).then_some(record), "{name}");
        assert_eq!(dict.key(id), file.has(3).then_some(&key[..]), "{name}");
    }
    for id in sample.given_ids.iter().flat_map(|id| [id ^ 1, id ^ 1 << 16, id ^ 1 << 63]) {
        let key = file.by_id(id).map(|record| record.key);
        assert_eq!((key.is_some(), key), (sample.given_ids.contains(&id), dict.key(id)), "{name}");
    }

    let (queries, checked) = (sample.queries(), dict.checked());
    let batches = dict.get_many(&queries).zip(checked.find_many(&queries));
    for (key, (batched, found)) in queries.iter().zip(batches) {
        let record = file.find(key);
        let all = record.as_ref().map_or(Vec::new(), values_of);
        let first = all.first().map(Vec::as_slice);
        assert_eq!(
            [dict.get(key), batched, checked.get(key).unwrap()],
            [first; 3],
            "{name}: {key:?}"
        );
        assert_eq!(dict.get_all(key).collect::<Vec<_>>(), all, "{name}");
        assert_eq!(dict.id(key), record.as_ref().and_then(|record| record.id), "{name}");
        assert_eq!(
            found.unwrap().map(|found| found.key().unwrap()),
            record.map(|record| record.key)
        );
    }

    let records = (0..file.n).map(|i| file.in_id_order(i).unwrap_or_else(|| file.record(i)));
    let pairs = records
        .flat_map(|record| values_of(&record).into_iter().map(move |value| (record.key, value)));
    assert!(dict.iter().map(|(key, value)| (key, value.to_vec())).eq(pairs), "{name}");
    assert!(dict.meta().eq(file.notes()), "{name}");
    agree_on_figures(&file, &dict);
}

fn agree_on_figures(file: &File<'_>, dict: &Dict<&Vec<u8>>) {
    let s = dict.stats();
    let fields = [
        s.file_bytes,
        s.keys,
        s.entries,
        s.seed,
        s.buckets,
        s.slots,
        s.sum_squares,
        s.max_bucket,
        s.first_level_draws,
        s.second_level_draws,
    ];
    assert!((16..96).step_by(8).map(|offset| file.field(offset)).eq(fields));
    if file.has_levels() {
        return assert_eq!(dict.checked().bucket_sizes().count(), 0);
    }
    let (sizes, slots): (Vec<_>, Vec<_>) = file.buckets().into_iter().unzip();
    assert!(dict.checked().bucket_sizes().map(Result::unwrap).eq(sizes.iter().copied()));
    assert_eq!((sizes.iter().sum(), slots.iter().sum()), (s.keys, s.slots));
    assert_eq!(sizes.iter().map(|b| b * b).sum::<u64>(), s.sum_squares);
    assert_eq!(sizes.iter().copied().max().unwrap_or(0), s.max_bucket);
    assert!(s.sum_squares <= s.keys + (2 * s.keys * s.keys).checked_div(s.buckets).unwrap_or(0));
}

#[test]
fn on_small_files_of_every_kind() {
    samples::dictionaries().iter().chain(&samples::variants()).for_each(agree);
}

#[test]
fn the_samples_are_of_the_kinds_that_they_are_named_for() {
    let all = samples::dictionaries();
    let file = |name| File::open(&all.iter().find(|sample| sample.name == name).unwrap().bytes);
    for (name, kind) in
        [("wide bucket", SLOTS), ("heap values", HEAP), ("long keys", HEAP), ("notes", NOTES)]
    {
        assert!(!file(name).sections[kind].is_empty(), "{name}");
    }
    assert_eq!(["ids with gaps", "huge ids"].map(|name| file(name).id_width()), [2, 8]);
    assert!(file("fixed values").has(1) && !file("tagged values").has(1));
    assert!(file("tagged values").sections[HEAP].is_empty());
    assert!(file("the empty key").sections[RECORDS].is_empty());
    assert!(file("long keys").row(file("long keys").last_table()).buckets > 0);
    assert_eq!(file("three blocks").bytes.len().div_ceil(4096), 3);
    assert_eq!(file("notes").notes(), [("", ""), ("a", "b"), ("source", "żółw")]);
    assert_eq!(samples::bloom_filters()[3].bytes.len().div_ceil(4096), 2);
}

#[test]
fn on_numbers_of_every_width_up_to_three_bytes() {
    let options = || BuildOptions::new().ids(true).duplicates(Duplicates::All);
    for count in [85, 86, 255, 256, 22_000, 65_536] {
        let entries = valued(&numbered(count), |i| [i % 5, i % 70]);
        if count != 22_000 {
            agree(&Sample::build("packed", options().seed(7), entries.clone()));
        }
        if count != 65_536 {
            agree(&Sample::build("classic", options().classic(Family::CarterWegman), entries));
        }
    }
}

#[test]
fn on_ids_with_gaps_of_every_width() {
    for (count, width) in [1, 2, 85, 255, 256, 300, 9, 40].into_iter().zip(1..=8) {
        let largest = u64::MAX >> (64 - 8 * width);
        let ids = (0..count).map(|i| largest - i * (largest / count / 2)).collect();
        let entries = valued(&numbered(count as usize), |i| [i % 70]);
        let sample = Sample::with_ids("gaps", BuildOptions::new().seed(7), entries, ids);
        assert_eq!(File::open(&sample.bytes).id_width(), width);
        agree(&sample);
    }
}

#[test]
fn on_keys_of_every_length() {
    let key =
        |len: usize, i: usize| (0..len).map(|at| (at * 31 + i * 7 + len) as u8).collect::<Vec<_>>();
    let keys: Vec<_> = (1..1100).flat_map(|len| [key(len, 0), key(len, 1)]).collect();
    for options in [BuildOptions::new(), BuildOptions::new().compact()] {
        agree(&Sample::build("lengths", options, valued(&keys, |i| [i % 300])));
    }
}

#[test]
fn on_wide_buckets_with_slots_of_two_bytes() {
    // So many other keys keep the first draw within its bounds.
    let keys = [colliding(256), numbered(600_000)].concat();
    let sample = Sample::build("wide", BuildOptions::new(), bare(&keys));
    let (file, dict) = (File::open(&sample.bytes), Dict::from_bytes(&sample.bytes).unwrap());
    assert!(dict.stats().max_bucket >= 256);
    for (key, index) in colliding(512).iter().zip(0..) {
        assert_eq!([file.find(key).is_some(), dict.contains(key)], [index < 256; 2]);
    }
}

#[test]
fn on_how_every_character_folds() {
    let text: Vec<char> = ('\0'..'\u{20000}').collect();
    let keys: Vec<_> = text.chunks(64).map(|part| String::from_iter(part).into_bytes()).collect();
    let (nfc, nfkc) = (Some(Normalization::Nfc), Some(Normalization::Nfkc));
    for (case, form) in [(true, None), (false, nfc), (false, nfkc), (true, nfc), (true, nfkc)] {
        let options = BuildOptions::new().ignore_case(case).normalize(form);
        let sample = Sample::build("characters", options, bare(&keys));
        let file = File::open(&sample.bytes);
        assert!(keys.iter().all(|key| file.find(key).is_some()), "case {case}, {form:?}");
    }
}

#[test]
fn on_bloom_filters() {
    for sample in samples::bloom_filters() {
        let (file, filter) =
            (File::open(&sample.bytes), Filter::from_bytes(&sample.bytes).unwrap());
        assert!(sample.entries.iter().all(|(key, _)| file.may_contain(key)));
        let queries = [sample.queries(), numbered(2000)].concat();
        let expected: Vec<_> = queries.iter().map(|key| file.may_contain(key)).collect();
        assert!(expected.contains(&false));
        assert!(queries.iter().map(|key| filter.may_contain(key)).eq(expected.iter().copied()));
        assert!(filter.may_contain_many(&queries).eq(expected));
        assert!(filter.meta().eq(file.notes()));

        let (n, blocks) = (sample.entries.len() as u64, file.sections[BUCKETS].len() as u64 / 64);
        assert_eq!(
            [24, 32, 48, 56, 64, 72, 80, 88].map(|offset| file.field(offset)),
            [n, n, blocks, 0, 0, 0, 0, 0]
        );
        assert_eq!(file.sections[HASH][24..], filter.rate().to_le_bytes());
    }
}

#[test]
fn on_the_codec() {
    let mut builder = fks::Builder::new();
    builder.insert_typed("apple", &("red", 300_u32)).unwrap();
    let bytes = builder.into_bytes().unwrap();
    assert_eq!(bytes[100], 1);
    assert_eq!(File::open(&bytes).find(b"apple").unwrap().values, [b"\x03red\xfb\x2c\x01"]);
}
