//! Options, which C gives as `name=value` strings so that new ones need no new functions.
//!
//! The names are those of the library's methods, which is also what its messages use.

use std::fmt::Display;
use std::path::PathBuf;
use std::str::FromStr;

use fks::frontend::Quoted;
use fks::input::Options;
use fks::{BuildOptions, Duplicates, InputFiles, Integers, Layout, Normalization};

use crate::arguments::to_path;
use crate::failure::{Failure, Result};
use crate::status::FKS_ERROR_OPTION;

/// An option's name, and the function that applies its value.
type Rule<T> = (&'static str, fn(T, Given<'_>) -> Result<T>);

const BUILD_RULES: &[Rule<BuildOptions>] = &[
    ("duplicates", |options, given| Ok(options.duplicates(given.one_of(POLICIES)?))),
    ("ids", |options, given| Ok(options.ids(given.flag()?))),
    ("ignore_case", |options, given| Ok(options.ignore_case(given.flag()?))),
    ("normalize", |options, given| Ok(options.normalize(given.one_of(NORMAL_FORMS)?))),
    ("integers", |options, given| Ok(given.one_of(INTEGERS)?(options))),
    ("share_values", |options, given| Ok(options.share_values(given.flag()?))),
    ("compress", |options, given| Ok(options.compress(given.flag()?))),
    ("align", |options, given| Ok(options.align(given.number()?))),
    ("meta", |options, given| given.name_and_value().map(|meta| options.meta(meta.0, meta.1))),
    ("seed", |options, given| Ok(options.seed(given.number()?))),
    ("min_keys", |options, given| Ok(options.min_keys(given.number()?))),
    ("shards", |options, given| Ok(options.shards(given.number()?))),
    ("layout", |options, given| Ok(options.layout(given.one_of(LAYOUTS)?))),
    ("family", |options, given| Ok(options.family(given.parsed()?))),
    ("bloom", |options, given| Ok(options.bloom(given.rate()?))),
    ("threads", |options, given| Ok(options.threads(given.number()?))),
    ("memory", |options, given| Ok(options.memory(given.number()?))),
    ("temp_dir", |options, given| Ok(options.temp_dir(to_path(given.value)?))),
];

const READING_RULES: &[Rule<Options>] = &[
    ("format", |options, given| Ok(options.format(given.parsed()?))),
    ("key", |options, given| Ok(options.key(given.parsed()?))),
    ("value", |options, given| Ok(options.value(given.parsed()?))),
    ("keys_only", |options, given| Ok(options.keys_only(given.flag()?))),
    ("header", |options, given| Ok(options.header(given.flag()?))),
    ("delimiter", |options, given| Ok(options.delimiter(given.character()?))),
    ("skip", |options, given| Ok(options.skip(given.number()?))),
    ("comment", |options, given| Ok(options.add_comment(given.value))),
    ("inline_comment", |options, given| Ok(options.inline_comment(given.value))),
    ("pointer", |options, given| Ok(options.pointer(given.text()?))),
    ("trim", |options, given| Ok(options.trim(given.flag()?))),
    ("encoding", |options, given| Ok(options.encoding(given.parsed()?))),
    // Removal lists are inputs, so `input_files` collects them itself.
    ("remove", |options, _| Ok(options)),
];

/// The options that add to a list. Giving any other one twice is a mistake.
const REPEATABLE: [&str; 4] = ["meta", "comment", "inline_comment", "remove"];

const POLICIES: &[(&str, Duplicates)] = &[
    ("error", Duplicates::Error),
    ("first", Duplicates::First),
    ("last", Duplicates::Last),
    ("all", Duplicates::All),
];
const NORMAL_FORMS: &[(&str, Option<Normalization>)] =
    &[("none", None), ("nfc", Some(Normalization::Nfc)), ("nfkc", Some(Normalization::Nfkc))];
type Change = fn(BuildOptions) -> BuildOptions;
const INTEGERS: &[(&str, Change)] = &[
    ("signed", |options| options.integers(Integers::Signed)),
    ("unsigned", |options| options.integers(Integers::Unsigned)),
    ("true", BuildOptions::any_integers),
    ("false", |options| options.integers(None)),
];
const LAYOUTS: &[(&str, Layout)] = &[("packed", Layout::Packed), ("classic", Layout::Classic)];

/// Sets only the options that were given, so that the others can be inherited.
pub(crate) fn build_options(texts: &[&[u8]]) -> Result<BuildOptions> {
    let all = split_all(texts)?;
    // Each of these replaces the layout, so the later one would win without a word.
    if all.iter().any(|given| given.is("bloom"))
        && let Some(other) = all.iter().find(|given| given.is("layout") || given.is("family"))
    {
        return Err(other.refuse("it does not go with \"bloom\""));
    }
    apply(BuildOptions::new(), &all, BUILD_RULES, "fks_builder_new")
}

/// The files at `paths`, with the options for reading them.
pub(crate) fn input_files(paths: &[&[u8]], texts: &[&[u8]]) -> Result<InputFiles> {
    let all = split_all(texts)?;
    let options = apply(Options::default(), &all, READING_RULES, "fks_builder_add_files")?;
    let removal_lists = all.iter().filter(|given| given.is("remove")).map(|given| given.value);
    let inputs = InputFiles::new(to_paths(paths.iter().copied())?);
    Ok(inputs.remove(to_paths(removal_lists)?).options(options))
}

fn to_paths<'a>(paths: impl Iterator<Item = &'a [u8]>) -> Result<Vec<PathBuf>> {
    paths.map(to_path).collect()
}

fn split_all<'a>(texts: &[&'a [u8]]) -> Result<Vec<Given<'a>>> {
    texts.iter().copied().map(Given::split).collect()
}

fn apply<T>(mut options: T, all: &[Given<'_>], rules: &[Rule<T>], function: &str) -> Result<T> {
    for (index, given) in all.iter().enumerate() {
        let Some((name, set)) = rules.iter().find(|(name, _)| given.is(name)) else {
            return Err(given.refuse(format_args!("{function} takes only {}", names(rules))));
        };
        if !REPEATABLE.contains(name) && all[..index].iter().any(|earlier| earlier.is(name)) {
            return Err(given.refuse(format_args!("\"{name}\" may be given only once")));
        }
        options = set(options, *given)?;
    }
    Ok(options)
}

fn names<T>(table: &[(&str, T)]) -> String {
    table.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ")
}

/// One option, as the caller wrote it.
#[derive(Clone, Copy)]
struct Given<'a> {
    whole: &'a [u8],
    name: &'a [u8],
    value: &'a [u8],
}

impl<'a> Given<'a> {
    fn split(whole: &'a [u8]) -> Result<Self> {
        match whole.iter().position(|&byte| byte == b'=') {
            Some(at) => Ok(Self { whole, name: &whole[..at], value: &whole[at + 1..] }),
            None => Err(refuse(whole, "expected a name, `=` and a value, such as \"ids=true\"")),
        }
    }

    fn is(&self, name: &str) -> bool {
        self.name == name.as_bytes()
    }

    fn refuse(&self, reason: impl Display) -> Failure {
        refuse(self.whole, reason)
    }

    fn text(&self) -> Result<&'a str> {
        str::from_utf8(self.value).map_err(|_| self.refuse("expected UTF-8"))
    }

    fn parsed<T: FromStr<Err: Display>>(&self) -> Result<T> {
        self.text()?.parse().map_err(|error| self.refuse(error))
    }

    fn number<T: FromStr>(&self) -> Result<T> {
        self.text()?.parse().map_err(|_| self.refuse("expected a whole number, in digits alone"))
    }

    fn rate(&self) -> Result<f64> {
        self.text()?.parse().map_err(|_| self.refuse("expected a rate such as 0.01"))
    }

    fn flag(&self) -> Result<bool> {
        self.one_of(&[("true", true), ("false", false)])
    }

    fn one_of<T: Copy>(&self, choices: &[(&str, T)]) -> Result<T> {
        match choices.iter().find(|(name, _)| self.value.eq_ignore_ascii_case(name.as_bytes())) {
            Some(&(_, choice)) => Ok(choice),
            None => Err(self.refuse(format_args!("expected one of {}", names(choices)))),
        }
    }

    fn character(&self) -> Result<u8> {
        match *self.value {
            [byte] => Ok(byte),
            _ => Err(self.refuse("expected one ASCII character, such as \"delimiter=\\t\"")),
        }
    }

    fn name_and_value(&self) -> Result<(&'a str, &'a str)> {
        let pair = self.text()?.split_once('=').filter(|(name, _)| !name.is_empty());
        pair.ok_or_else(|| self.refuse("expected \"meta=NAME=VALUE\""))
    }
}

fn refuse(option: &[u8], reason: impl Display) -> Failure {
    Failure::new(FKS_ERROR_OPTION, format!("option {}: {reason}", Quoted(option)))
}
