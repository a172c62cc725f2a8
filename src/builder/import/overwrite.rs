//! A dictionary may replace itself, but a slip must not destroy a text input.

use std::path::{Path, PathBuf};

use same_file::Handle;

use super::survey::SurveyedInput;
use crate::{Error, Result};

/// The text inputs of a build that its output could replace.
#[derive(Debug, Default)]
pub(crate) struct TextInputs {
    files: Vec<PathBuf>,
    has_standard_input: bool,
}

impl TextInputs {
    /// Remembers the text inputs among `inputs`.
    pub(super) fn extend(&mut self, inputs: &[SurveyedInput]) {
        for input in inputs {
            match input {
                SurveyedInput::TextFile(path) => self.files.push(path.clone()),
                SurveyedInput::TextStream { is_standard_input, .. } => {
                    self.has_standard_input |= is_standard_input;
                }
                SurveyedInput::Dictionary(_) | SurveyedInput::UnopenedPipe(_) => {}
            }
        }
    }

    /// Fails if writing to `output` would destroy one of the inputs.
    pub(crate) fn check_output(&self, output: &Path) -> Result<()> {
        // Comparing files opens them, and opening a pipe would disturb its other end.
        let is_replaced = output.is_file()
            && Handle::from_path(output).is_ok_and(|handle| self.include(output, &handle));
        if is_replaced { Err(Error::OutputIsInput { path: output.to_owned() }) } else { Ok(()) }
    }

    fn include(&self, output: &Path, handle: &Handle) -> bool {
        let is_output = |other: std::io::Result<Handle>| other.is_ok_and(|other| other == *handle);
        let is_replaced = |input: &PathBuf| {
            input.is_file() && is_output(Handle::from_path(input)) && !are_two_links(input, output)
        };
        (self.has_standard_input && is_output(Handle::stdin()))
            || self.files.iter().any(is_replaced)
    }
}

/// Whether two paths to one file are different hard links. The output is replaced by a
/// rename, which leaves the file's other links as they were.
fn are_two_links(a: &Path, b: &Path) -> bool {
    // With one link, the paths differ only by a mount or by the case of their letters.
    #[cfg(unix)]
    if a.metadata().is_ok_and(|file| std::os::unix::fs::MetadataExt::nlink(&file) == 1) {
        return false;
    }
    matches!((a.canonicalize(), b.canonicalize()), (Ok(a), Ok(b)) if a != b)
}
