//! `fks build`.

mod interrupt;
mod options;
mod overwrite;

use std::io::{IsTerminal, stdout};
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::{Args, ValueHint};
use fks::{BuildOptions, Builder, Family, Stage, Summary, Take};

use crate::inherit::{self, Ancestor};
use crate::inputs::{self, Input, Opened, Paths, Reading};
use crate::outcome::{Failure, Outcome, Status};
use crate::progress::Progress;
use crate::stdio::say;
use crate::units::{Count, Size};
use fks::internal::Name;
use options::{Contents, Resources};

/// Compile key lists, tables or other dictionaries into one file
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  fks build words.txt -o dict.fks
  fks build prices.csv --key sku --value price -o prices.fks
  fks build vocab.txt --ids --ignore-case -o vocab.fks
  fks build dict.fks new.txt --remove old.txt -o dict.fks
  fks build leaked.txt.gz --bloom 0.001 -o leaked.fks")]
pub(crate) struct Build {
    #[command(flatten)]
    paths: Paths,
    /// The file to write or replace, in one step; `-` is standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// Print nothing but errors
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    contents: Contents,
    #[command(flatten)]
    resources: Resources,
}

impl Build {
    pub(crate) fn run(self) -> Outcome {
        let start = Instant::now();
        interrupt::clean_up_on_signals();
        let progress = Progress::new(!self.quiet);
        let mut notes = Vec::new();
        let summary = self.build(&progress, &mut notes);
        progress.clear();
        if !self.quiet {
            // A guess about an input may be what explains an error.
            notes.iter().for_each(|note| say(format_args!("note: {note}")));
        }
        let stats = summary?.stats;
        if !self.quiet {
            let name =
                if self.to_standard_output() { Path::new("standard output") } else { &self.output };
            let seconds = start.elapsed().as_secs_f64();
            say(format_args!(
                "{}: {}, {}, {seconds:.2} s",
                Name(name.display()),
                Count(stats.keys, "key"),
                Size(stats.file_bytes)
            ));
        }
        Ok(Status::Success)
    }

    fn build(&self, progress: &Progress, notes: &mut Vec<String>) -> Outcome<Summary> {
        self.check()?;
        let temp_dir = self.resources.temp_dir.clone().unwrap_or_else(std::env::temp_dir);
        let mut inputs =
            Input::survey(self.paths.inputs.iter().chain(&self.contents.remove), &temp_dir)?;
        if !self.to_standard_output() {
            overwrite::check(&self.output, &inputs)?;
        }
        if self.reading.concerns_text()
            && inputs.iter().all(|input| matches!(input, Input::Dictionary { .. }))
        {
            return Err(Failure::new(
                "the options for reading text do not apply to an fks file; \
                 `fks dump` turns one into text",
            ));
        }
        let removals = inputs.split_off(self.paths.inputs.len());

        let dicts = inputs.iter().filter_map(|input| match input {
            Input::Dictionary { name, dict } => Some((name.as_str(), &**dict)),
            _ => None,
        });
        let progress = progress.clone();
        let classic = dicts.clone().next().and_then(|(_, dict)| inherit::classic(&dict.stats()));
        self.contents.check_family(classic.is_some())?;
        let options = self.options(inherit::options(dicts)?, classic);
        let mut builder = Builder::with_options(
            options.progress(move |stage, done, total| progress.show(label(stage), done, total)),
        )?;

        let take = if self.reading.keys_only { Take::Keys } else { Take::Entries };
        let all = inputs
            .into_iter()
            .map(|input| (input, take))
            .chain(removals.into_iter().map(|input| (input, Take::Exclusions)));
        let mut ancestors = Vec::new();
        for (index, (input, take)) in all.enumerate() {
            let is_late = matches!(input, Input::Later(_));
            match input.open(&temp_dir)? {
                Opened::Text(source) => {
                    let options = if take == Take::Exclusions {
                        self.reading.removal_options(&source)
                    } else {
                        self.reading.options()
                    };
                    let name = source.name().to_owned();
                    let report = builder.add_source(*source, &options, take)?;
                    notes.extend(
                        report.notes().iter().map(|note| format!("{}: {note}", Name(&name))),
                    );
                }
                Opened::Dictionary { name, dict } => {
                    builder
                        .add_dict(&name, &dict, take)
                        .map_err(|error| Failure::in_file(&name, error))?;
                    if take != Take::Exclusions {
                        ancestors.push(Ancestor::new(&name, &dict, index == 0, is_late));
                    }
                }
            }
        }

        let summary = if self.to_standard_output() {
            builder.write_to(stdout())
        } else {
            builder.write_to_path(&self.output)
        }?;
        notes.extend(
            ancestors.iter().flat_map(|ancestor| ancestor.losses(&summary, self.reading.keys_only)),
        );
        notes.extend(self.count_notes(&summary));
        Ok(summary)
    }

    fn options(&self, inherited: BuildOptions, classic: Option<Family>) -> BuildOptions {
        self.resources.apply(self.contents.apply(inherited, classic))
    }

    fn to_standard_output(&self) -> bool {
        inputs::is_standard(&self.output) || self.output == Path::new("/dev/stdout")
    }

    /// What can be refused before any input is waited for.
    fn check(&self) -> Outcome<()> {
        // Until the inputs are known, the first may be a classic file.
        self.contents.check_family(true)?;
        Builder::with_options(self.options(BuildOptions::new(), None))?;
        if !self.to_standard_output() {
            Builder::check_path(&self.output)?;
        } else if stdout().is_terminal() {
            return Err(Failure::new(
                "a dictionary is binary and will not be written to a terminal; name a file with -o",
            ));
        }
        Ok(())
    }

    fn count_notes(&self, summary: &Summary) -> impl Iterator<Item = String> {
        let Summary { repeated, overridden, removed, .. } = *summary;
        let notes = [
            (repeated > 0).then(|| {
                format!("left out {}: a repeated entry is kept once", Count(repeated, "duplicate"))
            }),
            (overridden > 0).then(|| {
                format!("left out {} by --duplicates", Count(overridden, "conflicting value"))
            }),
            (!self.contents.remove.is_empty())
                .then(|| format!("removed {}", Count(removed, "key"))),
        ];
        notes.into_iter().flatten()
    }
}

fn label(stage: Stage) -> &'static str {
    match stage {
        Stage::Reading => "reading",
        Stage::Sorting => "sorting",
        Stage::Placing => "placing",
        _ => "writing",
    }
}
