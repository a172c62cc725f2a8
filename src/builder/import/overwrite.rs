//! A dictionary may replace itself, but a slip must not destroy a text input.

use std::path::{Path, PathBuf};

use same_file::Handle;

use super::open::PendingInput;
use crate::{Error, Result};

/// The text inputs of a build that its output could replace.
#[derive(Debug, Default)]
pub(crate) struct TextInputs {
    files: Vec<PathBuf>,
    has_standard_input: bool,
}

impl TextInputs {
    /// Remembers the text inputs among `inputs`, for an output that is not known yet.
    pub(crate) fn remember(&mut self, inputs: &[PendingInput]) {
        for input in inputs {
            match input {
                PendingInput::TextFile(path) => self.files.push(path.clone()),
                PendingInput::TextStream { is_standard_input: true, .. } => {
                    self.has_standard_input = true;
                }
                _ => {}
            }
        }
    }

    /// Fails if writing to `output` would destroy one of the remembered inputs.
    pub(crate) fn check_output(&self, output: &Path) -> Result<()> {
        let Some(handle) = open_regular_file(output) else { return Ok(()) };
        let is_output = |other: Option<Handle>| other.as_ref() == Some(&handle);
        let is_replaced =
            |file: &PathBuf| is_output(open_regular_file(file)) && !are_two_links(file, output);
        if (self.has_standard_input && is_output(Handle::stdin().ok()))
            || self.files.iter().any(is_replaced)
        {
            return Err(Error::OutputIsInput { path: output.to_owned() });
        }
        Ok(())
    }
}

/// Fails if writing to `output` would destroy a text input among `inputs`.
pub(crate) fn check_output(output: &Path, inputs: &[PendingInput]) -> Result<()> {
    let mut text_inputs = TextInputs::default();
    text_inputs.remember(inputs);
    text_inputs.check_output(output)
}

/// Comparing files needs them open, but opening a pipe would disturb its other end.
fn open_regular_file(path: &Path) -> Option<Handle> {
    if path.is_file() { Handle::from_path(path).ok() } else { None }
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
