//! What the targets share.

mod choice;
mod parse;

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

pub use choice::Choice;
pub use fks_testkit::collected::Entry;
pub use parse::{check, steps};

/// Puts starting points into a target's corpus, before libFuzzer reads it.
pub fn seed(target: &str, inputs: impl IntoIterator<Item: AsRef<[u8]>>) {
    let folder = format!("{}/corpus/{target}", env!("CARGO_MANIFEST_DIR"));
    std::fs::create_dir_all(&folder).unwrap();
    for input in inputs {
        let hash = BuildHasherDefault::<DefaultHasher>::new().hash_one(input.as_ref());
        std::fs::write(format!("{folder}/seed-{hash:016x}"), input).unwrap();
    }
}

/// Seeds a parser's target with each text in each of its formats, of which it has three at most.
pub fn seed_texts(target: &str, texts: &[&[u8]]) {
    seed(
        target,
        texts.iter().flat_map(|text| [0, 1, 2].map(|format| [&[format, 0, 0], *text].concat())),
    );
}
