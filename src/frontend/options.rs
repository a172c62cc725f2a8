//! The tables of options, from which every front end parses its own.
//!
//! An option is named after the library's method that sets it, and so are Python's keyword and
//! C's string. The program's flag has hyphens in the place of underscores.

use super::argument::{Argument, Parsed, Refusal, invalid};
use crate::error::message::{Setting, message};
use crate::input::{Format, Options};
use crate::{BuildOptions, Duplicates, Integers, Layout, Normalization};

/// An option's name, and the function that applies its value.
pub type OptionRow<T> = (&'static str, fn(T, &Argument) -> Parsed<T>);

/// Options that can be set by name.
pub trait OptionTable: Default + 'static {
    /// Every option.
    const ROWS: &[OptionRow<Self>];
    /// The options that add to a list. Giving any other one twice is a mistake.
    const REPEATABLE: &[&str];
    /// Pairs of options that set the same thing, so that the later would win without a word.
    const RIVALS: &[[&str; 2]] = &[];

    /// Refuses the options so far if no further one could make them valid.
    fn check_so_far(&self) -> Parsed<()> {
        Ok(())
    }

    /// Sets only the options that are `given`, so that the others can be inherited.
    ///
    /// # Errors
    ///
    /// The index of the first option that is refused, and why.
    fn parse(given: &[(impl AsRef<str>, Argument)]) -> Result<Self, (usize, Refusal)> {
        given.iter().enumerate().try_fold(Self::default(), |options, (index, (name, argument))| {
            let is_given = |name| given[..index].iter().any(|(other, _)| other.as_ref() == name);
            let set = || {
                let row = Self::ROWS.iter().find(|row| row.0 == name.as_ref());
                let &(name, set) = row.ok_or(Refusal::Unknown)?;
                let mut rivals = Self::RIVALS.iter().filter(|pair| pair.contains(&name));
                if is_given(name) && !Self::REPEATABLE.contains(&name) {
                    return Err(invalid("it may be given only once"));
                } else if let Some(pair) = rivals.find(|pair| pair.iter().any(|&it| is_given(it))) {
                    let [first, second] = pair.map(Setting::build);
                    return Err(Refusal::Invalid(message!(first, " does not go with ", second)));
                }
                let options = set(options, argument)?;
                options.check_so_far().map(|()| options)
            };
            set().map_err(|refusal| (index, refusal))
        })
    }
}

/// The words for [`BuildOptions::duplicates`].
pub const POLICIES: &[(&str, Duplicates)] = &[
    ("error", Duplicates::Error),
    ("first", Duplicates::First),
    ("last", Duplicates::Last),
    ("all", Duplicates::All),
];

/// The layouts that can be named. A filter is chosen by giving its rate or its bits.
pub const LAYOUTS: &[(&str, Layout)] =
    &[("packed", Layout::Packed), ("compact", Layout::Compact), ("classic", Layout::Classic)];

/// The words for [`BuildOptions::normalize`]. `none` keeps a form from being inherited.
pub const NORMAL_FORMS: &[(&str, Option<Normalization>)] =
    &[("nfc", Some(Normalization::Nfc)), ("nfkc", Some(Normalization::Nfkc)), ("none", None)];

/// The kinds of integers that the keys may be. Where there are two, the keys decide.
const INTEGERS: &[(&str, &[Integers])] = &[
    ("signed", &[Integers::Signed]),
    ("unsigned", &[Integers::Unsigned]),
    ("true", &[Integers::Signed, Integers::Unsigned]),
    ("false", &[]),
];

/// The options of a build. [`Builder::with_options`](crate::Builder::with_options) refuses
/// those that do not go together.
impl OptionTable for BuildOptions {
    const ROWS: &[OptionRow<Self>] = &[
        ("duplicates", |options, it| Ok(options.duplicates(it.one_of(POLICIES)?))),
        ("ids", |options, it| Ok(options.ids(it.flag()?))),
        ("unordered_ids", |options, it| Ok(options.unordered_ids(it.flag()?))),
        ("ignore_case", |options, it| Ok(options.ignore_case(it.flag()?))),
        ("normalize", |options, it| match it {
            Argument::Flag(false) => Ok(options.normalize(None)),
            _ => Ok(options.normalize(it.one_of(NORMAL_FORMS)?)),
        }),
        ("integers", |options, it| match it.one_of(INTEGERS) {
            Err(Refusal::WrongType(_)) => Err(Refusal::WrongType("True, False or a str")),
            kinds => Ok(options.integers_among(kinds?)),
        }),
        ("value_type", |options, it| Ok(options.value_type(it.parsed()?))),
        ("share_values", |options, it| Ok(options.share_values(it.flag()?))),
        ("compress", |options, it| Ok(options.compress(it.flag()?))),
        ("align", |options, it| match it {
            Argument::Flag(false) => Ok(options.align(1)),
            _ => Ok(options.align(it.count()?)),
        }),
        ("meta", |options, it| {
            Ok(it.pairs()?.into_iter().fold(options, |all, (name, value)| all.meta(name, value)))
        }),
        ("seed", |options, it| Ok(options.seed(it.count()?))),
        ("min_keys", |options, it| Ok(options.min_keys(it.count()?))),
        ("strict", |options, it| Ok(options.strict(it.flag()?))),
        ("shards", |options, it| Ok(options.shards(it.count()?))),
        ("layout", |options, it| Ok(options.layout(it.one_of(LAYOUTS)?))),
        ("family", |options, it| Ok(options.family(it.parsed()?))),
        ("bloom", |options, it| Ok(options.bloom(it.rate()?))),
        ("fingerprint", |options, it| Ok(options.fingerprint(it.count()?))),
        ("threads", |options, it| Ok(options.threads(it.count()?))),
        ("memory", |options, it| Ok(options.memory(it.count()?))),
        ("temp_dir", |options, it| Ok(options.temp_dir(it.path()?))),
    ];
    const REPEATABLE: &[&str] = &["meta"];
    const RIVALS: &[[&str; 2]] =
        &[["bloom", "layout"], ["bloom", "family"], ["bloom", "fingerprint"]];
}

/// The options for reading inputs.
impl OptionTable for Options {
    const ROWS: &[OptionRow<Self>] = &[
        ("format", |options, it| Ok(options.format(it.parsed()?))),
        ("key", |options, it| Ok(options.key(it.column()?))),
        ("value", |options, it| Ok(options.values(it.columns()?))),
        ("keys_only", |options, it| Ok(options.keys_only(it.flag()?))),
        ("header", |options, it| Ok(options.header(it.flag()?))),
        ("delimiter", |options, it| Ok(options.delimiter(it.delimiter()?))),
        ("skip", |options, it| Ok(options.skip(it.count()?))),
        ("comment", |options, it| {
            it.items().iter().try_fold(options, |all, it| Ok(all.add_comment(it.bytes()?)))
        }),
        ("inline_comment", |options, it| {
            it.items().iter().try_fold(options, |all, it| Ok(all.inline_comment(it.bytes()?)))
        }),
        ("pointer", |options, it| Ok(options.pointer(it.text()?))),
        ("trim", |options, it| Ok(options.trim(it.flag()?))),
        ("encoding", |options, it| Ok(options.encoding(it.parsed()?))),
    ];
    const REPEATABLE: &[&str] = &["comment", "inline_comment"];

    /// What is wrong in every format can be said before an input is waited for.
    fn check_so_far(&self) -> Parsed<()> {
        self.find_invalid(Format::Lines).map_or(Ok(()), |problem| Err(Refusal::Invalid(problem)))
    }
}
