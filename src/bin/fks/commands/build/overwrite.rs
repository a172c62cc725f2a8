//! A dictionary may replace itself, but a slip must not destroy a source list.

use std::path::Path;

use crate::inputs::{Input, STANDARD_INPUT};
use crate::outcome::{Failure, Outcome};
use fks::internal::Name;

pub(crate) fn check(output: &Path, inputs: &[Input]) -> Outcome<()> {
    let Ok(target) = output.canonicalize() else { return Ok(()) };
    let is_output = |input: &Input| match input {
        Input::TextFile(path) => path.canonicalize().is_ok_and(|path| path == target),
        Input::TextStream(source) => source.name() == STANDARD_INPUT && is_standard_input(&target),
        _ => false,
    };
    if inputs.iter().any(is_output) {
        return Err(Failure::new(format_args!(
            "{} is an input and would be overwritten; name another file with -o",
            Name(output.display())
        )));
    }
    Ok(())
}

#[cfg(unix)]
fn is_standard_input(path: &Path) -> bool {
    use std::os::{fd::AsFd, unix::fs::MetadataExt};

    let input = std::io::stdin().as_fd().try_clone_to_owned().map(std::fs::File::from);
    match (input.and_then(|file| file.metadata()), path.metadata()) {
        (Ok(a), Ok(b)) => a.is_file() && (a.dev(), a.ino()) == (b.dev(), b.ino()),
        _ => false,
    }
}

#[cfg(not(unix))]
fn is_standard_input(_: &Path) -> bool {
    false
}
