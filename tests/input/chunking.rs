//! No input panics, and no result depends on how the bytes arrive.

use fks::input::{Encoding, Format, Options};
use proptest::{collection::vec, prelude::*, sample::select};

use crate::support::{column, read_in_steps};

const NAMES: &[&str] = &["a.txt", "a.tsv", "a.csv", "a.json", "a.jsonl", "a.cdb"];

#[rustfmt::skip]
const TOKENS: &[&str] = &[
    "a", "k", "1", "é", "\u{a0}", "\u{feff}", " ", "#", "\t", "\t", ",", ",", ";", "\"", "\"a\"",
    "\n", "\n", "\r", "\r\n", "sep=", "{", "}", "[", "]", ":", "\\", "{\"k\":1}", "+1,1:a->b\n",
];

fn options() -> impl Strategy<Value = Options> {
    let none = Options::default;
    select(vec![
        none(),
        none(),
        none().trim(true),
        none().header(true),
        none().header(false).keys_only(true),
        none().comment("#").skip(1),
        none().key(column("2")),
        none().value(column("k")),
        none().delimiter(b','),
        none().format(Format::Fields).value(column("3,1")),
        none().format(Format::Fields).comment("#"),
        none().format(Format::Hosts),
        none().format(Format::Vocab),
        none().pointer("/k"),
        none().inline_comment("#").inline_comment("a1"),
        fks::frontend::with_positions_as_ids(none()),
        none().encoding(Encoding::BYTES),
        none().encoding("windows-1252".parse().unwrap()),
    ])
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(4000))]

    #[test]
    fn small_reads_give_the_same_result(
        name in select(NAMES),
        tokens in vec(select(TOKENS), 0..16),
        options in options(),
        step in 1..4_usize,
    ) {
        let text = tokens.concat();
        let read = |step| read_in_steps(name, text.as_bytes(), &options, step).map_err(|e| e.to_string());
        prop_assert_eq!(read(step), read(usize::MAX));
    }
}
