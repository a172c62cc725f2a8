//! `fks build`.

use std::io::{IsTerminal, stdout};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::{Args, ValueEnum, ValueHint};
use fks::{BuildOptions, Builder, Duplicates, Family, Normalization, Stage, Summary, Take};

use super::inherit::{self, Ancestor};
use super::inputs::{self, Input, Opened, Paths, Reading, one_of, with};
use super::progress::Progress;
use super::stdio::say;
use super::units::{Count, Size, parse_size};
use super::{Failure, Outcome, Status};
use crate::quote::Name;

pub(super) const FAMILIES: &[&str] =
    &["carter-wegman", "multiply-shift", "matrix", "toeplitz", "polynomial", "tabulation"];

/// Compile key lists, tables or other dictionaries into one file
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  fks build words.txt -o dict.fks
  fks build prices.csv --key sku --value price -o prices.fks
  fks build vocab.txt --ids --ignore-case -o vocab.fks
  fks build dict.fks new.txt --remove old.txt -o dict.fks
  fks build leaked.txt.gz --bloom 0.001 -o leaked.fks")]
pub(super) struct Build {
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

#[derive(Debug, Args)]
#[command(next_help_heading = "Contents")]
struct Contents {
    /// What becomes of one key with different values [default: error]
    #[arg(long, value_name = "POLICY")]
    duplicates: Option<Policy>,
    /// Leave out the keys in FILE; may be repeated
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    remove: Vec<PathBuf>,
    /// Number the distinct keys from 0, in input order
    #[arg(long)]
    ids: bool,
    /// Compare keys under Unicode case folding, here and in every lookup
    #[arg(long)]
    ignore_case: bool,
    /// Compare keys in this normal form, here and in every lookup
    #[arg(long, value_name = "FORM", ignore_case = true)]
    normalize: Option<Form>,
    /// Keep a note in the file, which `fks stats` shows; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_note)]
    meta: Vec<(String, String)>,
    /// Choose another sequence of draws [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How the file is organised [default: packed]
    #[arg(long)]
    layout: Option<Layout>,
    /// The hash family of the classic layout [default: carter-wegman]
    #[arg(long, value_name = "NAME", value_parser = one_of::<Family>(FAMILIES))]
    family: Option<Family>,
    /// Store no keys: a Bloom filter with this false-positive rate, such as 0.01
    #[arg(long, value_name = "RATE", allow_negative_numbers = true, conflicts_with_all = ["value", "ids", "layout", "family", "duplicates"])]
    bloom: Option<f64>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Resources (these never change the output)")]
struct Resources {
    /// Sort on at most N threads [default: one for each processor]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Spill to disk past SIZE, such as 64M or 2G [default: half of what is free]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<u64>,
    /// Where to spill [default: the system's temporary folder]
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    temp_dir: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Policy {
    Error,
    First,
    Last,
    All,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Form {
    Nfc,
    Nfkc,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Layout {
    Packed,
    Classic,
}

fn parse_note(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) =
        text.split_once('=').filter(|(name, _)| !name.is_empty()).ok_or("expected NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}

impl Contents {
    /// What is given wins over what is inherited.
    fn apply(&self, mut options: BuildOptions) -> BuildOptions {
        let policy = self.duplicates.map(|policy| match policy {
            Policy::Error => Duplicates::Error,
            Policy::First => Duplicates::First,
            Policy::Last => Duplicates::Last,
            Policy::All => Duplicates::All,
        });
        let form = self.normalize.map(|form| match form {
            Form::Nfc => Normalization::Nfc,
            Form::Nfkc => Normalization::Nfkc,
        });
        options = with(options, policy, BuildOptions::duplicates);
        options = with(options, form, BuildOptions::normalize);
        options = with(options, self.ids.then_some(true), BuildOptions::ids);
        options = with(options, self.ignore_case.then_some(true), BuildOptions::ignore_case);
        options = with(options, self.seed, BuildOptions::seed);
        options =
            self.meta.iter().fold(options, |options, (name, value)| options.meta(name, value));
        match (self.bloom, self.layout) {
            (Some(rate), _) => options.bloom(rate).ids(false).duplicates(Duplicates::Error),
            (None, Some(Layout::Packed)) => options.packed(),
            (None, Some(Layout::Classic)) => {
                options.classic(self.family.unwrap_or(Family::CarterWegman))
            }
            (None, None) => options,
        }
    }
}

impl Resources {
    fn apply(&self, mut options: BuildOptions) -> BuildOptions {
        options = with(options, self.threads.map(NonZeroUsize::get), BuildOptions::threads);
        options = with(options, self.memory, BuildOptions::memory);
        with(options, self.temp_dir.as_ref(), BuildOptions::temp_dir)
    }
}

impl Build {
    pub(super) fn run(self) -> Outcome {
        let start = Instant::now();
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
        self.check_output_is_no_source(&inputs)?;
        let removals = inputs.split_off(self.paths.inputs.len());

        let dicts = inputs.iter().filter_map(|input| match input {
            Input::Dictionary { name, dict } => Some((name.as_str(), &**dict)),
            _ => None,
        });
        let progress = progress.clone();
        let options = self.options(inherit::options(dicts)?);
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
                    ancestors.extend(
                        (take != Take::Exclusions).then(|| Ancestor::new(&name, &dict, index == 0)),
                    );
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

    fn options(&self, inherited: BuildOptions) -> BuildOptions {
        self.resources.apply(self.contents.apply(inherited))
    }

    fn to_standard_output(&self) -> bool {
        inputs::is_standard(&self.output) || self.output == Path::new("/dev/stdout")
    }

    /// What can be refused before any input is waited for.
    fn check(&self) -> Outcome<()> {
        if self.contents.family.is_some() && self.contents.layout != Some(Layout::Classic) {
            return Err(Failure::new(
                "--family goes with --layout classic; the packed layout has a hash of its own",
            ));
        }
        Builder::with_options(self.options(BuildOptions::new()))?;
        if !self.to_standard_output() {
            Builder::check_path(&self.output)?;
        } else if stdout().is_terminal() {
            return Err(Failure::new(
                "a dictionary is binary and will not be written to a terminal; name a file with -o",
            ));
        }
        Ok(())
    }

    /// A dictionary may replace itself, but a slip must not destroy a source list.
    fn check_output_is_no_source(&self, inputs: &[Input]) -> Outcome<()> {
        let Ok(output) = self.output.canonicalize() else { return Ok(()) };
        let is_output = |input: &Input| matches!(input, Input::TextFile(path) if path.canonicalize().is_ok_and(|path| path == output));
        if inputs.iter().any(is_output) {
            return Err(Failure::new(format_args!(
                "{} is an input and would be overwritten; name another file with -o",
                Name(self.output.display())
            )));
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
