//! Writes the frozen Unicode tables of fks:
//!
//! ```sh
//! cargo run --locked --manifest-path tools/unicode-tables/Cargo.toml
//! ```
//!
//! With `-- --check` it only compares them with the files in the repository.
//!
//! The data is that of the Unicode Character Database (© Unicode, Inc., under the Unicode
//! License v3), read through the `caseless` and `unicode-normalization` crates.
//! `src/key/fold/tables.rs` says what each table holds and how to add a Unicode version.

mod char_map;
mod properties;
mod ranges;

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;

const CASE_VERSION: (u64, u64, u64) = (16, 0, 0);
const NORMALIZATION_VERSION: (u8, u8, u8) = (18, 0, 0);

fn main() -> ExitCode {
    let Err(error) = run() else { return ExitCode::SUCCESS };
    eprintln!("unicode-tables: {error}");
    ExitCode::FAILURE
}

fn run() -> Result<(), Box<dyn Error>> {
    let check_only = match &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        [] => false,
        [flag] if flag == "--check" => true,
        _ => return Err("the only option is --check".into()),
    };
    let found = (caseless::UNICODE_VERSION, unicode_normalization::UNICODE_VERSION);
    let wanted = (CASE_VERSION, NORMALIZATION_VERSION);
    if found != wanted {
        let problem = format!("the crates have the Unicode versions {found:?}, not {wanted:?}");
        return Err(format!("{problem}; build with the committed Cargo.lock").into());
    }

    let repository = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    for (name, contents) in files() {
        let path = repository.join(&name);
        let named = |error| format!("{name}: {error}");
        if !check_only {
            std::fs::write(path, contents).map_err(named)?;
        } else if std::fs::read(path).map_err(named)? != contents {
            return Err(format!("{name} differs from what this program writes").into());
        }
    }
    Ok(())
}

/// The path in the repository and the contents of each generated file.
fn files() -> Vec<(String, Vec<u8>)> {
    let case = format!("{}.{}", CASE_VERSION.0, CASE_VERSION.1);
    let forms = format!("{}.{}", NORMALIZATION_VERSION.0, NORMALIZATION_VERSION.1);
    let table = |name: &str, version: &str, map: char_map::CharMap| {
        (format!("src/key/fold/data/{name}-{version}.bin"), char_map::encode(&map))
    };
    let case_folding = properties::case_folding();
    let folded = ranges::list(
        &format!("The code points that the case folding of Unicode {case} changes."),
        |c| case_folding.contains_key(&c),
    );
    let assigned = ranges::list(
        &format!("The code points that Unicode {forms} assigns, other than for private use."),
        unicode_normalization::char::is_public_assigned,
    );
    vec![
        table("case-folding", &case, case_folding),
        table("canonical", &forms, properties::canonical_decompositions()),
        table("compatibility", &forms, properties::compatibility_decompositions()),
        table("composition", &forms, properties::compositions()),
        table("properties", &forms, properties::classes_and_flags()),
        (format!("format/unicode-{case}-folded.txt"), folded.into_bytes()),
        (format!("format/unicode-{forms}-assigned.txt"), assigned.into_bytes()),
    ]
}
