//! Linked with the promised commit, this reads the folder of frozen files that it is given.
//! That reader must open each file that uses no later feature, and refuse the others by name.

use std::path::PathBuf;

use fks::{Dict, Error, Filter, Unsupported};

/// The words of a recipe that ask for a later feature, and its bit.
const LATER_FEATURES: [(&str, u32); 5] =
    [("vocab", 7), ("--integers", 8), ("--share-values", 9), ("--align", 9), ("--compress", 10)];

fn main() {
    let folder = PathBuf::from(std::env::args_os().nth(1).expect("the folder of frozen files"));
    let recipes = std::fs::read_to_string(folder.join("recipes.txt")).unwrap();
    let recipes = recipes.lines().filter(|line| !line.starts_with('#'));
    for recipe in recipes.chain(["typed.fks", "named-type.fks", "fallback.fks"]) {
        let words: Vec<&str> = recipe.split(' ').collect();
        let bytes = std::fs::read(folder.join(words[0])).unwrap();
        let outcome = if words.contains(&"--bloom") {
            Filter::from_bytes(bytes).and_then(|filter| filter.verify())
        } else {
            Dict::from_bytes(bytes).and_then(|dict| dict.verify())
        };
        let later = LATER_FEATURES.iter().filter(|(word, _)| words.contains(word));
        match (later.fold(0, |bits, (_, bit)| bits | 1 << bit), outcome) {
            (0, Ok(())) => {}
            (bits, Err(Error::Unsupported(Unsupported::Features(named)))) if named == bits => {}
            (_, outcome) => panic!("{recipe}: {outcome:?}"),
        }
    }
}
