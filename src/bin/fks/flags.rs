//! Spelling the library's options as this program's flags.

use fks::frontend::Name;
use fks::{Setting, SettingValue};

/// The flag of `fks build` that sets an option. Flags are named after the library's
/// methods, so few need a rule of their own.
pub(crate) fn of_build(setting: &Setting) -> String {
    let name = setting.name().replace('_', "-");
    match setting.value() {
        _ if name == "temp-dir" => "TMPDIR or, in a build, --temp-dir".into(),
        SettingValue::Flag(false) => format!("--no-{name}"),
        SettingValue::Number(number) => format!("--{name} {number}"),
        SettingValue::Text(text) if name == "delimiter" && text == "\t" => "--delimiter tab".into(),
        SettingValue::Text(text) => format!("--{name} {}", shell_word(text)),
        _ => format!("--{name}"),
    }
}

/// The same for `fks lookup`, which has a flag of its own for NUL-separated queries.
pub(crate) fn of_lookup(setting: &Setting) -> String {
    match (setting.name(), setting.value()) {
        ("format", SettingValue::Text(format)) if format == "null" => "--null".into(),
        _ => of_build(setting),
    }
}

/// Text as one word that can be pasted into a shell. It may come from the input.
fn shell_word(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_');
    if !text.is_empty() && text.chars().all(is_plain) {
        return text.to_owned();
    }
    format!("'{}'", Name(text.replace('\'', r"'\''")))
}
