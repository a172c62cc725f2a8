//! How each [`Error`] is put to the user.

use core::fmt;

use super::Error;
#[cfg(feature = "std")]
use super::message::{Message, Setting, message};
#[cfg(feature = "std")]
use super::quote::{Name, Quoted};

#[cfg(feature = "std")]
impl Error {
    /// The error's text, and then the options that would settle it, if there are any.
    #[must_use]
    pub fn message(&self) -> Message {
        let cause = Message::text(self);
        match self {
            Self::InFile { file, error } => {
                let file = Name(file);
                message!("{file}: ", error.message())
            }
            Self::Io { is_temporary: true, .. } => {
                message!(cause, "; name another folder with ", Setting::build("temp_dir"))
            }
            &Self::Misaligned { needed, in_file } if in_file < needed => {
                message!(cause, "; build it with ", Setting::build("align").number(needed as u64))
            }
            #[cfg(feature = "build")]
            Self::Conflict { .. } => {
                let first = Setting::build("duplicates").written("first", "Duplicates::First");
                message!(cause, "; choose with ", first, ", last or all")
            }
            #[cfg(feature = "build")]
            Self::ConflictingIds { .. } => {
                let first = Setting::build("duplicates").written("first", "Duplicates::First");
                message!(cause, "; choose with ", first, " or last")
            }
            #[cfg(feature = "build")]
            Self::TooFewKeys { .. } => {
                message!(cause, " that ", Setting::build("min_keys"), " sets; nothing was written")
            }
            #[cfg(feature = "build")]
            Self::Strict(warning) => {
                message!(warning.clone(), " (", Setting::build("strict"), " makes this an error)")
            }
            #[cfg(feature = "build")]
            Self::InvalidOptions(reason) => Message::with_options_in_backticks(reason),
            #[cfg(all(feature = "build", feature = "input"))]
            Self::Mismatch { origin, .. } if origin.input().is_some() => {
                message!(
                    cause,
                    "; ",
                    Setting::input("keys_only").flag(true),
                    " leaves all values out"
                )
            }
            #[cfg(all(feature = "build", feature = "input"))]
            Self::NotAnInteger { key, origin, .. }
                if origin.is_first_line() && key.first().is_some_and(u8::is_ascii_alphabetic) =>
            {
                let skip = Setting::input("skip").number(1);
                message!(cause, "; if that line is a header, ", skip, " leaves it out")
            }
            #[cfg(all(feature = "build", feature = "input"))]
            Self::InvalidValue { origin, .. } if origin.is_first_line() => {
                let skip = Setting::input("skip").number(1);
                message!(cause, "; if that line is a header, ", skip, " leaves it out")
            }
            #[cfg(feature = "build")]
            Self::InvalidValue { .. } => {
                message!(cause, "; ", Setting::build("value_type"), " sets the type")
            }
            #[cfg(feature = "input")]
            Self::Input(error) => error.message(),
            _ => cause,
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        #[cfg(feature = "std")]
        if let Self::Truncated { file: Some(file), .. } = self {
            write!(f, "{}: ", Name(file))?;
        }
        match self {
            Self::Empty => f.write_str("not an fks file: it is empty"),
            Self::Foreign => {
                f.write_str("not an fks file: it does not start with the fks magic number")
            }
            Self::Truncated { len, expected: Some(expected), .. } => {
                write!(f, "truncated: it ends at byte {len} of {expected}")
            }
            Self::Truncated { len, expected: None, .. } => {
                write!(f, "truncated: it ends at byte {len}, inside the header")
            }
            Self::Damaged(damage) => damage.fmt(f),
            Self::Unsupported(need) => need.fmt(f),
            Self::NotADictionary => {
                f.write_str("a Bloom filter or a file of fingerprints, not an exact dictionary: it stores no keys")
            }
            Self::NotUtf8(_) => f.write_str("a stored key or value is not UTF-8; read it as bytes"),
            Self::Misaligned { needed, in_file } if in_file < needed => {
                write!(
                    f,
                    "the items need an alignment of {needed} bytes, and the file's values have {in_file}"
                )
            }
            Self::Misaligned { needed, .. } => write!(
                f,
                "the items need an alignment of {needed} bytes, and the file's bytes do not have that \
                 in memory; map the file, or read it with `Reader::read`"
            ),
            Self::PartialItem { value_len, item_len } => {
                write!(
                    f,
                    "a value of {value_len} bytes is not a whole number of items of {item_len} bytes"
                )
            }
            #[cfg(feature = "std")]
            Self::WrongType { expected, found } => {
                let [expected, found] = [expected, found].map(|name| match name {
                    Some(name) => format!("of type {}", Quoted(name.as_bytes())),
                    None => "without a type name".into(),
                });
                write!(f, "expected values {expected}, but found values {found}")
            }
            #[cfg(feature = "build")]
            Self::InvalidValue { origin, expected: Some(expected), fault } => {
                write!(
                    f,
                    "{origin}: the value does not fit the type {}: {}",
                    Name(expected),
                    Name(fault)
                )
            }
            #[cfg(feature = "build")]
            Self::InvalidValue { origin, expected: None, fault } => {
                write!(
                    f,
                    "{origin}: the values before this one are plain strings, but {}",
                    Name(fault)
                )
            }
            Self::NotAFilter => f.write_str("an exact dictionary, not a Bloom filter or a file of fingerprints"),
            #[cfg(feature = "std")]
            Self::NotAManifest => f.write_str("an ordinary fks file, not a manifest of shards"),
            #[cfg(all(feature = "build", feature = "mmap"))]
            Self::InvalidShards(reason) => f.write_str(reason),
            #[cfg(feature = "std")]
            Self::Io { action, path: Some(path), error, .. } => {
                write!(f, "cannot {action} {}: {error}", Name(path.display()))
            }
            #[cfg(feature = "std")]
            Self::Io { action, path: None, error, .. } => write!(f, "cannot {action}: {error}"),
            #[cfg(feature = "std")]
            Self::InFile { file, error } => write!(f, "{}: {error}", Name(file)),
            #[cfg(feature = "build")]
            Self::KeyTooLong(origin) => write!(f, "{origin}: the key is over the limit of 1 MiB"),
            #[cfg(feature = "build")]
            Self::NotAnInteger { key, origin, fault } => {
                write!(f, "{origin}: the key {} {fault}", Quoted(key))
            }
            #[cfg(feature = "build")]
            Self::MixedIntegers { numbers, origins } => {
                let [first, second] = [0, 1].map(|i| format!("{} at {}", numbers[i], origins[i]));
                write!(
                    f,
                    "the keys {first} and {second} do not fit one 64-bit type: \
                     integer keys may be negative, or 2^63 and more, but not both"
                )
            }
            #[cfg(feature = "build")]
            Self::ValueTooLong(origin) => {
                write!(f, "{origin}: the value is over the limit of 256 MiB")
            }
            #[cfg(feature = "build")]
            Self::Conflict { key, first, second } => {
                let key = Quoted(key);
                write!(f, "duplicate key {key} has different values at {first} and {second}")
            }
            #[cfg(feature = "build")]
            Self::ConflictingIds { key, ids: [first_id, second_id], origins } => {
                let (key, [first, second]) = (Quoted(key), &**origins);
                write!(
                    f,
                    "duplicate key {key} has id {first_id} at {first} and id {second_id} at {second}"
                )
            }
            #[cfg(feature = "build")]
            Self::SharedId { id, keys, origins } => {
                let [first, second] =
                    [0, 1].map(|i| format!("{} at {}", Quoted(&keys[i]), origins[i]));
                write!(
                    f,
                    "two keys have id {id}: {first} and {second}; give one of them another id"
                )
            }
            #[cfg(feature = "build")]
            Self::Mismatch { origin, found, expected } => {
                write!(f, "{origin}: cannot add {found} to {expected}")
            }
            #[cfg(feature = "build")]
            Self::InvalidOptions(reason) => f.write_str(reason),
            #[cfg(all(feature = "build", feature = "input", feature = "mmap"))]
            Self::StandardInputTwice => f.write_str("standard input (`-`) can be read only once"),
            #[cfg(all(feature = "build", feature = "input", feature = "mmap"))]
            Self::TextOptionsWithoutText => {
                f.write_str("the options for reading text do not apply to an fks file")
            }
            #[cfg(all(feature = "build", feature = "input", feature = "mmap"))]
            Self::OutputIsInput { path } => {
                write!(f, "{} is an input and would be overwritten", Name(path.display()))
            }
            #[cfg(all(feature = "build", feature = "mmap"))]
            Self::Replaced { path } => write!(
                f,
                "{} has been replaced since this update read it, so nothing was written; \
                 run the update again",
                Name(path.display())
            ),
            #[cfg(feature = "build")]
            Self::TooFewKeys { keys, min_keys } => {
                let plural = if *keys == 1 { "" } else { "s" };
                write!(
                    f,
                    "the result would have {keys} key{plural}, below the minimum of {min_keys}"
                )
            }
            #[cfg(feature = "build")]
            Self::Strict(warning) => warning.fmt(f),
            #[cfg(feature = "build")]
            Self::Cancelled => f.write_str("the build was cancelled"),
            #[cfg(feature = "build")]
            Self::Aborted => f.write_str("the build cannot go on after an earlier failure"),
            #[cfg(feature = "input")]
            Self::Input(error) => error.fmt(f),
            #[cfg(feature = "typed")]
            Self::Codec(error) => error.fmt(f),
        }
    }
}
