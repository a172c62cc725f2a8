//! Linked with a promised commit, this reads the folder of frozen files that it is given.
//! That reader must open each file that uses no later feature, and refuse the others by name.

/// The `reader.rs` in the folder of that commit.
mod reader;

use std::path::{Path, PathBuf};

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
    ("--unordered-ids", 11),
];

/// Words of a recipe that ask for a layout which no promised commit knows, and its code.
#[rustfmt::skip]
const LAYOUTS: &[(&str, u8)] = &[
    ("--layout compact", 5),
    ("--fingerprint 0", 64),
    ("--fingerprint 13", 64 + 13),
    ("fallback-compact.fks", 5),
    ("fallback-fingerprints.fks", 64 + 16),
];

/// Manifests of such shards, with the shards' layout and the later feature bits.
const MANIFESTS: &[(&str, u8, u32)] =
    &[("sharded-compact/pairs.fks", 5, 0), ("sharded-fingerprints/pairs.fks", 64 + 16, 1 << 11)];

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
        let asks_for = |part: &str| format!(" {} ", words.join(" ")).contains(&format!(" {part} "));
        let layout = LAYOUTS.iter().find(|(part, _)| asks_for(part)).map(|&(_, code)| code);
        check(&folder.join(&name), layout, later);
    }
    for &(name, layout, later) in MANIFESTS {
        check(&folder.join(name), Some(if reader::KNOWS_MANIFESTS { layout } else { 4 }), later);
    }
}

/// A file with both a later layout and later feature bits may be refused for either.
fn check(path: &Path, layout: Option<u8>, bits: u32) {
    match reader::verify(path) {
        Ok(()) if (layout, bits) == (None, 0) => {}
        Err(Error::Unsupported(Unsupported::Layout(named))) if Some(named) == layout => {}
        Err(Error::Unsupported(Unsupported::Features(named))) if named == bits => {}
        outcome => panic!(
            "{path:?} has the later layout {layout:?} and features {bits:#x}, but: {outcome:?}"
        ),
    }
}
