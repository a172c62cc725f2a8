//! The `INPUT...` arguments of `build` and `analyze`, of which there may be very many.
//!
//! clap takes about 300 bytes for each argument, so a glob of 100,000 files would break the
//! memory budget before the build began. Neighbouring inputs are therefore joined into one
//! argument before clap sees them, and are split again afterwards.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{Args, ValueHint};

/// No argument can contain this.
const SEPARATOR: &str = "\0";

#[derive(Debug, Args)]
pub(crate) struct Paths {
    /// Text files, plain or in gzip or zstd, and fks files; `-` is standard input
    #[arg(required = true, value_name = "INPUT", value_hint = ValueHint::FilePath)]
    inputs: Vec<PathBuf>,
}

impl Paths {
    /// The inputs, as the user gave them.
    pub(crate) fn to_vec(&self) -> Vec<PathBuf> {
        let mut paths = Vec::new();
        for argument in &self.inputs {
            match argument.to_str() {
                Some(joined) => paths.extend(joined.split(SEPARATOR).map(PathBuf::from)),
                None => paths.push(argument.clone()),
            }
        }
        paths
    }
}

/// The program's arguments, with each run of inputs joined into one.
pub(crate) fn join_inputs(mut arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut joined: Vec<_> = arguments.by_ref().take(2).collect();
    let has_inputs =
        joined.get(1).is_some_and(|command| command == "build" || command == "analyze");
    // No option takes more than one value, so of several plain words in a row, all but the
    // first are certainly inputs.
    let mut plain_words_in_a_row = 0;
    for argument in arguments {
        let is_plain =
            argument.to_str().is_some_and(|word| !word.is_empty() && !word.starts_with('-'));
        plain_words_in_a_row = if is_plain { plain_words_in_a_row + 1 } else { 0 };
        match joined.last_mut() {
            Some(inputs) if has_inputs && plain_words_in_a_row > 2 => {
                inputs.push(SEPARATOR);
                inputs.push(argument);
            }
            _ => joined.push(argument),
        }
    }
    joined
}
