//! Messages that name options without saying how the user spells them.
//!
//! The same advice reads `Options::trim(true)` in Rust and `--trim` in a shell. So
//! a message keeps each option as data, and whoever shows it chooses the spelling.

use std::fmt;

/// The text of an error or a note, with the options that it names kept as data.
///
/// It displays with the options spelled as in Rust. A program with options of its
/// own gives [`spelled`](Self::spelled) a function that writes those instead.
///
/// ```
/// use fks::{Builder, SettingValue};
///
/// let mut builder = Builder::new();
/// builder.insert("apple", "red")?;
/// builder.insert("apple", "green")?;
/// let message = builder.into_bytes().unwrap_err().message();
/// assert!(message.to_string().contains("`BuildOptions::duplicates(Duplicates::First)`"));
///
/// let for_ini_files = message.spelled(|setting| match setting.value() {
///     SettingValue::Text(text) => format!("{} = {text}", setting.name()),
///     _ => setting.name().to_owned(),
/// });
/// assert!(for_ini_files.contains("duplicates = first"));
/// # Ok::<(), fks::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Message(Vec<Part>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Part {
    Text(String),
    Setting(Setting),
}

/// An option that a [`Message`] names, perhaps with the value to give it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Setting {
    /// The type whose method sets the option.
    owner: &'static str,
    name: &'static str,
    value: SettingValue,
    /// The value as the argument of that method.
    argument: String,
    /// The whole Rust spelling, where it is not a call of that method.
    in_rust: Option<String>,
}

/// The value of a [`Setting`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SettingValue {
    /// The message names the option and leaves the value to the user.
    Unspecified,
    /// On or off.
    Flag(bool),
    /// A count or a size.
    Number(u64),
    /// A name such as `tsv`, or text such as a delimiter. It may come from the
    /// input, so escape it for the place where you show it.
    Text(String),
}

impl Message {
    /// The text, with each option written by `spell`.
    pub fn spelled(&self, spell: impl Fn(&Setting) -> String) -> String {
        let part = |part: &Part| match part {
            Part::Text(text) => text.clone(),
            Part::Setting(setting) => spell(setting),
        };
        self.0.iter().map(part).collect()
    }

    /// The options that the message names, in order.
    pub fn settings(&self) -> impl Iterator<Item = &Setting> {
        self.0.iter().filter_map(|part| match part {
            Part::Setting(setting) => Some(setting),
            Part::Text(_) => None,
        })
    }

    /// Text that names no option.
    pub(crate) fn text(text: impl fmt::Display) -> Self {
        Self(vec![Part::Text(text.to_string())])
    }

    /// A text in which each option stands between backticks, as `ids` or `layout=classic`.
    #[cfg(feature = "build")]
    pub(crate) fn with_options_in_backticks(text: &'static str) -> Self {
        let part = |(index, piece): (usize, &'static str)| match piece.split_once('=') {
            _ if index % 2 == 0 => Part::Text(piece.to_owned()),
            Some((name, value)) => Part::Setting(Setting::build(name).text(value)),
            None => Part::Setting(Setting::build(piece)),
        };
        Self(text.split('`').enumerate().map(part).collect())
    }

    pub(crate) fn then(mut self, next: impl Into<Self>) -> Self {
        self.0.extend(next.into().0);
        self
    }
}

impl From<Setting> for Message {
    fn from(setting: Setting) -> Self {
        Self(vec![Part::Setting(setting)])
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(|setting| format!("`{setting}`")))
    }
}

impl Setting {
    /// The name of the method that sets it, such as `keys_only`.
    #[must_use]
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// The value that the message suggests or speaks of.
    #[must_use]
    pub fn value(&self) -> &SettingValue {
        &self.value
    }
}

// Which of these are in use depends on the features.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
impl Setting {
    /// An option of `input::Options`.
    pub(crate) const fn input(name: &'static str) -> Self {
        Self::of("Options", name)
    }

    /// An option of `BuildOptions`.
    pub(crate) const fn build(name: &'static str) -> Self {
        Self::of("BuildOptions", name)
    }

    const fn of(owner: &'static str, name: &'static str) -> Self {
        let value = SettingValue::Unspecified;
        Self { owner, name, value, argument: String::new(), in_rust: None }
    }

    /// Replaces the Rust spelling, for an option that Rust sets in another way.
    pub(crate) fn in_rust(self, spelling: impl fmt::Display) -> Self {
        Self { in_rust: Some(spelling.to_string()), ..self }
    }

    pub(crate) fn flag(self, is_on: bool) -> Self {
        Self { value: SettingValue::Flag(is_on), argument: is_on.to_string(), ..self }
    }

    pub(crate) fn number(self, number: u64) -> Self {
        Self { value: SettingValue::Number(number), argument: number.to_string(), ..self }
    }

    pub(crate) fn text(self, text: &str) -> Self {
        self.written(text, format_args!("{text:?}"))
    }

    /// A value that Rust writes otherwise than as a string, such as `Format::Tsv` for `tsv`.
    pub(crate) fn written(self, text: &str, in_rust: impl fmt::Display) -> Self {
        Self { value: SettingValue::Text(text.to_owned()), argument: in_rust.to_string(), ..self }
    }
}

/// The call that sets it in Rust.
impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(spelling) = &self.in_rust {
            return f.write_str(spelling);
        }
        write!(f, "{}::{}", self.owner, self.name)?;
        match self.value {
            SettingValue::Unspecified => Ok(()),
            _ => write!(f, "({})", self.argument),
        }
    }
}

/// Joins its arguments into a [`Message`]. A string literal is a format string that
/// may capture variables; any other argument is a [`Setting`] or another message.
macro_rules! message {
    (@join $so_far:expr $(,)?) => { $so_far };
    (@join $so_far:expr, $text:literal $(, $($rest:tt)*)?) => {
        message!(@join $so_far.then($crate::error::message::Message::text(format_args!($text))), $($($rest)*)?)
    };
    (@join $so_far:expr, $part:expr $(, $($rest:tt)*)?) => {
        message!(@join $so_far.then($part), $($($rest)*)?)
    };
    ($($parts:tt)*) => { message!(@join $crate::error::message::Message::default(), $($parts)*) };
}

pub(crate) use message;
