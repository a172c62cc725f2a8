//! What the user should know about a build, and how it is worded.

use std::fmt;
use std::sync::{Arc, Mutex};

use crate::error::message::{Message, Setting, message};
use crate::error::quote::Name;
use crate::error::{Error, Origin, Result};
use crate::process::lock;

/// Something that a build guessed, left out or changed. It displays as one line.
///
/// A build gives at most one warning of each kind. If several inputs have the same kind,
/// the warning describes the first and counts the others.
///
/// ```
/// let summary = fks::Builder::new().write_to(std::io::sink())?;
/// assert_eq!(summary.warnings, [fks::Warning::NoKeys]);
/// # Ok::<(), fks::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// A guess about a text input, or a likely mistake in it.
    #[cfg(feature = "input")]
    #[non_exhaustive]
    Input {
        /// The name of the first input with this kind of note.
        input: String,
        /// That input's note.
        note: crate::input::Note,
        /// How many more inputs have a note of this kind.
        other_inputs: u64,
    },
    /// The new file does not keep something that a dictionary among the inputs has.
    #[non_exhaustive]
    NotKept {
        /// The name of the first dictionary with this loss.
        input: String,
        /// What is not kept.
        loss: Loss,
        /// How many more dictionaries have the same loss.
        other_inputs: u64,
    },
    /// Repeats of a key, or of an identical pair, were left out.
    #[non_exhaustive]
    Repeated {
        /// How many.
        count: u64,
    },
    /// Values lost to other values of their keys, under the policy for duplicates.
    #[non_exhaustive]
    Overridden {
        /// How many.
        count: u64,
    },
    /// Given ids lost to other ids of their keys, under the policy for duplicates.
    #[non_exhaustive]
    OverriddenIds {
        /// How many.
        count: u64,
    },
    /// A duplicate got no id of its own, so later ids do not match their keys' lines.
    #[non_exhaustive]
    IdsShifted {
        /// The first duplicate.
        origin: Origin,
        /// Whether reading the input as a vocabulary would make line numbers the ids.
        #[doc(hidden)]
        could_be_vocabulary: bool,
        /// Whether the build has a policy that settles duplicates.
        #[doc(hidden)]
        has_policy: bool,
    },
    /// A removal list was applied.
    #[non_exhaustive]
    Removed {
        /// How many keys it removed, which may be none.
        count: u64,
        /// How many of its distinct keys were in no input.
        unmatched: u64,
    },
    /// Values were to be shared, compressed or aligned, but the new file has none.
    NoValues,
    /// The new file has no keys, and no [minimum](crate::BuildOptions::min_keys) was set.
    NoKeys,
    /// The new file has fingerprints of 0 bits, and neither values nor ids to make it useful.
    EveryKeyPasses,
}

/// What a new file does not keep of a dictionary that it was built from.
///
/// ```
/// use fks::{Loss, Warning};
/// let loses_ids = |warning: &Warning| matches!(warning, Warning::NotKept { loss: Loss::Ids, .. });
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Loss {
    /// The new file has no ids.
    Ids,
    /// The ids change, because other entries came first.
    IdsAfterOtherInputs,
    /// The ids after a removed key move down.
    IdsAfterRemovedKey,
    /// Keys may have become equal under the new folding, which moves later ids down.
    IdsAfterMergedKeys,
    /// Only the keys were added.
    Values,
    /// Keys that had several values now have one.
    ExtraValues,
    /// The new file ignores case or normalises in another way.
    Folding,
    /// The keys were folded again, with another version of Unicode.
    UnicodeTables,
    /// The keys were integers, and are now their decimal text.
    IntegerKeys,
    /// The keys were text, and lost leading zeros, a sign or space when they were read as numbers,
    /// because another input has integer keys. This may also be said of a text input.
    KeySpellings,
    /// The values are no longer shared, although nobody asked for that.
    Sharing,
    /// The values are no longer compressed, although nobody asked for that.
    Compression,
    /// The values have a smaller alignment, although nobody asked for that.
    Alignment,
    /// The layout differs, or the family of a classic layout does.
    Layout,
    /// The dictionary had a seed of its own, and the new file has another.
    Seed,
    /// The dictionary came too late for its metadata to be inherited.
    Metadata,
    /// An earlier dictionary has another value for a name in the metadata.
    MetadataOverridden,
    /// The dictionary is sharded, and the new one is a single file although nobody asked.
    Shards,
    /// The values were arrays, and have joined values that have no type.
    ValueType,
    /// The new file has unordered ids, which the builder has chosen anew.
    IdsUnordered,
    /// The new file has fingerprints in the place of the keys.
    Keys,
}

impl Warning {
    /// The warning's text, with the options that it names as data.
    #[must_use]
    pub fn message(&self) -> Message {
        match *self {
            #[cfg(feature = "input")]
            Self::Input { ref input, ref note, other_inputs } => {
                about_inputs(input, note.message(), other_inputs)
            }
            Self::NotKept { ref input, loss, other_inputs } => {
                about_inputs(input, loss.message(), other_inputs)
            }
            Self::Repeated { count } => {
                let duplicates = counted(count, "duplicate");
                message!("left out {duplicates}: a repeated entry is kept once")
            }
            Self::Overridden { count } => {
                let values = counted(count, "conflicting value");
                message!("left out {values}: each key keeps one value")
            }
            Self::OverriddenIds { count } => {
                let ids = counted(count, "conflicting id");
                message!("left out {ids}: each key keeps one id, and no other id shifts")
            }
            Self::IdsShifted { ref origin, could_be_vocabulary, has_policy } => {
                ids_shifted(origin, could_be_vocabulary, has_policy)
            }
            Self::Removed { count, unmatched } => {
                let (keys, others) = (counted(count, "key"), counted(unmatched, "listed key"));
                match unmatched {
                    0 => message!("removed {keys}"),
                    _ => message!("removed {keys}; {others} matched nothing"),
                }
            }
            Self::NoValues => {
                message!("the keys have no values, so there are none to share, compress or align")
            }
            Self::NoKeys => message!(
                "the result has no keys; ",
                Setting::build("min_keys").number(1),
                " makes that an error and keeps the old output"
            ),
            Self::EveryKeyPasses => message!(
                "fingerprints of 0 bits let every key pass; give more bits for a filter, or add ",
                Setting::build("unordered_ids"),
                " for a minimal perfect hash function"
            ),
        }
    }

    /// Whether it is about a guess or a likely mistake, and not a count of what is defined.
    fn is_doubt(&self) -> bool {
        match self {
            #[cfg(feature = "input")]
            Self::Input { note, .. } => note.is_doubt(),
            Self::NotKept { loss, .. } => *loss == Loss::KeySpellings,
            Self::IdsShifted { .. } | Self::NoValues | Self::NoKeys | Self::EveryKeyPasses => true,
            Self::Repeated { .. }
            | Self::Overridden { .. }
            | Self::OverriddenIds { .. }
            | Self::Removed { .. } => false,
        }
    }
}

/// In a strict build, takes the first doubt out of `warnings` and makes it the error.
pub(crate) fn refuse_doubt(warnings: &mut Vec<Warning>, is_strict: bool) -> Result<()> {
    match warnings.iter().position(|warning| is_strict && warning.is_doubt()) {
        Some(index) => Err(Error::Strict(warnings.remove(index).message())),
        None => Ok(()),
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.message().fmt(f)
    }
}

impl Loss {
    fn message(self) -> Message {
        Message::text(match self {
            Self::Ids => "its ids are not kept",
            Self::IdsAfterOtherInputs => {
                "its ids change: they follow those of the inputs before it"
            }
            Self::IdsAfterRemovedKey => {
                "its ids change after the first removed key: later keys move up to fill the gap"
            }
            Self::IdsAfterMergedKeys => {
                "its ids change where keys became equal: later keys move up to fill the gap"
            }
            Self::IdsUnordered => {
                let ids = Setting::build("ids");
                return message!(
                    "its ids may change, as unordered ids are chosen anew; ",
                    ids,
                    " keeps them"
                );
            }
            Self::Keys => {
                "its keys become fingerprints, so the new file cannot be listed or updated"
            }
            Self::Values => "its values are left out",
            Self::ExtraValues => "its keys keep one value each",
            Self::Folding => "its keys are now compared under another case folding or normal form",
            Self::UnicodeTables => {
                "its keys were folded with another version of Unicode, and have been folded again"
            }
            Self::IntegerKeys => "its integer keys are now decimal text",
            Self::KeySpellings => {
                "its keys lose leading zeros, plus signs and space: they are read as numbers, \
                 because the first dictionary among the inputs has integer keys"
            }
            Self::Sharing => "its values are no longer shared",
            Self::Compression => "its values are no longer compressed",
            Self::Alignment => "its values lose the alignment that typed views need",
            Self::Layout => "its layout is not kept",
            Self::Shards => {
                let shards = Setting::build("shards");
                return message!(
                    "its shards are joined into one file; ",
                    shards,
                    " sets their number"
                );
            }
            Self::ValueType => {
                let value_type = Setting::build("value_type");
                return message!(
                    "its arrays are now plain bytes, like those of another input; ",
                    value_type,
                    " reads that input's values as text"
                );
            }
            Self::Seed => "its seed is not kept",
            Self::Metadata => {
                "its metadata is not kept, because it was opened after the build had started"
            }
            Self::MetadataOverridden => {
                "some of its metadata is not kept, because an earlier dictionary has the same names"
            }
        })
    }
}

fn ids_shifted(origin: &Origin, could_be_vocabulary: bool, has_policy: bool) -> Message {
    let finding = message!(
        "{origin}: this duplicate gets no id of its own, so later ids are shifted and are not line numbers"
    );
    if !could_be_vocabulary {
        return finding;
    }
    let mut cure = message!(Setting::input("format").written("vocab", "Format::Vocab"));
    if !has_policy {
        let first = Setting::build("duplicates").written("first", "Duplicates::First");
        cure = message!(cure, " with ", first);
    }
    message!(finding, "; ", cure, " makes each line's number its id")
}

fn about_inputs(first: &str, text: Message, other_inputs: u64) -> Message {
    let (first, others) = (Name(first), counted(other_inputs, "more input"));
    match other_inputs {
        0 => message!("{first}: ", text),
        _ => message!("{first}: ", text, " (likewise in {others})"),
    }
}

/// A number with a noun that agrees with it.
fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The warnings of one build, from [`Builder::warnings`](crate::Builder::warnings).
///
/// It sees the warnings that are added later, and outlives the builder. So it still has
/// them when the build fails, and a guess about an input may be what explains the error.
///
/// ```
/// let mut builder = fks::Builder::new();
/// let warnings = builder.warnings();
/// builder.extend(["apple", "apple"]);
///
/// let mut too_small = [0; 10];
/// assert!(builder.write_to(&mut too_small[..]).is_err());
/// assert!(matches!(warnings.to_vec()[..], [fks::Warning::Repeated { count: 1, .. }]));
/// ```
#[derive(Clone, Debug)]
pub struct WarningLog(Arc<Mutex<Vec<Warning>>>);

impl WarningLog {
    pub(crate) fn new() -> Self {
        Self(Arc::default())
    }

    /// The warnings so far: those about text inputs, then those about dictionaries, and
    /// then the counts of what was left out.
    #[must_use]
    pub fn to_vec(&self) -> Vec<Warning> {
        lock(&self.0).clone()
    }

    /// Adds a warning, or counts it into an earlier one of the same kind.
    pub(crate) fn add(&self, warning: Warning) {
        let mut warnings = lock(&self.0);
        match warnings.iter_mut().find_map(|earlier| count_if_same_kind(earlier, &warning)) {
            Some(other_inputs) => *other_inputs += 1,
            None => warnings.push(warning),
        }
    }
}

/// The count of other inputs in `earlier`, if `new` says the same about another input.
fn count_if_same_kind<'a>(earlier: &'a mut Warning, new: &Warning) -> Option<&'a mut u64> {
    match (earlier, new) {
        #[cfg(feature = "input")]
        (Warning::Input { note, other_inputs, .. }, Warning::Input { note: new, .. }) => {
            note.is_like(new).then_some(other_inputs)
        }
        (Warning::NotKept { loss, other_inputs, .. }, Warning::NotKept { loss: new, .. }) => {
            (loss == new).then_some(other_inputs)
        }
        _ => None,
    }
}
