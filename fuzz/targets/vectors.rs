//! Word vectors, as text and in word2vec's binary form.

#![no_main]

use fks::input::Format;
use fks_fuzz::{Choice, check, seed_texts};

const SEEDS: &[&[u8]] = &[
    include_bytes!("../../fixtures/frozen/vectors.vec"),
    b"the 0.5\t-1e-3 \r\n. . . inf nan\r\n\r\n7 1 2",
    b"a 1 2\n~b 3 4\n~c 5 6\n",
    b"2 2\nking \0\0\0\x3f\0\0\x80\xbf\nqueen \n \0\0\0\0\x80\x3f",
];

libfuzzer_sys::fuzz_target!(init: seed_texts("vectors", SEEDS), |data: &[u8]| {
    let Some(choice) = Choice::new(data, &[Format::Vectors]) else { return };
    let entries = check(&choice).unwrap_or_default();
    let mut lens = entries.iter().filter_map(|(_, value)| value.as_ref().map(Vec::len));
    if let Some(first) = lens.next() {
        let is_array = first > 0 && first.is_multiple_of(4) && lens.all(|len| len == first);
        // A binary cdb file may have any values, but it does not fit in so few bytes.
        assert!(is_array || data.len() > 2048);
    }
});
