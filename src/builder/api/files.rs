//! Adds a list of files of any kind, as `fks build` does.

#![allow(unsafe_code)]

use std::path::PathBuf;

use super::builder::Builder;
use super::dictionary::named_contents;
use super::options::BuildOptions;
use crate::builder::import::importer::Take;
use crate::builder::import::open::{OpenInput, PendingInput, claim_standard_input, inspect_all};
use crate::builder::import::overwrite::check_output;
use crate::input::Options;
use crate::{Error, Result};

/// The files for [`Builder::add_files`], and how to read them.
///
/// Each may be text in any [format](crate::input::Format) or an fks file, plain or
/// compressed, and may be a pipe. The path `-` is standard input.
///
/// ```
/// let options = fks::input::Options::default().comment("#");
/// let files = fks::InputFiles::new(["old.fks", "new.txt"]).remove(["gone.txt"]).options(options);
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct InputFiles {
    inputs: Vec<PathBuf>,
    removal_lists: Vec<PathBuf>,
    options: Options,
    output: Option<PathBuf>,
}

impl InputFiles {
    /// The files whose entries are added, in this order.
    pub fn new(paths: impl IntoIterator<Item: Into<PathBuf>>) -> Self {
        Self { inputs: paths.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    /// Adds files whose keys are [excluded](Builder::exclude). Each is read in the format
    /// that its name gives, with those of the options that apply to it.
    pub fn remove(mut self, paths: impl IntoIterator<Item: Into<PathBuf>>) -> Self {
        self.removal_lists.extend(paths.into_iter().map(Into::into));
        self
    }

    /// Sets how text is read. [`Options::keys_only`] applies to fks files too.
    pub fn options(self, options: Options) -> Self {
        Self { options, ..self }
    }

    /// Names the path that the dictionary will be written to. If that is a text input, it
    /// is then refused before any input is read, instead of by [`Builder::write_to_path`].
    pub fn output(self, path: impl Into<PathBuf>) -> Self {
        Self { output: Some(path.into()), ..self }
    }

    /// Checks that all inputs exist and then opens them one by one.
    ///
    /// # Safety
    ///
    /// As [`Builder::add_files`], for as long as the inputs are in use.
    pub(crate) unsafe fn open_each(self) -> Result<impl Iterator<Item = Result<OpenInput>>> {
        claim_standard_input(&self.inputs, &mut false)?;
        let options = BuildOptions::new();
        // SAFETY: the caller's promise.
        let inputs = unsafe { inspect_all(self.inputs.into_iter(), &options) }?;
        // SAFETY: the caller's promise.
        Ok(inputs.into_iter().map(move |input| unsafe { input.open(&options) }))
    }
}

impl Builder {
    /// Adds the entries of files of any kind, and excludes the keys of removal lists.
    ///
    /// It first checks that every file can be opened. A builder that has no entries yet
    /// then inherits options, as in [`add_dict`](Self::add_dict), from all dictionaries
    /// among the inputs: the layout, seed and integer keys of the first, and the ids, folding,
    /// several values, storage of values and metadata of any. Where two differ, the earlier wins. A dictionary in a
    /// named pipe that follows another stream is opened only after the build has started,
    /// so its options are not inherited.
    ///
    /// ```
    /// # let folder = tempfile::tempdir().unwrap();
    /// # let [words, typos] = ["words.txt", "typos.txt"].map(|name| folder.path().join(name));
    /// std::fs::write(&words, "apple\npaer\n").unwrap();
    /// std::fs::write(&typos, "paer\n").unwrap();
    ///
    /// let mut builder = fks::Builder::new();
    /// // SAFETY: nobody changes these files while they are read.
    /// unsafe { builder.add_files(fks::InputFiles::new([words]).remove([typos]))? };
    /// let summary = builder.write_to_path(folder.path().join("words.fks"))?;
    ///
    /// assert_eq!(summary.stats.keys, 1);
    /// assert_eq!(summary.warnings[0].to_string(), "removed 1 key");
    /// # Ok::<(), fks::Error>(())
    /// ```
    ///
    /// # Safety
    ///
    /// An fks file among the inputs is mapped, so nobody may change it in place until this
    /// returns: see [`Reader::open`](crate::Reader::open).
    ///
    /// # Errors
    ///
    /// A file that cannot be opened, [`Error::StandardInputTwice`],
    /// [`Error::OutputIsInput`] and [`Error::TextOptionsWithoutText`] leave the builder as it
    /// was. Later errors are those of [`add_source`](Self::add_source) and
    /// [`add_reader`](Self::add_reader), and after them the builder refuses to write.
    pub unsafe fn add_files(&mut self, files: InputFiles) -> Result<()> {
        let InputFiles { inputs, removal_lists, options, output } = files;
        if options.value.is_some() && !self.intake.context.options.capabilities().values {
            return Err(Error::InvalidOptions(
                "a filter stores no values, so `value` does not apply",
            ));
        }
        claim_standard_input(
            inputs.iter().chain(&removal_lists),
            &mut self.has_read_standard_input,
        )?;
        let input_count = inputs.len();
        let build_options = self.intake.context.options.clone();
        // SAFETY: the caller's promise.
        let all = unsafe { inspect_all(inputs.into_iter().chain(removal_lists), &build_options) }?;

        let is_dictionary = |input| matches!(input, &PendingInput::Dictionary(_));
        if options.concerns_text() && !all.is_empty() && all.iter().all(is_dictionary) {
            return Err(Error::TextOptionsWithoutText);
        }
        match output {
            Some(output) => check_output(&output, &all)?,
            None => self.text_inputs.remember(&all),
        }

        let read_all = || {
            self.inherit_from_all(&all[..input_count])?;
            if options.gives_ids() {
                self.expect_given_ids()?;
            }
            for (index, input) in all.into_iter().enumerate() {
                // SAFETY: the caller's promise.
                let input = unsafe { input.open(&build_options) }?;
                self.add_open_input(input, &options, index >= input_count)?;
            }
            Ok(())
        };
        read_all().inspect_err(|_| self.intake.has_failed = true)
    }

    fn inherit_from_all(&mut self, inputs: &[PendingInput]) -> Result<()> {
        for input in inputs {
            if let PendingInput::Dictionary(reader) = input {
                let (name, contents) = named_contents(reader)?;
                self.inherit(name, &contents)?;
            }
        }
        self.intake.context.options.check_family()
    }

    fn add_open_input(
        &mut self,
        input: OpenInput,
        options: &Options,
        is_removal_list: bool,
    ) -> Result<()> {
        let take = match (is_removal_list, options.keys_only) {
            (true, _) => Take::Exclusions,
            (false, true) => Take::Keys,
            (false, false) => Take::Entries,
        };
        match input {
            OpenInput::Text(source) if is_removal_list => {
                let options = options.for_removal_list(source.format(&Options::default()));
                self.add_source(*source, &options, take).map(drop)
            }
            OpenInput::Text(source) => self.add_source(*source, options, take).map(drop),
            OpenInput::Dictionary(reader) => {
                self.originals.remember(&reader);
                let (name, contents) = named_contents(&reader)?;
                self.copy_dictionary(name, &contents, take)
            }
        }
    }
}
