//! Any bytes as a file, with the checksums repaired so that they get past the header.

#![no_main]

use std::sync::LazyLock;

use fks_testkit::{exercise, samples};

/// One for each way of hashing. The file's own keys are asked for too.
static QUERIES: LazyLock<Vec<Vec<u8>>> =
    LazyLock::new(|| [0, 1, 3, 8, 17, 32, 33, 65, 128, 129].map(|len| vec![b'K'; len]).into());

fn seed() {
    let all = [
        samples::dictionaries(),
        samples::variants(),
        samples::values::compressed(),
        samples::filters(),
    ];
    let files = all.into_iter().flatten().map(|sample| sample.bytes);
    let manifests: [&[u8]; 2] = [
        include_bytes!("../../fixtures/frozen/sharded/many.fks"),
        include_bytes!("../../fixtures/frozen/sharded-values/records.fks"),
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
    exercise::exercise(&file, &QUERIES);
});
