//! `fks analyze`.

use std::num::{NonZeroU16, NonZeroU32};

use clap::Args;
use fks::frontend::{self, Name, OpenInput, spell_key};
use fks::input::{Options, Sink};
use fks::{Family, InputFiles};

use crate::analyze::{self, KeyKind, Sample, Scheme, Settings};
use crate::input_paths::Paths;
use crate::inputs::{family_parser, one_of};
use crate::options::Given;
use crate::outcome::{Failure, Outcome};
use crate::progress::ProgressDisplay;
use crate::units::parse_positive;
use crate::{flags, open, stdio};

/// Try hashing schemes and families on your keys, beside what theory predicts
#[derive(Debug, Args)]
#[command(after_help = "\
Examples:
  fks analyze words.txt
  seq 100000 | fks analyze - --integers --scheme fks,linear-probing
  fks analyze users.csv --key email --json")]
pub(crate) struct Analyze {
    #[command(flatten)]
    paths: Paths,
    /// The keys are decimal integers, fed straight to the families
    #[arg(long)]
    integers: bool,
    /// Only these schemes
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = one_of::<Scheme>(Scheme::ALL.map(Scheme::name)))]
    scheme: Vec<Scheme>,
    /// Only these families
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = family_parser())]
    family: Vec<Family>,
    /// How often to build each scheme under each family
    #[arg(long, value_name = "N", default_value_t = Settings::DEFAULT_TRIALS, value_parser = parse_positive::<NonZeroU16>)]
    trials: NonZeroU16,
    /// Use at most N distinct keys, drawn from the whole input
    #[arg(long, value_name = "N", default_value_t = Settings::DEFAULT_SAMPLE, value_parser = parse_positive::<NonZeroU32>)]
    sample: NonZeroU32,
    /// Choose another sequence of draws
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    reading: Given<Options>,
}

/// Feeds the keys of one input to the sample.
struct Keys<'a> {
    sample: &'a mut Sample,
    name: &'a str,
    unit: &'static str,
}

impl Sink for Keys<'_> {
    type Error = Failure;

    fn value_piece(&mut self, _: &[u8]) -> Outcome<()> {
        Ok(())
    }

    fn entry(&mut self, key: &[u8], _: Option<&[u8]>, line: u64) -> Outcome<()> {
        self.sample.push(key).map_err(|error| {
            Failure::new(format_args!("{}, {} {line}: {error}", Name(self.name), self.unit))
        })
    }
}

impl Analyze {
    pub(crate) fn run(self) -> Outcome {
        let mut sample = Sample::new(Settings {
            keys: if self.integers { KeyKind::Integers } else { KeyKind::Strings },
            trials: self.trials,
            seed: self.seed,
            schemes: self.scheme,
            families: self.family,
            sample: self.sample,
        });
        open::report_lost_pages();
        let options = self.reading.parse()?;
        #[allow(unsafe_code)]
        // SAFETY: fks replaces files by rename, and its manual asks the same of others.
        let inputs = unsafe { frontend::open_each(InputFiles::new(self.paths.to_vec())) }?;
        for input in inputs {
            match input? {
                OpenInput::Text(source) => {
                    let (name, unit) =
                        (source.name().to_owned(), frontend::unit(&source, &options));
                    let mut keys = Keys { sample: &mut sample, name: &name, unit };
                    for note in source.read_into(&options, &mut keys)?.notes() {
                        let note = note.message().spelled(flags::of_build);
                        stdio::say(format_args!("note: {}: {note}", Name(&name)));
                    }
                }
                OpenInput::Dictionary(reader) => {
                    reader.verify()?;
                    let (name, integers) =
                        (reader.name().unwrap_or_default(), reader.stats().integers);
                    let mut keys = Keys { sample: &mut sample, name, unit: "key" };
                    for (key, number) in reader.keys()?.zip(1..) {
                        keys.entry(&spell_key(integers, key?), None, number)?;
                    }
                }
            }
        }

        let progress = ProgressDisplay::new(true);
        let report = analyze::run(sample, &|done, total| progress.show("measuring", done, total));
        progress.clear();
        stdio::report(&report, self.json)
    }
}
