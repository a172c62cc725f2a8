//! Turns keyword arguments into the library's options. A keyword that is None is not set.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;

use fks::input::{Column, Options};
use fks::{BuildOptions, Duplicates, Integers, Layout, Normalization};
use pyo3::exceptions::{PyOverflowError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyList, PyMapping, PyString, PyTuple};

use crate::error::{OptionError, wrong_type};
use crate::text::bytes_of;

const POLICIES: &[(&str, Duplicates)] = &[
    ("error", Duplicates::Error),
    ("first", Duplicates::First),
    ("last", Duplicates::Last),
    ("all", Duplicates::All),
];
const FORMS: &[(&str, Normalization)] =
    &[("nfc", Normalization::Nfc), ("nfkc", Normalization::Nfkc)];
const INTEGERS: &[(&str, Integers)] =
    &[("signed", Integers::Signed), ("unsigned", Integers::Unsigned)];
const LAYOUTS: &[(&str, Layout)] = &[("packed", Layout::Packed), ("classic", Layout::Classic)];

/// The options of a build, and those of its keywords that the binding needs too.
pub(crate) struct BuildKeywords {
    pub(crate) options: BuildOptions,
    pub(crate) shards: Option<usize>,
    /// The kinds of integers that the keys may be, which are none if they are text.
    pub(crate) integers: Vec<Integers>,
    pub(super) progress: Option<Py<PyAny>>,
}

pub(crate) fn for_building(keywords: &Bound<'_, PyDict>) -> PyResult<BuildKeywords> {
    let keywords = Keywords(keywords.copy()?);
    let mut options = BuildOptions::new();
    let mut set = |name, apply: fn(BuildOptions, Keyword<'_>) -> PyResult<BuildOptions>| {
        keywords.apply(name, &mut options, apply)
    };
    set("duplicates", |options, it| Ok(options.duplicates(it.one_of(POLICIES)?)))?;
    set("ids", |options, it| Ok(options.ids(it.flag()?)))?;
    set("ignore_case", |options, it| Ok(options.ignore_case(it.flag()?)))?;
    set("normalize", |options, it| Ok(options.normalize(it.normal_form()?)))?;
    set("share_values", |options, it| Ok(options.share_values(it.flag()?)))?;
    set("compress", |options, it| Ok(options.compress(it.flag()?)))?;
    set("align", |options, it| Ok(options.align(it.alignment()?)))?;
    set("meta", |options, it| {
        Ok(it.text_pairs()?.into_iter().fold(options, |all, (name, value)| all.meta(name, value)))
    })?;
    set("seed", |options, it| Ok(options.seed(it.count()?)))?;
    set("min_keys", |options, it| Ok(options.min_keys(it.count()?)))?;
    set("threads", |options, it| Ok(options.threads(it.count()?.try_into()?)))?;
    set("memory", |options, it| Ok(options.memory(it.count()?)))?;
    set("temp_dir", |options, it| Ok(options.temp_dir(it.extract::<PathBuf>("a path")?)))?;
    let has_layout = set("layout", |options, it| Ok(options.layout(it.one_of(LAYOUTS)?)))?;
    let has_family = set("family", |options, it| Ok(options.family(it.parse()?)))?;
    let is_filter = set("bloom", |options, it| Ok(options.bloom(it.extract("a float")?)))?;
    if is_filter && (has_layout || has_family) {
        return Err(OptionError::new_err("a filter (bloom=) has no layout= and no family="));
    }
    let integers = keywords.take("integers")?.map(|it| it.integer_kinds()).transpose()?;
    let options = match integers.as_deref() {
        None => options,
        Some([]) => options.integers(None),
        Some(&[kind]) => options.integers(kind),
        Some(_) => options.any_integers(),
    };
    let shards = keywords.take("shards")?.map(|it| it.count()).transpose()?;
    let shards = shards.map(usize::try_from).transpose()?;
    let options = shards.into_iter().fold(options, BuildOptions::shards);
    let progress = keywords.take("progress")?.map(Keyword::callable).transpose()?;
    keywords.refuse_others()?;
    Ok(BuildKeywords { options, shards, integers: integers.unwrap_or_default(), progress })
}

/// The options for reading text.
pub(super) fn for_reading(keywords: &Bound<'_, PyDict>) -> PyResult<Options> {
    let keywords = Keywords(keywords.copy()?);
    let mut options = Options::default();
    let mut set = |name, apply: fn(Options, Keyword<'_>) -> PyResult<Options>| {
        keywords.apply(name, &mut options, apply)
    };
    set("format", |options, it| Ok(options.format(it.parse()?)))?;
    set("key", |options, it| Ok(options.key(it.column()?)))?;
    set("value", |options, it| Ok(options.value(it.columns()?)))?;
    set("keys_only", |options, it| Ok(options.keys_only(it.flag()?)))?;
    set("header", |options, it| Ok(options.header(it.flag()?)))?;
    set("delimiter", |options, it| Ok(options.delimiter(it.byte()?)))?;
    set("skip", |options, it| Ok(options.skip(it.count()?)))?;
    set("comment", |options, it| Ok(it.prefixes()?.iter().fold(options, Options::add_comment)))?;
    set("inline_comment", |options, it| {
        Ok(it.prefixes()?.iter().fold(options, Options::inline_comment))
    })?;
    set("pointer", |options, it| Ok(options.pointer(it.text()?)))?;
    set("trim", |options, it| Ok(options.trim(it.flag()?)))?;
    set("encoding", |options, it| Ok(options.encoding(it.parse()?)))?;
    keywords.refuse_others()?;
    Ok(options)
}

/// The keyword arguments that have not been used yet.
struct Keywords<'py>(Bound<'py, PyDict>);

impl<'py> Keywords<'py> {
    fn take(&self, name: &'static str) -> PyResult<Option<Keyword<'py>>> {
        let value = self.0.call_method1("pop", (name, self.0.py().None()))?;
        Ok((!value.is_none()).then_some(Keyword { name, value }))
    }

    /// Changes `options` by the keyword `name`, and tells whether that was given.
    fn apply<O: Default>(
        &self,
        name: &'static str,
        options: &mut O,
        apply: fn(O, Keyword<'_>) -> PyResult<O>,
    ) -> PyResult<bool> {
        let Some(keyword) = self.take(name)? else { return Ok(false) };
        *options = apply(std::mem::take(options), keyword)?;
        Ok(true)
    }

    fn refuse_others(self) -> PyResult<()> {
        match self.0.iter().next() {
            Some((name, _)) => {
                Err(PyTypeError::new_err(format!("unexpected keyword argument {name:?}")))
            }
            None => Ok(()),
        }
    }
}

/// One keyword argument. Its methods read it as one type each, with errors that name it.
struct Keyword<'py> {
    name: &'static str,
    value: Bound<'py, PyAny>,
}

impl<'py> Keyword<'py> {
    fn extract<T: FromPyObjectOwned<'py>>(&self, expected: &str) -> PyResult<T> {
        self.value.extract().map_err(|error: T::Error| {
            let (error, py): (PyErr, _) = (error.into(), self.value.py());
            if error.is_instance_of::<PyOverflowError>(py) {
                self.invalid("it is out of range")
            } else if error.is_instance_of::<PyTypeError>(py) {
                self.wrong_type(expected)
            } else {
                error
            }
        })
    }

    fn wrong_type(&self, expected: &str) -> PyErr {
        wrong_type(&format!("{} must be {expected}", self.name), &self.value)
    }

    fn invalid(&self, reason: impl Display) -> PyErr {
        OptionError::new_err(format!("{}={:?} is not valid: {reason}", self.name, self.value))
    }

    fn flag(&self) -> PyResult<bool> {
        self.extract("True or False")
    }

    fn count(&self) -> PyResult<u64> {
        match self.value.is_instance_of::<PyBool>() {
            true => Err(self.wrong_type("an int")),
            false => self.extract("an int"),
        }
    }

    fn text(&self) -> PyResult<String> {
        self.extract("a str")
    }

    fn parse<T: FromStr<Err: Display>>(&self) -> PyResult<T> {
        self.text()?.parse().map_err(|error| self.invalid(error))
    }

    fn one_of<T: Copy>(&self, choices: &[(&str, T)]) -> PyResult<T> {
        let text = self.text()?;
        let choice = choices.iter().find(|(name, _)| text.eq_ignore_ascii_case(name));
        choice.map(|&(_, value)| value).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|(name, _)| format!("'{name}'")).collect();
            self.invalid(format_args!("expected one of {}", names.join(", ")))
        })
    }

    /// False is no normal form, which keeps one from being inherited.
    fn normal_form(&self) -> PyResult<Option<Normalization>> {
        match self.flag() {
            Ok(false) => Ok(None),
            _ => self.one_of(FORMS).map(Some),
        }
    }

    /// False is no alignment, which keeps one from being inherited.
    fn alignment(&self) -> PyResult<usize> {
        match self.flag() {
            Ok(false) => Ok(1),
            _ => Ok(self.count()?.try_into().unwrap_or(usize::MAX)),
        }
    }

    /// True allows both kinds, and False neither.
    fn integer_kinds(&self) -> PyResult<Vec<Integers>> {
        match self.flag() {
            Ok(true) => Ok(vec![Integers::Signed, Integers::Unsigned]),
            Ok(false) => Ok(Vec::new()),
            _ if self.value.is_instance_of::<PyString>() => Ok(vec![self.one_of(INTEGERS)?]),
            _ => Err(self.wrong_type("True, False, 'signed' or 'unsigned'")),
        }
    }

    fn text_pairs(&self) -> PyResult<BTreeMap<String, String>> {
        const EXPECTED: &str = "a mapping from str to str";
        let mapping = self.value.cast::<PyMapping>().map_err(|_| self.wrong_type(EXPECTED))?;
        let pair = |item: Bound<'py, PyAny>| {
            let (name, value) = item.extract()?;
            let text = |value| self.part(value).extract::<String>(EXPECTED);
            Ok((text(name)?, text(value)?))
        };
        mapping.items()?.iter().map(pair).collect()
    }

    fn callable(self) -> PyResult<Py<PyAny>> {
        match self.value.is_callable() {
            true => Ok(self.value.unbind()),
            false => Err(self.wrong_type("callable")),
        }
    }

    fn bytes(&self) -> PyResult<Vec<u8>> {
        let bytes = bytes_of(&self.value, self.name)?.map(|it| it.to_vec());
        bytes.ok_or_else(|| self.invalid("it has a lone surrogate"))
    }

    fn byte(&self) -> PyResult<u8> {
        match self.bytes()?[..] {
            [byte] => Ok(byte),
            _ => Err(self.invalid("expected one ASCII character")),
        }
    }

    fn prefixes(&self) -> PyResult<Vec<Vec<u8>>> {
        self.one_or_more()?.iter().map(Self::bytes).collect()
    }

    fn column(&self) -> PyResult<Column> {
        if self.value.is_instance_of::<PyString>() {
            return self.text().map(Column::Name);
        }
        let number = NonZeroUsize::new(self.extract("a column's name or number")?);
        number.map(Column::Number).ok_or_else(|| self.invalid("columns are numbered from 1"))
    }

    /// The library takes several columns as one name with commas in it.
    fn columns(&self) -> PyResult<Column> {
        let as_text = |part: &Self| match part.column()? {
            Column::Name(name) => Ok(name),
            number => Ok(number.to_string()),
        };
        match &self.one_or_more()?[..] {
            [] => Err(self.invalid("expected at least one column")),
            [only] => only.column(),
            parts => {
                let names = parts.iter().map(as_text).collect::<PyResult<Vec<_>>>()?;
                Ok(Column::Name(names.join(",")))
            }
        }
    }

    /// The items of a list or a tuple, or else the value itself.
    fn one_or_more(&self) -> PyResult<Vec<Self>> {
        if self.value.is_instance_of::<PyList>() || self.value.is_instance_of::<PyTuple>() {
            self.value.try_iter()?.map(|item| Ok(self.part(item?))).collect()
        } else {
            Ok(vec![self.part(self.value.clone())])
        }
    }

    fn part(&self, value: Bound<'py, PyAny>) -> Self {
        Self { name: self.name, value }
    }
}
