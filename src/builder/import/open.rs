//! Finds out what each input is before any is read, so that a misspelled last name does
//! not fail after an hour, and so that the options of all dictionaries can be inherited.

#![allow(unsafe_code)]

use std::io;
use std::path::{Path, PathBuf};

use crate::builder::api::options::BuildOptions;
use crate::builder::scratch::spill::temp_folder;
use crate::input::Source;
use crate::reader::reader::open::open_stream;
use crate::{Error, Reader, Result};

/// The name of standard input in messages.
const STANDARD_INPUT: &str = "standard input";

/// An input that exists, and waits for its turn.
pub(crate) enum PendingInput {
    /// It is opened again later, because a thousand open files would take a thousand
    /// descriptors and decompressors.
    TextFile(PathBuf),
    /// Text on standard input or in a pipe, whose first bytes have been read.
    TextStream {
        source: Box<Source>,
        is_standard_input: bool,
    },
    Dictionary(Reader),
    /// A named pipe after another stream. Its writer may not start until the inputs
    /// before it have been read, so opening it now could wait for ever.
    UnopenedPipe(PathBuf),
}

/// An input whose turn has come.
#[derive(Debug)]
pub enum OpenInput {
    /// Text in any format.
    Text(Box<Source>),
    /// An fks file that stores its keys.
    Dictionary(Reader),
}

/// Looks at the start of each input.
///
/// # Safety
///
/// Dictionaries are mapped: see [`Reader::open`].
pub(crate) unsafe fn inspect_all(
    paths: impl Iterator<Item = PathBuf>,
    options: &BuildOptions,
) -> Result<Vec<PendingInput>> {
    let mut inputs = Vec::with_capacity(paths.size_hint().0);
    let mut has_stream = false;
    for path in paths {
        let is_standard_input = is_standard_input(&path);
        if has_stream && is_pipe(&path) {
            inputs.push(PendingInput::UnopenedPipe(path));
            continue;
        }
        let is_file = is_regular_file(&path);
        has_stream |= !is_file;
        // SAFETY: the caller's promise.
        inputs.push(match unsafe { open(&path, options) }? {
            OpenInput::Text(_) if is_file => PendingInput::TextFile(path),
            OpenInput::Text(source) => PendingInput::TextStream { source, is_standard_input },
            OpenInput::Dictionary(reader) => PendingInput::Dictionary(reader),
        });
    }
    Ok(inputs)
}

impl PendingInput {
    /// # Safety
    ///
    /// As [`inspect_all`].
    pub(crate) unsafe fn open(self, options: &BuildOptions) -> Result<OpenInput> {
        match self {
            // SAFETY: the caller's promise.
            Self::TextFile(path) | Self::UnopenedPipe(path) => unsafe { open(&path, options) },
            Self::TextStream { source, .. } => Ok(OpenInput::Text(source)),
            Self::Dictionary(reader) => Ok(OpenInput::Dictionary(reader)),
        }
    }
}

/// # Safety
///
/// As [`inspect_all`].
unsafe fn open(path: &Path, options: &BuildOptions) -> Result<OpenInput> {
    options.cancellation.check()?;
    let mut source = if is_standard_input(path) {
        Source::new(STANDARD_INPUT, io::stdin())?
    } else {
        Source::open(path)?
    };
    // A dictionary that is empty, or damaged at its start, must not pass for text.
    let has_fks_extension = path.extension().is_some_and(|text| text.eq_ignore_ascii_case("fks"));
    if !source.is_dictionary() && !has_fks_extension {
        return Ok(OpenInput::Text(source.into()));
    }
    let reader = if is_regular_file(path) && !source.is_compressed() {
        // SAFETY: the caller's promise.
        unsafe { Reader::open(path) }?
    } else {
        options.cancellation.watch(&mut source);
        let (name, folder) = (source.name().to_owned(), temp_folder(options.temp_dir.as_deref())?);
        open_stream(&name, source, &folder).map_err(|error| options.cancellation.explain(error))?
    };
    // This refuses a filter, and gives back the pages that reading the header has mapped.
    drop(reader.contents()?);
    Ok(OpenInput::Dictionary(reader))
}

/// Sets `is_claimed` if standard input is among `paths`. A second use is an error, because
/// it would pass for an empty input.
pub(crate) fn claim_standard_input<'a>(
    paths: impl IntoIterator<Item = &'a PathBuf>,
    is_claimed: &mut bool,
) -> Result<()> {
    let uses = paths.into_iter().filter(|path| is_standard_input(path)).count();
    if uses + usize::from(*is_claimed) > 1 {
        return Err(Error::StandardInputTwice);
    }
    *is_claimed |= uses == 1;
    Ok(())
}

fn is_standard_input(path: &Path) -> bool {
    path == Path::new("-")
}

fn is_regular_file(path: &Path) -> bool {
    !is_standard_input(path) && path.is_file()
}

/// Whether `path` names a pipe or a device, which can be read only once.
fn is_pipe(path: &Path) -> bool {
    !is_standard_input(path) && path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir())
}
