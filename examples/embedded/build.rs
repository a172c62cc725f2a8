//! Compiles the table into a file that the program includes.

use std::error::Error;
use std::path::Path;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=types.tsv");
    let mut builder = fks::Builder::new();
    for line in std::fs::read_to_string("types.tsv")?.lines() {
        let (extension, media_type) = line.split_once('\t').ok_or("a line has no tab")?;
        builder.insert(extension, media_type)?;
    }
    builder.write_to_path(Path::new(&std::env::var("OUT_DIR")?).join("types.fks"))?;
    Ok(())
}
