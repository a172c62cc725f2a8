//! `fks build`.

use std::io::{IsTerminal, stdout};
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::{Args, ValueHint};
use fks::frontend::{self, Name};
use fks::input::Options;
use fks::{BuildOptions, Builder, Error, InputFiles, Stage, Summary};

use crate::input_paths::Paths;
use crate::inputs;
use crate::options::Given;
use crate::outcome::{Failure, Outcome, Status};
use crate::progress::ProgressDisplay;
use crate::stdio::{self, say};
use crate::units::{Count, Size, in_shards};
use crate::{flags, interrupt, open};

/// Compile key lists, tables or other dictionaries into one file
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  fks build words.txt -o dict.fks
  fks build prices.csv --key sku --value price -o prices.fks
  fks build records.jsonl --key id --integers --compress -o records.fks
  fks build vocab.txt --ids --ignore-case -o vocab.fks
  fks build dict.fks new.txt --remove old.txt -o dict.fks
  fks build leaked.txt.gz --fingerprint 32 -o leaked.fks")]
pub(crate) struct Build {
    #[command(flatten)]
    paths: Paths,
    /// The file to write or replace, in one step; `-` is standard output
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    output: PathBuf,
    /// Print nothing but errors
    #[arg(short, long)]
    quiet: bool,
    /// Leave out the keys in FILE; may be repeated
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    remove: Vec<PathBuf>,
    #[command(flatten)]
    reading: Given<Options>,
    #[command(flatten)]
    building: Given<BuildOptions>,
}

impl Build {
    pub(crate) fn run(self) -> Outcome {
        let start = Instant::now();
        interrupt::clean_up_on_signals();
        open::report_lost_pages();
        let progress = ProgressDisplay::new(!self.quiet);
        let reading = self.reading.parse()?;
        let builder = self.builder(progress.clone())?;
        self.check_output(&builder)?;
        if !self.quiet {
            let progress = progress.clone();
            stdio::note_long_waits(move || progress.clear());
        }

        let warnings = builder.warnings();
        let summary = self.build(builder, reading);
        progress.clear();
        if !self.quiet {
            // Also after a failure: a guess about an input may be what explains it.
            for warning in warnings.to_vec() {
                say(format_args!("note: {}", warning.message().spelled(flags::of_build)));
            }
        }
        let stats = summary.map_err(with_advice)?.stats;
        if !self.quiet {
            let name = self.output_file().unwrap_or(Path::new("standard output"));
            let seconds = start.elapsed().as_secs_f64();
            say(format_args!(
                "{}: {}{}, {}, {seconds:.2} s",
                Name(name.display()),
                Count(stats.keys, "key"),
                in_shards(&stats),
                Size(stats.file_bytes)
            ));
        }
        Ok(Status::Success)
    }

    fn builder(&self, progress: ProgressDisplay) -> Outcome<Builder> {
        let report = move |stage, done, total| progress.show(label(stage), done, total);
        Ok(Builder::with_options(self.building.parse()?.progress(report))?)
    }

    /// Refuses an output that cannot be written, before any input is waited for.
    fn check_output(&self, builder: &Builder) -> Outcome<()> {
        match self.output_file() {
            Some(path) => Ok(frontend::check_output(builder, path)?),
            None if frontend::is_sharded(builder) => Err(Failure::new(
                "shards are several files and cannot go to standard output; name a file with -o",
            )),
            None if stdout().is_terminal() => Err(Failure::new(
                "a dictionary is binary and will not be written to a terminal; name a file with -o",
            )),
            None => Ok(()),
        }
    }

    fn build(&self, mut builder: Builder, reading: Options) -> fks::Result<Summary> {
        let files = InputFiles::new(self.paths.to_vec()).remove(&self.remove).options(reading);
        let files = inputs::with(files, self.output_file(), InputFiles::output);
        #[allow(unsafe_code)]
        // SAFETY: fks replaces files by rename, and its manual asks the same of others.
        unsafe { builder.add_files(files) }?;
        match self.output_file() {
            Some(path) => builder.write_to_path(path),
            None => builder.write_to(stdio::output(stdio::Escapes::Text)),
        }
    }

    /// The output, unless it is standard output.
    fn output_file(&self) -> Option<&Path> {
        let is_standard =
            inputs::is_standard(&self.output) || self.output == Path::new("/dev/stdout");
        (!is_standard).then_some(&self.output)
    }
}

/// Adds the remedies that only this program has.
fn with_advice(error: Error) -> Failure {
    let advice = match error {
        Error::OutputIsInput { .. } => "name another file with -o",
        Error::TextOptionsWithoutText => "`fks dump` turns one into text",
        _ => return error.into(),
    };
    Failure::new(format_args!("{error}; {advice}"))
}

fn label(stage: Stage) -> &'static str {
    match stage {
        Stage::Reading => "reading",
        Stage::Sorting => "sorting",
        Stage::Placing => "placing",
        Stage::WritingShards => "sharding",
        _ => "writing",
    }
}
