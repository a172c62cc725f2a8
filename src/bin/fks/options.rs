//! The flags that stand for the library's options. The library parses their values, so a flag
//! here only has to say how it appears in the help.

use std::marker::PhantomData;
use std::num::NonZeroUsize;

use clap::builder::{
    OsStringValueParser, PossibleValuesParser, StringValueParser, TypedValueParser,
};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, ValueHint};
use fks::frontend::{self, Argument, OptionTable, Quoted, Refusal};
use fks::input::Options;
use fks::{BuildOptions, Family};

use crate::flags;
use crate::outcome::{Failure, Outcome};
use crate::units::{parse_positive, parse_size};

/// Options of the library that have flags.
pub(crate) trait Flags: OptionTable {
    /// The flags, in groups under their headings.
    fn flags() -> Vec<(&'static str, Vec<Arg>)>;
}

// The formatter would spread each flag over five lines.
#[rustfmt::skip]
impl Flags for Options {
    fn flags() -> Vec<(&'static str, Vec<Arg>)> {
        let prefix = |name, help| {
            valued(name, "PREFIX", help).action(ArgAction::Append).allow_hyphen_values(true)
        };
        let reading = vec![
            choice("format", "FORMAT", frontend::format_names(),
                "The inputs' format [default: by extension, else lines]").ignore_case(true),
            valued("key", "COL",
                "The column or field of the key, by name or from 1 [default: the first]"),
            valued("value", "COL",
                "The column or field of the value, or several as A,B [default: the rest of the row]"),
            switch("keys-only", "Leave the values out"),
            switch("header",
                "The first row names the columns [default for csv]").overrides_with("no-header"),
            switch("no-header",
                "The first row is data [default for tsv, unless a column is named]"),
            valued("delimiter", "C",
                "The character between fields, or `tab`; implies a table [default: detected]"),
            valued("skip", "N", "Skip the first N lines of each input"),
            prefix("comment", "Skip lines that start with PREFIX; may be repeated"),
            prefix("inline-comment",
                "Drop everything from PREFIX to the end of the line; may be repeated"),
            valued("pointer", "POINTER",
                "Read the JSON value at this RFC 6901 pointer, such as /model/vocab"),
            switch("trim", "Take the space off both ends of keys and values"),
            valued("encoding", "LABEL",
                "A label such as latin1, or `bytes` [default: UTF-8, or by byte-order mark]"),
        ];
        vec![("Reading", reading)]
    }
}

#[rustfmt::skip]
impl Flags for BuildOptions {
    fn flags() -> Vec<(&'static str, Vec<Arg>)> {
        let families = Family::ALL.iter().map(|family| family.name());
        let contents = vec![
            choice("duplicates", "POLICY", names(frontend::POLICIES),
                "What to do when one key has different values [default: error]"),
            valued("min-keys", "N",
                "Fail, and keep the old output, if the result would have fewer keys"),
            switch("strict",
                "Fail, and keep the old output, at a guess, a likely mistake or a line that is not understood"),
            switch("ids", "Number the distinct keys from 0, in input order"),
            switch("unordered-ids",
                "Number the distinct keys from 0, in an order that the builder chooses and that takes no space"),
            switch("ignore-case",
                "Compare keys under Unicode case folding, here and in every lookup"),
            choice("normalize", "FORM", names(frontend::NORMAL_FORMS),
                "Compare keys in this normal form, here and in every lookup").ignore_case(true),
            switch("integers",
                "Read the keys as decimal 64-bit integers, here and in every lookup"),
            valued("meta", "NAME=VALUE",
                "Store metadata in the file, which `fks stats` shows; may be repeated")
                .action(ArgAction::Append),
            valued("seed", "N", "The seed from which the hash functions are drawn [default: 0]"),
            choice("layout", "LAYOUT", names(frontend::LAYOUTS),
                "How the file is organised [default: packed]"),
            choice("family", "NAME", families,
                "The hash family of the classic layout [default: carter-wegman]"),
            valued("fingerprint", "BITS",
                "Store no keys, but 0 to 64 bits of each one's hash; an absent key passes once in 2^BITS")
                .allow_negative_numbers(true),
            valued("bloom", "RATE",
                "Store no keys: a Bloom filter with this false-positive rate, such as 0.01")
                .allow_negative_numbers(true),
            positive("shards",
                "Write a manifest at the output path and N files beside it; 1 writes one ordinary file"),
        ];
        let storage = vec![
            valued("value-type", "TYPE",
                "Check the values, and record their type: text, bytes, integer, float, json, or an array such as f32[384]"),
            switch("share-values",
                "Store each distinct value once").overrides_with("no-share-values"),
            switch("compress",
                "Compress each value on its own, with a table that is trained on them all").overrides_with("no-compress"),
            positive("align",
                "Start every value at a multiple of N bytes, a power of two up to 4096 [default: 1]"),
            switch("no-share-values",
                "Do not share values, even if a dictionary among the inputs does"),
            switch("no-compress",
                "Do not compress values, even if a dictionary among the inputs does"),
        ];
        let size = |text: &str| parse_size(text).map(|bytes| Argument::Integer(bytes.into()));
        let path = OsStringValueParser::new().map(|path| Argument::Path(path.into()));
        let resources = vec![
            positive("threads", "Use at most N threads [default: one per processor]"),
            valued("memory", "SIZE",
                "Spill to disk past SIZE, such as 64M or 2G [default: half of what is free]")
                .value_parser(size),
            valued("temp-dir", "DIR",
                "Where to spill [default: the system's temporary folder]")
                .value_parser(path).value_hint(ValueHint::DirPath),
        ];
        let resources = ("Resources (these never change the output)", resources);
        vec![("Contents", contents), ("Storing values", storage), resources]
    }
}

fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).help(help).action(ArgAction::SetTrue)
}

fn valued(name: &'static str, value_name: &'static str, help: &'static str) -> Arg {
    let parser = StringValueParser::new().map(untyped);
    Arg::new(name).long(name).value_name(value_name).help(help).value_parser(parser)
}

/// A flag that offers its `choices` in help and completions.
fn choice(
    name: &'static str,
    value_name: &'static str,
    choices: impl Iterator<Item = &'static str>,
    help: &'static str,
) -> Arg {
    valued(name, value_name, help).value_parser(PossibleValuesParser::new(choices).map(untyped))
}

fn positive(name: &'static str, help: &'static str) -> Arg {
    let parse = |text: &str| parse_positive::<NonZeroUsize>(text).map(|_| untyped(text.to_owned()));
    valued(name, "N", help).value_parser(parse)
}

fn untyped(word: String) -> Argument {
    Argument::Untyped(word.into())
}

fn names<T>(words: &'static [(&'static str, T)]) -> impl Iterator<Item = &'static str> {
    words.iter().map(|&(name, _)| name)
}

/// The flags for the options `T` that were given, under the library's names.
#[derive(Debug)]
pub(crate) struct Given<T>(Vec<(String, Argument)>, PhantomData<T>);

impl<T: Flags> Given<T> {
    pub(crate) fn parse(&self) -> Outcome<T> {
        T::parse(&self.0).map_err(|(index, refusal)| {
            let (name, argument) = &self.0[index];
            let mut flag = format!("--{}", name.replace('_', "-"));
            if let Argument::Untyped(word) = argument {
                flag = format!("{flag} {}", Quoted(word));
            }
            match refusal {
                Refusal::Invalid(reason) => {
                    Failure::new(format_args!("{flag}: {}", reason.spelled(flags::of_build)))
                }
                other => unreachable!("{flag} does not fit the library's table: {other:?}"),
            }
        })
    }
}

impl<T: Flags> FromArgMatches for Given<T> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let mut given = Vec::new();
        for flag in T::flags().into_iter().flat_map(|(_, flags)| flags) {
            let id = flag.get_id().as_str();
            let name = id.trim_start_matches("no-").replace('-', "_");
            if flag.get_action().takes_values() {
                let arguments = matches.get_many::<Argument>(id).into_iter().flatten();
                given.extend(arguments.map(|argument| (name.clone(), argument.clone())));
            } else if matches.get_flag(id) {
                given.push((name, Argument::Flag(!id.starts_with("no-"))));
            }
        }
        Ok(Self(given, PhantomData))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|given| *self = given)
    }
}

impl<T: Flags> Args for Given<T> {
    fn augment_args(command: Command) -> Command {
        let add = |command: Command, (heading, flags): (_, Vec<Arg>)| {
            command.args(flags.into_iter().map(|flag| flag.help_heading(heading)))
        };
        T::flags().into_iter().fold(command, add)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    fn assert_flags_match_table<T: Flags>() {
        let flags = T::flags().into_iter().flat_map(|(_, flags)| flags);
        let names =
            flags.map(|it| it.get_id().as_str().trim_start_matches("no-").replace('-', "_"));
        let in_table = T::ROWS.iter().map(|row| row.0.to_owned());
        assert_eq!(names.collect::<BTreeSet<_>>(), in_table.collect());
    }

    #[test]
    fn every_option_has_a_flag_and_every_flag_an_option() {
        assert_flags_match_table::<Options>();
        assert_flags_match_table::<BuildOptions>();
    }
}
