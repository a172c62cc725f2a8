//! Makes a given number of lookups, so that an emulator can count their instructions.
//! `bench/instructions/run` starts it.

use std::error::Error;
use std::hint::black_box;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [file, queries, call, rounds] = &arguments[..] else {
        return Err("usage: fks-instructions FILE QUERIES single|batched ROUNDS".into());
    };
    // SAFETY: the script does not change the file.
    let dict = unsafe { fks::Dict::open(file)? };
    let text = std::fs::read_to_string(queries)?;
    let queries: Vec<&str> = text.lines().collect();
    let mut found = 0;
    for _ in 0..rounds.parse::<u32>()? {
        let queries = black_box(&queries);
        found += if call == "batched" {
            dict.contains_many(queries).filter(|&is_found| is_found).count()
        } else {
            queries.iter().filter(|query| dict.contains(query)).count()
        };
    }
    println!("{found}");
    Ok(())
}
