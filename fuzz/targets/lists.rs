//! Maps with spaces between their columns, hosts files and vocabularies.

#![no_main]

use fks::input::Format;
use fks_fuzz::{Choice, check, seed, seed_texts};

const SEEDS: &[&[u8]] = &[
    include_bytes!("../../fixtures/colours.map"),
    include_bytes!("../../fixtures/hosts.txt"),
    include_bytes!("../../fixtures/vocab.txt"),
    b"key  value a\r\n # c\r\n1\t2 3 \r\n4\r\n",
    b"a ~b c~ d\r\ne\r\n",
    b"0 a.b ; c\nfe80::1%lo0 localhost\n||d^\ne##.f\n",
    br#"{"a":0,"\n":18446744073709551615}"#,
];

fn seeds() {
    seed_texts("lists", SEEDS);
    // A vocabulary at the pointer `/a`.
    seed("lists", [&b"\x02\x1c\0{\"b\":1,\"a\":[[\"x\",-1.5],\"y\"]}"[..]]);
}

libfuzzer_sys::fuzz_target!(init: seeds(), |data: &[u8]| {
    let Some(choice) = Choice::new(data, &[Format::Fields, Format::Hosts, Format::Vocab]) else {
        return;
    };
    for (key, _) in check(&choice).unwrap_or_default() {
        let is_word = !key.iter().any(|byte| b" \t\r\n".contains(byte));
        // A binary cdb file may have any keys, but it does not fit in so few bytes.
        assert!(is_word || choice.format == Format::Vocab || data.len() > 2048);
    }
});
