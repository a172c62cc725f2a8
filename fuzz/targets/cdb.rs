//! The text form of cdb.

#![no_main]

use fks::input::Format;
use fks_fuzz::{Choice, check, seed_texts};

const SEEDS: &[&[u8]] = &[
    include_bytes!("../../fixtures/colours.cdbmake"),
    b"+0,0:->\n+2,3:\n\0->\xff->\n\n",
    b"+1,131055:a->~b~\n+1,1:c->d\n\n",
    b"+1:a\n+0:\n\n",
];

libfuzzer_sys::fuzz_target!(init: seed_texts("cdb", SEEDS), |data: &[u8]| {
    if let Some(choice) = Choice::new(data, &[Format::Cdb]) {
        check(&choice);
    }
});
