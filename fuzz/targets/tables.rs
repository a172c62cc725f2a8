//! TSV and CSV.

#![no_main]

use fks::input::Format;
use fks_fuzz::{Choice, check, seed_texts};

const SEEDS: &[&[u8]] = &[
    include_bytes!("../../fixtures/colours.csv"),
    include_bytes!("../../fixtures/colours.tsv"),
    include_bytes!("../../fixtures/prices.csv"),
    b"key,value\na,\"~b~\"\"\"\r\nc,d\n",
    b"a\t~b~\r\nc\td\n",
    b"sep=;\r\nkey;value;a\r\n\"a\"\"b\";\"c\r\nd\"; e \r\n# f\r\n",
    b"\xef\xbb\xbfA title\n\nkey\tvalue\ta\n1\t2\t3\n4\t5\n",
];

libfuzzer_sys::fuzz_target!(init: seed_texts("tables", SEEDS), |data: &[u8]| {
    if let Some(choice) = Choice::new(data, &[Format::Tsv, Format::Csv]) {
        check(&choice);
    }
});
