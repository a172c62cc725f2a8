//! Linked with a promised commit, this reads the folder of frozen files that it is given.
//! That reader must open each file that uses no later feature, and refuse the others by name.

/// The `reader.rs` in the folder of that commit.
mod reader;

use std::path::PathBuf;

use fks::{Error, Unsupported};

/// The word of a recipe that asks for a feature, and its bit. For a file that has no recipe,
/// the word is the file's name.
#[rustfmt::skip]
const FEATURES: &[(&str, u32)] = &[
    ("vocab", 7),
    ("--integers", 8),
    ("--share-values", 9),
    ("--align", 9),
    ("--compress", 10),
];

fn main() {
    let folder = PathBuf::from(std::env::args_os().nth(1).expect("the folder of frozen files"));
    let recipes = std::fs::read_to_string(folder.join("recipes.txt")).unwrap();
    let names = folder.read_dir().unwrap().map(|entry| entry.unwrap().file_name());
    for name in names.map(|name| name.into_string().unwrap()).filter(|name| name.ends_with(".fks"))
    {
        let recipe = recipes.lines().find(|line| line.split(' ').next() == Some(&name));
        let words: Vec<&str> = recipe.unwrap_or(&name).split(' ').collect();
        let later = FEATURES
            .iter()
            .filter(|(word, bit)| words.contains(word) && *bit > reader::LAST_FEATURE_BIT)
            .fold(0, |bits, (_, bit)| bits | 1 << bit);
        match (later, reader::verify(std::fs::read(folder.join(&name)).unwrap())) {
            (0, Ok(())) => {}
            (bits, Err(Error::Unsupported(Unsupported::Features(named)))) if named == bits => {}
            (bits, outcome) => panic!("{name} has the later features {bits:#x}, but: {outcome:?}"),
        }
    }
}
