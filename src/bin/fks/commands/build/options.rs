//! The options of `fks build` that say what to make, and with what.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};
use fks::{BuildOptions, Duplicates, Family, Normalization};

use crate::inputs::{family_parser, with};
use crate::units::{parse_positive, parse_size};

#[derive(Debug, Args)]
#[command(next_help_heading = "Contents")]
pub(crate) struct Contents {
    /// What to do when one key has different values [default: error]
    #[arg(long, value_name = "POLICY")]
    duplicates: Option<Policy>,
    /// Leave out the keys in FILE; may be repeated
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(crate) remove: Vec<PathBuf>,
    /// Fail, and keep the old output, if the result would have fewer keys
    #[arg(long, value_name = "N")]
    min_keys: Option<u64>,
    /// Number the distinct keys from 0, in input order
    #[arg(long)]
    ids: bool,
    /// Compare keys under Unicode case folding, here and in every lookup
    #[arg(long)]
    ignore_case: bool,
    /// Compare keys in this normal form, here and in every lookup
    #[arg(long, value_name = "FORM", ignore_case = true)]
    normalize: Option<Form>,
    /// Read the keys as decimal 64-bit integers, here and in every lookup
    #[arg(long)]
    integers: bool,
    /// Store metadata in the file, which `fks stats` shows; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = parse_meta)]
    meta: Vec<(String, String)>,
    /// The seed from which the hash functions are drawn [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How the file is organised [default: packed]
    #[arg(long)]
    layout: Option<Layout>,
    /// The hash family of the classic layout [default: carter-wegman]
    #[arg(long, value_name = "NAME", value_parser = family_parser())]
    family: Option<Family>,
    /// Store no keys: a Bloom filter with this false-positive rate, such as 0.01
    #[arg(long, value_name = "RATE", allow_negative_numbers = true)]
    #[arg(conflicts_with_all = ["value", "ids", "layout", "family", "duplicates"])]
    bloom: Option<f64>,
    /// Write a manifest at the output path and N files beside it; 1 writes one ordinary file
    #[arg(long, value_name = "N", value_parser = parse_positive::<NonZeroUsize>)]
    shards: Option<NonZeroUsize>,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Storing values")]
pub(crate) struct Storage {
    /// Store each distinct value once
    #[arg(long, overrides_with = "no_share_values", conflicts_with = "keys_only")]
    share_values: bool,
    /// Compress each value on its own, with a table that is trained on them all
    #[arg(long, overrides_with = "no_compress", conflicts_with = "keys_only")]
    compress: bool,
    /// Start every value at a multiple of N bytes, a power of two up to 4096 [default: 1]
    #[arg(long, value_name = "N", value_parser = parse_positive::<NonZeroUsize>, conflicts_with = "keys_only")]
    align: Option<NonZeroUsize>,
    /// Do not share values, even if a dictionary among the inputs does
    #[arg(long)]
    no_share_values: bool,
    /// Do not compress values, even if a dictionary among the inputs does
    #[arg(long)]
    no_compress: bool,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Resources (these never change the output)")]
pub(crate) struct Resources {
    /// Use at most N threads [default: one per processor]
    #[arg(long, value_name = "N", value_parser = parse_positive::<NonZeroUsize>)]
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

fn parse_meta(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) =
        text.split_once('=').filter(|(name, _)| !name.is_empty()).ok_or("expected NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}

impl Contents {
    pub(crate) fn asks_for_shards(&self) -> bool {
        self.shards.is_some_and(|shards| shards.get() > 1)
    }

    /// Sets only the options that were given, so that the others can be inherited.
    pub(crate) fn options(&self) -> BuildOptions {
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
        let layout = self.layout.map(|layout| match layout {
            Layout::Packed => fks::Layout::Packed,
            Layout::Classic => fks::Layout::Classic,
        });
        let mut options = with(BuildOptions::new(), policy, BuildOptions::duplicates);
        options = with(options, form, BuildOptions::normalize);
        options = with(options, self.ids.then_some(true), BuildOptions::ids);
        options = with(options, self.ignore_case.then_some(true), BuildOptions::ignore_case);
        if self.integers {
            options = options.any_integers();
        }
        options = with(options, self.min_keys, BuildOptions::min_keys);
        options = with(options, self.shards.map(NonZeroUsize::get), BuildOptions::shards);
        options = with(options, self.seed, BuildOptions::seed);
        options =
            self.meta.iter().fold(options, |options, (name, value)| options.meta(name, value));
        options = with(options, layout, BuildOptions::layout);
        options = with(options, self.family, BuildOptions::family);
        with(options, self.bloom, BuildOptions::bloom)
    }
}

impl Storage {
    pub(crate) fn apply(&self, mut options: BuildOptions) -> BuildOptions {
        let choice = |yes: bool, no: bool| (yes || no).then_some(yes);
        options = with(
            options,
            choice(self.share_values, self.no_share_values),
            BuildOptions::share_values,
        );
        options = with(options, choice(self.compress, self.no_compress), BuildOptions::compress);
        with(options, self.align.map(NonZeroUsize::get), BuildOptions::align)
    }
}

impl Resources {
    pub(crate) fn apply(&self, mut options: BuildOptions) -> BuildOptions {
        options = with(options, self.threads.map(NonZeroUsize::get), BuildOptions::threads);
        options = with(options, self.memory, BuildOptions::memory);
        with(options, self.temp_dir.as_ref(), BuildOptions::temp_dir)
    }
}
