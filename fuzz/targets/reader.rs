//! Any bytes as a file, with the checksums repaired so that they get past the header.

#![no_main]

use std::sync::LazyLock;

use fks::Filter;
use fks_testkit::{exercise, samples};

/// One for each way of hashing, and the samples' keys, which fingerprints cannot list.
/// A dictionary's own keys are asked for too.
static QUERIES: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let lengths = [0, 1, 3, 8, 17, 32, 33, 65, 128, 129].map(|len| vec![b'K'; len]);
    [lengths.into(), samples::colliding(3), samples::numbered(9)].concat()
});

fn seed() {
    let all = [
        samples::dictionaries(),
        samples::variants(),
        samples::values::compressed(),
        samples::filters(),
        vec![samples::compact::compressed_fingerprints()],
    ];
    let files = all.into_iter().flatten().map(|sample| sample.bytes);
    let manifests: [&[u8]; 3] = [
        include_bytes!("../../fixtures/frozen/sharded/many.fks"),
        include_bytes!("../../fixtures/frozen/sharded-values/records.fks"),
        include_bytes!("../../fixtures/frozen/sharded-fingerprints/pairs.fks"),
    ];
    let files = files.chain(manifests.map(Vec::from));
    // Each also as typed values, and a large seed would slow every run.
    let small = files.filter(|file| file.len() < 20_000);
    fks_fuzz::seed(
        "reader",
        small.flat_map(|file| [[&file[..100], &[1], &file[101..]].concat(), file]),
    );
}

libfuzzer_sys::fuzz_target!(init: seed(), |data: &[u8]| {
    let mut file = data.to_vec();
    samples::parts::repair(&mut file);
    let fate = exercise::exercise(&file, &QUERIES);
    if Filter::from_bytes(&file).is_ok() {
        assert_eq!(exercise::exercise_reader(&file, &QUERIES), fate);
    }
});
