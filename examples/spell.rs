//! A spell checker on a mapped word list: prints the unknown words of its input.
//!
//! ```text
//! fks build /usr/share/dict/words --ignore-case -o words.fks
//! cargo run --example spell -- words.fks < README.md
//! ```

#![allow(unsafe_code)]

use std::error::Error;

use fks::{Dict, Mapped};

fn unknown_words<'t>(dict: &Dict<Mapped>, text: &'t str) -> Vec<&'t str> {
    let words =
        text.split(|c: char| !c.is_alphabetic() && c != '\'').map(|word| word.trim_matches('\''));
    let words = words.filter(|word| !word.is_empty());
    words
        .clone()
        .zip(dict.contains_many(words))
        .filter(|&(_, known)| !known)
        .map(|(word, _)| word)
        .collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: spell WORDS.fks < TEXT")?;
    // SAFETY: fks replaces its files by rename, and nothing else writes to this one.
    let dict = unsafe { Dict::open(path)? };
    for word in unknown_words(&dict, &std::io::read_to_string(std::io::stdin())?) {
        println!("{word}");
    }
    Ok(())
}

#[test]
fn finds_the_misspelt_words() -> Result<(), Box<dyn Error>> {
    let file = tempfile::NamedTempFile::new()?;
    let mut builder = fks::Builder::with_options(fks::BuildOptions::new().ignore_case(true))?;
    ["it's", "a", "naïve", "checker"].iter().try_for_each(|word| builder.insert_key(word))?;
    builder.write_to_path(&file)?;
    // SAFETY: the file is this test's own.
    let dict = unsafe { Dict::open(&file)? };
    assert_eq!(unknown_words(&dict, "It's a 'NAÏVE' speling checker, 2day."), ["speling", "day"]);
    Ok(())
}
