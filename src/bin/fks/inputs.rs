//! The inputs of `build` and `analyze`, and the options that say how to read them.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, ValueHint};
use fks::input::{Column, Encoding, Format, Options, Source};
use fks::{Dict, Family, Mapped};

use crate::outcome::{Failure, Outcome};

/// Its name in messages.
pub(crate) const STANDARD_INPUT: &str = "standard input";

#[derive(Debug, Args)]
#[command(next_help_heading = "Reading")]
pub(crate) struct Reading {
    /// The inputs' format [default: by extension, else lines]
    #[arg(long, ignore_case = true, value_parser = one_of::<Format>(["lines", "null", "tsv", "csv", "json", "jsonl", "cdb"]))]
    format: Option<Format>,
    /// The column or field of the key, by name or from 1 [default: the first]
    #[arg(long, value_name = "COL")]
    key: Option<Column>,
    /// The column or field of the value [default: the rest of the row]
    #[arg(long, value_name = "COL")]
    value: Option<Column>,
    /// Leave the values out
    #[arg(long, conflicts_with = "value")]
    pub(crate) keys_only: bool,
    /// The first row names the columns [default for csv]
    #[arg(long, overrides_with = "no_header")]
    header: bool,
    /// The first row is data [default for tsv, unless a column is named]
    #[arg(long)]
    no_header: bool,
    /// The character between fields, or `tab` [default: detected]
    #[arg(long, value_name = "C", value_parser = parse_delimiter)]
    delimiter: Option<u8>,
    /// Skip the first N lines of each input
    #[arg(long, value_name = "N")]
    skip: Option<u64>,
    /// Skip lines that start with PREFIX
    #[arg(long, value_name = "PREFIX", allow_hyphen_values = true)]
    comment: Option<String>,
    /// Take the space off both ends of keys and values
    #[arg(long)]
    trim: bool,
    /// A label such as latin1, or `bytes` [default: UTF-8, or by byte-order mark]
    #[arg(long, value_name = "LABEL")]
    encoding: Option<Encoding>,
}

#[derive(Debug, Args)]
pub(crate) struct Paths {
    /// Text files, plain or in gzip or zstd, and fks files; `-` is standard input
    #[arg(required = true, value_name = "INPUT", value_hint = ValueHint::FilePath)]
    pub(crate) inputs: Vec<PathBuf>,
}

/// A parser that offers `names` in help and completions.
pub(crate) fn one_of<T>(
    names: impl IntoIterator<Item = &'static str>,
) -> impl TypedValueParser<Value = T>
where
    T: std::str::FromStr<Err: Into<Box<dyn std::error::Error + Send + Sync>>>
        + Clone
        + Send
        + Sync
        + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.to_ascii_lowercase().parse::<T>())
}

pub(crate) fn family_parser() -> impl TypedValueParser<Value = Family> {
    one_of(Family::ALL.iter().map(|family| family.name()))
}

fn parse_delimiter(text: &str) -> Result<u8, &'static str> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[byte] => Ok(byte),
        _ => Err("expected one ASCII character, or `tab`"),
    }
}

/// Applies `set` if there is something to set.
pub(crate) fn with<O, T>(options: O, value: Option<T>, set: impl FnOnce(O, T) -> O) -> O {
    match value {
        Some(value) => set(options, value),
        None => options,
    }
}

impl Reading {
    pub(crate) fn options(&self) -> Options {
        let mut options = self.table_options(self.text_options()).keys_only(self.keys_only);
        options = with(options, self.format, Options::format);
        options = with(options, self.value.clone(), Options::value);
        with(options, self.skip, Options::skip)
    }

    /// A list of keys to remove has a format of its own, by its name, and takes
    /// the options that apply to that.
    pub(crate) fn removal_options(&self, source: &Source) -> Options {
        match source.format(&Options::default()) {
            Format::Lines if self.format == Some(Format::Null) => {
                Options::default().format(Format::Null)
            }
            Format::Lines => self.text_options(),
            Format::Tsv | Format::Csv => self.table_options(self.text_options()).keys_only(true),
            Format::Json | Format::Jsonl => {
                with(self.text_options(), self.key.clone(), Options::key).keys_only(true)
            }
            _ => Options::default(),
        }
    }

    /// Whether an option is given that does nothing to an fks file.
    pub(crate) fn concerns_text(&self) -> bool {
        let columns = self.key.is_some() || self.value.is_some() || self.delimiter.is_some();
        let rows = self.header || self.skip.is_some() || self.comment.is_some();
        columns || rows || self.trim || self.encoding.is_some()
    }

    fn text_options(&self) -> Options {
        let options = with(Options::default().trim(self.trim), self.encoding, Options::encoding);
        with(options, self.comment.as_ref(), Options::comment)
    }

    fn table_options(&self, mut options: Options) -> Options {
        options = with(options, self.key.clone(), Options::key);
        options = with(options, self.delimiter, Options::delimiter);
        with(options, (self.header || self.no_header).then_some(self.header), Options::header)
    }
}

/// An input that is known to exist, and whose kind is known.
pub(crate) enum Input {
    /// Opened again when its turn comes: a thousand open inputs would take a
    /// thousand descriptors and decompressors.
    TextFile(PathBuf),
    TextStream(Box<Source>),
    Dictionary {
        name: String,
        dict: Box<Dict<Mapped>>,
    },
    /// A named pipe, which may have no writer until the inputs before it are read.
    Later(PathBuf),
}

/// An input whose turn has come.
pub(crate) enum Opened {
    Text(Box<Source>),
    Dictionary { name: String, dict: Box<Dict<Mapped>> },
}

impl Input {
    /// Looks at every input before any is read, so that a misspelt last name
    /// does not fail after an hour.
    pub(crate) fn survey<'a>(
        paths: impl IntoIterator<Item = &'a PathBuf>,
        temp_dir: &Path,
    ) -> Outcome<Vec<Self>> {
        let (mut streams, mut standard) = (0, 0);
        let survey = |path: &PathBuf| {
            standard += usize::from(is_standard(path));
            if standard > 1 {
                return Err(Failure::new("standard input (`-`) can be read only once"));
            }
            streams += usize::from(!is_regular(path));
            if streams > 1 && is_pipe(path) {
                return Ok(Self::Later(path.clone()));
            }
            Ok(match Opened::new(path, temp_dir)? {
                Opened::Text(_) if is_regular(path) => Self::TextFile(path.clone()),
                Opened::Text(source) => Self::TextStream(source),
                Opened::Dictionary { name, dict } => Self::Dictionary { name, dict },
            })
        };
        paths.into_iter().map(survey).collect()
    }

    pub(crate) fn open(self, temp_dir: &Path) -> Outcome<Opened> {
        match self {
            Self::TextFile(path) | Self::Later(path) => Opened::new(&path, temp_dir),
            Self::TextStream(source) => Ok(Opened::Text(source)),
            Self::Dictionary { name, dict } => Ok(Opened::Dictionary { name, dict }),
        }
    }
}

impl Opened {
    fn new(path: &Path, temp_dir: &Path) -> Outcome<Self> {
        let source = source(path)?;
        // A dictionary that is empty or damaged at its start must not pass for text.
        let named_so =
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("fks"));
        if !source.is_dictionary() && !named_so {
            return Ok(Self::Text(source.into()));
        }
        let name = source.name().to_owned();
        let map = if is_regular(path) && !source.is_compressed() {
            #[allow(unsafe_code)]
            // SAFETY: fks replaces files by rename, and its manual asks the same of others.
            unsafe {
                Mapped::open(path)
            }
        } else {
            Mapped::copy_of(source, temp_dir)
        }?;
        let dict = Dict::from_bytes(map).map_err(|error| Failure::in_file(&name, error))?;
        // Reading the header may have mapped a huge page, and there may be many inputs.
        dict.get_ref().release();
        Ok(Self::Dictionary { name, dict: dict.into() })
    }
}

pub(crate) fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

pub(crate) fn is_regular(path: &Path) -> bool {
    !is_standard(path) && path.is_file()
}

/// Whether `path` names a pipe or a device, which can be read only once.
pub(crate) fn is_pipe(path: &Path) -> bool {
    !is_standard(path) && path.metadata().is_ok_and(|file| !file.is_file() && !file.is_dir())
}

pub(crate) fn source(path: &Path) -> Outcome<Source> {
    Ok(if is_standard(path) {
        Source::new(STANDARD_INPUT, std::io::stdin())
    } else {
        Source::open(path)
    }?)
}
